"""Records from files: read as the clean file is, or refused with the cause."""

import pickle

import mfss
import numpy as np
import pytest

TIMES = 0.02 * np.arange(12)
VALUES = np.round(np.column_stack([np.sin(40 * TIMES), -1500 * np.cos(9 * TIMES)]), 4)
ROWS = [[f"{t:.2f}", f"{a:.4f}", f"{b:.4f}"] for t, (a, b) in zip(TIMES, VALUES, strict=True)]
HEAD = ["time (s)", "east (g)", "north (g)"]


def table(rows, mark=",", end="\n"):
    return "".join(mark.join(row) + end for row in rows)


PLAIN = table([HEAD, *ROWS])
AS_SAVED = {
    "plain": PLAIN.encode(),
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16": table([HEAD, *ROWS], "\t", "\r\n").encode("utf-16"),
    "decimal commas": table([HEAD, *ROWS], ";").replace(".", ",").encode(),
    "a title": ("Station 12, 2024\n\n" + PLAIN).encode(),
    "a text column": table([["by", *HEAD]] + [["gauge", *row] for row in ROWS]).encode(),
    "time last": table([row[1:] + row[:1] for row in [HEAD, *ROWS]]).encode(),
    "spaces": table(ROWS, "   ").encode(),
}


@pytest.mark.parametrize("form", AS_SAVED)
def test_a_table_reads_the_same_however_it_was_saved(write, form):
    record = mfss.read_record(write(AS_SAVED[form]))
    assert np.array_equal(record.values, VALUES)
    assert record.dt == pytest.approx(0.02)
    assert np.array_equal(pickle.loads(pickle.dumps(record)).values, VALUES)


@pytest.mark.parametrize("sizes", ["NPTS=      6, DT=   .0100 SEC,", "6    0.0100    NPTS, DT"])
def test_peer_records(write, sizes):
    head = f"PEER\r\nA QUAKE, 090\r\nACCELERATION TIME HISTORY IN UNITS OF G\r\n{sizes}\r\n"
    numbers = "  .1E-02 -.2E-02-.3E-02   .4E-02  .5E-02\r\n -.6E-02\r\n"
    record = mfss.read_record(write(head + numbers))
    assert record.values[:, 0] == pytest.approx([1e-3, -2e-3, -3e-3, 4e-3, 5e-3, -6e-3])
    assert (record.dt, record.units[0].lower()) == (0.01, "g")
    with pytest.raises(mfss.FormatError, match="6"):
        mfss.read_record(write(head + numbers.split("\r")[0]))


def test_unclear_records_are_refused(write):
    with pytest.raises(mfss.Error, match="dt"):
        mfss.read_record(write(table([row[1:] for row in ROWS])))
    assert mfss.read_record(write(table([row[1:] for row in ROWS])), dt=0.5).dt == 0.5
    with pytest.raises(mfss.FormatError, match="line 5"):
        mfss.read_record(write(PLAIN.replace(ROWS[3][1], "#N/A")))
    for row in (0, -1):
        for spoilt in ("#N/A", "about 0.2", "0.2*", "n/a", "~0.2", "zero"):
            with pytest.raises(mfss.FormatError, match="line (2|13)"):
                mfss.read_record(write(PLAIN.replace(f"\n{ROWS[row][0]},", f"\n{spoilt},")))
    with pytest.raises(mfss.FormatError, match="even"):
        mfss.read_record(write(table([HEAD, *ROWS[:4], *ROWS[5:]])))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PLAIN.replace(ROWS[3][1], '"1,234"'), "thousands"),
        (table([[t, a * (n < 2), b] for n, (t, a, b) in enumerate(ROWS)]), "column 2"),
        (table([["0", "1"], *(row[1:] for row in ROWS)]), "headings"),
        (table([row[1:] if n != 4 else ["", ""] for n, row in enumerate(ROWS)]), "line 5"),
    ],
    ids=["thousands", "a short column", "numbered headings", "a missing step"],
)
def test_a_record_that_would_be_misread_is_refused(write, text, cause):
    with pytest.raises(mfss.FormatError, match=cause):
        mfss.read_record(write(text), dt=0.02)


def shaking(steps=403, seed=0):
    """As smooth as a recorded ground motion, and to 4 decimals."""
    noise = np.random.default_rng(seed).standard_normal(steps + 8)
    return np.round(0.1 * np.convolve(noise, np.hanning(9), "valid"), 4)


def wrapped(values, width, form="{:12.4E}", mark=""):
    rows = [values[at : at + width] for at in range(0, len(values), width)]
    return table([[form.format(value) for value in row] for row in rows], mark)


def timed(values, dt=0.01, mark="  ", start=0):
    return table([[f"{dt * (n + start):g}", f"{one:.4f}"] for n, one in enumerate(values)], mark)


