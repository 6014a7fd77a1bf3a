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
OPENQUAKE = """#,,,,,"generated_by='OpenQuake engine', kind='mean', investigation_time=50.0"
lon,lat,depth,poe-0.1,poe-0.4,poe-0.6
10.0,45.0,0,0.5,0.1,0.02
10.5,45.0,0,0.4,0.05,0
"""
USGS = "name,lon,lat,0.1,0.4,0.6\nHill,-122,38,0.02,0.002,4e-4\nBay,-121,38,0.03,0.004,1e-3\n"


@pytest.fixture
def write(tmp_path):
    def into_file(contents):
        data = contents if isinstance(contents, bytes) else contents.encode()
        (tmp_path / "file").write_bytes(data)
        return tmp_path / "file"

    return into_file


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
        for spoilt in ("#N/A", "about 0.2", "０.２"):
            with pytest.raises(mfss.FormatError, match="line (2|13)"):
                mfss.read_record(write(PLAIN.replace(f"\n{ROWS[row][0]},", f"\n{spoilt},")))
    with pytest.raises(mfss.FormatError, match="even"):
        mfss.read_record(write(table([HEAD, *ROWS[:4], *ROWS[5:]])))


def test_openquake_probabilities_become_rates(write):
    with pytest.raises(mfss.Error, match="site"):
        mfss.Hazard.read(write(OPENQUAKE))
    intensities, rates = mfss.Hazard.read(write(OPENQUAKE), site=(10, 45)).table
    assert list(intensities) == [0.1, 0.4, 0.6]
    assert rates == pytest.approx(-np.log([0.5, 0.9, 0.98]) / 50)
    assert mfss.Hazard.read(write(OPENQUAKE), site=1).rate(0.7) == 0


def test_a_file_that_cannot_say_what_it_holds_must_be_told(write):
    with pytest.raises(mfss.Error, match="rates"):
        mfss.Hazard.read(write(USGS), site="Bay")
    assert mfss.Hazard.read(write(USGS), site="Bay", kind="rates").rate(0.4) == pytest.approx(0.004)
    plain = write("Speed (m/s);Return period (years)\n30,5;10\n40;1000\n")
    assert mfss.Hazard.read(plain).rate(30.5) == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("heading", "scale"),
    [("Annual frequency (5% damping)", 1), ("annual rate 84%", 1), ("Annual frequency (%)", 0.01)],
)
def test_only_a_percent_sign_that_is_a_unit_scales_a_hazard(write, heading, scale):
    hazard = mfss.Hazard.read(write(f"Sa,{heading}\n0.1,0.2\n0.5,0.01\n"))
    assert hazard.rate(0.1) == pytest.approx(0.2 * scale)


def test_intensities_are_not_taken_for_return_periods(write):
    path = write("Return period,PGA,Sa\n100,0.1,2\n475,0.2,4\n2475,0.4,8\n")
    with pytest.raises(mfss.FormatError, match="intensities"):
        mfss.Hazard.read(path, site="Sa", kind="return_periods")


@pytest.mark.parametrize(("unit", "seconds"), [("ms", 1e-3), ("min", 60), ("h", 3600)])
def test_times_become_seconds(write, unit, seconds):
    record = mfss.read_record(write(PLAIN.replace("(s)", f"({unit})")))
    assert record.dt == pytest.approx(0.02 * seconds)


DECAYING = [[f"{0.01 * n:.2f}", "1,234" if n == 14 else str(900 - n * n % 7)] for n in range(40)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table(DECAYING, "\t"), "thousands"),
        (table([[t, a * (n < 2), b] for n, (t, a, b) in enumerate(ROWS)]), "column 2"),
        (table([["0", "1"], *(row[1:] for row in ROWS)]), "headings"),
        (table([row[1:] if n != 4 else ["", ""] for n, row in enumerate(ROWS)]), "line 5"),
    ],
    ids=["thousands", "a short column", "numbered headings", "a missing step"],
)
def test_a_record_that_would_be_misread_is_refused(write, text, cause):
    with pytest.raises(mfss.FormatError, match=cause):
        mfss.read_record(write(text), dt=0.01 if cause == "thousands" else 0.02)