GROUND, SHORT = shaking(), shaking(40)


def assert_reads(path, values, step, **options):
    record = mfss.read_record(path, **options)
    assert np.array_equal(record.values, np.reshape(values, (len(values), -1)))
    assert record.dt == pytest.approx(step, rel=1e-9)
    return record


@pytest.mark.parametrize("steps", [400, 403])
@pytest.mark.parametrize(
    ("width", "form", "mark"),
    [(5, "{:12.4E}", ""), (8, "{:10.3E}", ""), (2, "{:.4f}", "\t"), (5, "{:.4f}", ",")],
)
def test_a_wrapped_record_is_never_taken_for_channels(write, steps, width, form, mark):
    path = write("Five words in a title\n" + wrapped(GROUND[:steps], width, form, mark))
    with pytest.raises(mfss.FormatError, match=r'line \d.*"wrapped"'):
        mfss.read_record(path, dt=0.01)
    assert_reads(path, GROUND[:steps], 0.01, dt=0.01, layout="wrapped")


def test_a_layout_settles_what_the_values_suggest(write):
    assert_reads(write(wrapped(SHORT, 5)), SHORT.reshape(-1, 5), 1, dt=1, layout="columns")
    assert_reads(write(wrapped(SHORT, 40)), SHORT, 1, dt=1, layout="wrapped")
    with pytest.raises(mfss.FormatError, match="as if a line were a record"):
        mfss.read_record(write(table(shaking(2000).reshape(10, -1).astype(str))), dt=0.01)
    with pytest.raises(mfss.FormatError, match="time"):
        mfss.read_record(write(timed(SHORT)), dt=0.01, layout="wrapped")
    with pytest.raises(mfss.FormatError, match="give dt"):
        mfss.read_record(write(wrapped(SHORT, 5)), layout="wrapped")
    for value in SHORT[[0, 17, -1]]:
        spoilt = wrapped(SHORT, 5).replace(f"{value:.4E}", "**********", 1)
        with pytest.raises(mfss.FormatError, match=r"line \d.*\*\*\*"):
            mfss.read_record(write(spoilt), dt=0.01, layout="wrapped")


CHANNELS = {
    "three components": np.column_stack([shaking(seed=seed) for seed in range(3)]),
    "floors that move together": np.outer(GROUND, [5, 6, 7, 8, 9]).round(4),
    "one motion twice": np.column_stack([GROUND, GROUND]),
    "a passing wave": np.column_stack([GROUND[lag : lag + 390] for lag in range(5)]),
    "noise": np.random.default_rng(1).standard_normal((30, 2)).round(4),
    "a dead channel": np.column_stack([GROUND, 0 * GROUND]),
}


@pytest.mark.parametrize("case", CHANNELS)
def test_true_channels_need_no_layout(write, case):
    assert_reads(write(table(CHANNELS[case].astype(str), " ")), CHANNELS[case], 0.01, dt=0.01)


BODIES = {
    "a value a line": wrapped(SHORT, 1),
    "wrapped": wrapped(SHORT, 6),
    "two a line": wrapped(SHORT, 2),
    "timed": timed(SHORT, start=1),
}


@pytest.mark.parametrize("body", BODIES)
@pytest.mark.parametrize(
    "head",
    [
        "40  0.01",
        "0.01 40",
        "40 0.01 sec",
        "40\n0.01",
        "A title\n40.0 0.0100",
        "# NPTS=40, DT=0.01",
        "DT = 10 ms, NPTS = 40",
        "NPTS DT\n40 0.01",
    ],
)
def test_a_count_and_a_step_are_a_header(write, head, body):
    path = write(f"{head}\n{BODIES[body]}")
    assert_reads(path, SHORT, 0.01)
    assert_reads(path, SHORT, 0.01, dt=0.01)
    with pytest.raises(mfss.ArgumentError, match=r"line \d.*dt is 0\.02"):
        mfss.read_record(path, dt=0.02)


@pytest.mark.parametrize("body", BODIES)
def test_a_count_alone_must_be_the_right_one(write, body):
    assert_reads(write(f"40\n{BODIES[body]}"), SHORT, 0.01, dt=0.01)
    for head in "4000", "4000 0.01", "41 0.01", "NPTS=44, DT=0.01":
        with pytest.raises(mfss.FormatError, match=r"line 1.*(4000|41|44)"):
            mfss.read_record(write(f"{head}\n{BODIES[body]}"), dt=0.01)


def test_a_value_that_equals_the_count_is_a_value(write):
    counts = [6, 3, -8, 9, 2, 7, -4]
    assert_reads(write(wrapped(counts, 1, "{}")), counts, 0.5, dt=0.5)


@pytest.mark.parametrize("title", ["dt = 0.01", "Time step (ms): 10", "Sampling rate: 100 Hz"])
def test_a_title_may_give_the_step(write, title):
    path = write(f"{title}\n{wrapped(SHORT, 1)}")
    assert_reads(path, SHORT, 0.01)
    with pytest.raises(mfss.ArgumentError, match="line 1"):
        mfss.read_record(path, dt=0.02)
    assert_reads(path, SHORT, 0.02, dt=0.02, layout="columns")
    assert_reads(write(f"{title}\n{timed(SHORT, 0.02)}"), SHORT, 0.02)


def test_a_title_that_starts_with_a_number_is_no_value(write):
    assert_reads(write("1940 El Centro\n" + wrapped(SHORT, 1)), SHORT, 0.01, dt=0.01)


@pytest.mark.parametrize(
    ("head", "mark", "seconds"),
    [
        ("Time (ms)   Accel (g)", "  ", 1e-3),
        ("Time (ms) Accel (g)", " ", 1e-3),
        ("Time (ms) Ground motion", " ", 1e-3),
        ("# Time in ms  Accel in g", " ", 1e-3),
        ("Time Accel\n(ms) (g)\n---- ----", " ", 1e-3),
        ("Time (ms)   Accel (g)", "\t", 1e-3),
        ("Time (ms), Accel (g)", " ", 1e-3),
        ("Time (ms),Accel (g),Notes", ",", 1e-3),
        ("Time,Accel\nms,", ",", 1e-3),
        ("time_ms,acc", ",", 1e-3),
        ("timeMs,acc", ",", 1e-3),
        ("time.ms,acc", ",", 1e-3),
        ("ms since start,acc", ",", 1e-3),
        ("Time (ms),acc\n# calibrated", ",", 1e-3),
        ("Units: time in ms\ntime,acc", ",", 1e-3),
        ("Averaging time (min): 10\ntime,acc", ",", 1),
        ("Time of day,acc", ",", 1),
        ("t/ms;a/g", ";", 1e-3),
        ("Elapsed [msec],acc", ",", 1e-3),
        ("Time (us),acc", ",", 1e-6),
        ("Time (µs),acc", ",", 1e-6),
        ("Time (min),acc", ",", 60),
        ("t (h),acc", ",", 3600),
        ("Hour,acc", ",", 3600),
        ("Time (days),acc", ",", 86400),
        ("H-E12140,Valley\ntime,acc", ",", 1),
        ("H-E12140,Valley", ",", 1),
        ("Kobe (1995) NS", " ", 1),
        ("10 min record,Site (A)\nTime (s),acc", ",", 1),
        ("Time (s),Min (g)", ",", 1),
        ("Time history of a quake", " ", 1),
        ("Zeit [Sek.];a", ";", 1),
    ],
)
def test_the_unit_of_time_is_that_of_its_own_heading(write, head, mark, seconds):
    assert_reads(write(f"{head}\n{timed(SHORT, 10, mark)}"), SHORT, 10 * seconds)


@pytest.mark.parametrize(
    "heading",
    [
        "Time (fortnights)",
        "Time (1/100 s)",
        "time_ticks",
        "x (jiffies)",
        "time_fortnights",
        "Time x10^-3 s",
        "t [m]",
    ],
)
def test_an_unknown_unit_of_time_needs_dt(write, heading):
    path = write(f"{heading},acc\n{timed(SHORT, 10, ',')}")
    with pytest.raises(mfss.FormatError, match="unit.*dt"):
        mfss.read_record(path)
    assert_reads(path, SHORT, 0.1, dt=0.1)


@pytest.mark.parametrize("mark", [",", " "])
def test_units_may_stand_beside_the_numbers(write, mark):
    rows = [[f"{5 * n} ms", f"{value}g"] for n, value in enumerate(SHORT)]
    assert assert_reads(write(table(rows, mark)), SHORT, 0.005).units == ["g"]


@pytest.mark.parametrize(
    ("head", "start"),
    [("Period (s),Sa\n", 1), ("Height (m),U\n", 0), (",acc\n", 0), ("Scan,acc\n", 700), ("", 1)],
)
def test_not_all_that_rises_evenly_is_time(write, head, start):
    with pytest.raises(mfss.FormatError, match="give dt"):
        mfss.read_record(write(head + timed(SHORT, 1, ",", start)))


def test_only_times_and_counters_are_left_out(write):
    rows = [[f"{n + 1}", f"{n / 10}", f"{n}", f"{100 * n}", f"{a}"] for n, a in enumerate(SHORT)]
    path = write(table([["No.", "time (s)", "Load (kN)", "time (ms)", "T (°C)"], *rows]))
    record = assert_reads(path, np.column_stack([range(40), SHORT]), 0.1)
    assert (record.names, record.units) == (["Load", "T"], ["kN", "°C"])


def test_a_broken_time_is_no_channel(write):
    lines = timed(SHORT).splitlines(keepends=True)
    with pytest.raises(mfss.FormatError, match="line 21"):
        mfss.read_record(write("".join(lines[:20] + lines[25:])), dt=0.01)


def test_an_empty_line_is_no_step_if_the_caller_says_so(write):
    path = write(wrapped(SHORT[:9], 1) + "\n" + wrapped(SHORT[9:], 1))
    with pytest.raises(mfss.FormatError, match='line 10.*"columns"'):
        mfss.read_record(path, dt=0.01)
    assert_reads(path, SHORT, 0.01, dt=0.01, layout="columns")


def test_commas_in_a_single_column(write):
    assert_reads(write(wrapped(SHORT, 1, "{:.4f}").replace(".", ",")), SHORT, 1, dt=1)
    path = write("1,5\n2,25\n1,75\n")
    with pytest.raises(mfss.FormatError, match="commas"):
        mfss.read_record(path, dt=1)
    assert_reads(path, [[1, 5], [2, 25], [1, 75]], 1, dt=1, layout="columns")


PEER = "PEER\nA QUAKE, 090\nACCELERATION TIME SERIES IN UNITS OF G\nNPTS=  40, DT= .0100 SEC\n"


def test_peer_files_as_they_are_found(write):
    body = wrapped([*SHORT, 0, 0], 6)
    for footer in "", "*** End Data ***\n", "END OF FILE 1\n":
        assert assert_reads(write(PEER + body + footer), SHORT, 0.01).names == ["A QUAKE, 090"]
    with pytest.raises(mfss.FormatError, match="line 12"):
        mfss.read_record(write(PEER + body + PEER + body))
    above_csv = "# NPTS=40, DT=0.01\ntime,acc (g)\n" + timed(SHORT, mark=",")
    assert assert_reads(write(above_csv), SHORT, 0.01).units == ["g"]


COUNTS = np.round(-12000 + 3000 * GROUND[:300]).astype(int)
KNET = """Origin Time       2020/02/03 04:05:00
Lat.              35.5
Long.             139.5
Station Code      XYZ012
Sampling Freq(Hz) 100Hz
Duration Time(s)  3
Dir.              N-S
Scale Factor      7845(gal)/8223790
Max. Acc. (gal)   0.512
Memo.
""" + wrapped(COUNTS, 8, "{:8d} ")
ESM = """EVENT_NAME: SOMEWHERE
EVENT_DEPTH_KM: 9.0
STATION_CODE: ABC1
SAMPLING_INTERVAL_S: 0.005000
NDATA: 40
STREAM: HNE
UNITS: cm/s^2
DATA_TYPE: ACCELERATION
USER5:
""" + wrapped(SHORT, 1, "{:.6f}")


@pytest.mark.parametrize(
    ("text", "values", "dt", "labels"),
    [
        (KNET, (COUNTS - COUNTS.mean()) * 7845 / 8223790, 0.01, ["XYZ012 N-S", "gal"]),
        (ESM, SHORT, 0.005, ["ABC1 HNE", "cm/s^2"]),
    ],
    ids=["K-NET", "ESM"],
)
def test_networks_records(write, text, values, dt, labels):
    record = mfss.read_record(write(text))
    assert record.values == pytest.approx(values[:, None], abs=1e-12)
    assert [record.dt, *record.names, *record.units] == [dt, *labels]
    with pytest.raises(mfss.ArgumentError, match="dt is 0.02"):
        mfss.read_record(write(text), dt=0.02)
    with pytest.raises(mfss.FormatError, match="cut short"):
        mfss.read_record(write("\n".join(text.splitlines()[:-2])))


@pytest.mark.parametrize(
    ("head", "name"),
    [
        ("Corrected acceleration (Format v01.20 with 13 text lines)\n", "COSMOS"),
        ("Text\n 100 Integer-header values follow on 10 lines, Format= (10I8)\n", "COSMOS"),
        ("CORRECTED ACCELEROGRAM\n 40 POINTS OF ACCEL DATA EQUALLY SPACED AT .020 SEC\n", "CSMIP"),
        ("Uncorrected Accelerogram Data\n", "CSMIP"),
        ("2 CORRECTED ACCELEROGRAM\n*\n", "SMC"),
        ("1 UNCORRECTED ACCELEROGRAM\n*\n", "SMC"),
        ("3 VELOCITY\n*\n", "SMC"),
        (ESM.split("USER")[0].replace("ACCELERATION", "ACCELERATION RESPONSE SPECTRUM"), "ESM"),
    ],
)
def test_other_formats_are_refused_by_name(write, head, name):
    with pytest.raises(mfss.FormatError, match=name):
        mfss.read_record(write(head + wrapped(SHORT, 8)), dt=0.02)
