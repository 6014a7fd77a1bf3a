"""Hazard curves from files: read as the clean file is, or refused with the cause."""

import mfss
import numpy as np
import pytest

OPENQUAKE = """#,,,,,"generated_by='OpenQuake engine', kind='mean', investigation_time=50.0"
lon,lat,depth,poe-0.1,poe-0.4,poe-0.6
10.0,45.0,0,0.5,0.1,0.02
10.5,45.0,0,0.4,0.05,0
"""
USGS = "name,lon,lat,0.1,0.4,0.6\nHill,-122,38,0.02,0.002,4e-4\nBay,-121,38,0.03,0.004,1e-3\n"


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


SPEEDS, PERIODS = [30, 38, 45, 52], [10, 100, 700, 1700]
PGAS = [0.05, 0.15, 0.3, 0.42]
RATES = [1 / period for period in PERIODS]


def columns(head, *each, mark=","):
    return head + "\n" + "".join(mark.join(map(str, row)) + "\n" for row in zip(*each, strict=True))


def assert_reads(path, intensities, rates=RATES, **options):
    table = mfss.Hazard.read(path, **options).table
    assert list(table[0]) == intensities
    assert table[1] == pytest.approx(rates, rel=1e-12)


@pytest.mark.parametrize("mark", [",", "\t", "   ", " "])
@pytest.mark.parametrize(
    "heading",
    [
        "T (years)",
        "ARI (years)",
        "Recurrence interval (years)",
        "Tr [yr]",
        "RP",
        "T_years",
        "Years",
    ],
)
def test_return_periods_may_come_first(write, heading, mark):
    path = write(columns(f"{heading}{mark}PGA (g)", PERIODS, PGAS, mark=mark))
    assert_reads(path, PGAS, kind="return_periods")
    assert_reads(path, PGAS)


@pytest.mark.parametrize("head", ["", "T,PGA", "Return period PGA", "x,y"])
@pytest.mark.parametrize("intensities", [PGAS, SPEEDS, [50, 150, 300, 420]])
def test_unnamed_columns_are_not_swapped(write, head, intensities):
    mark = "," if "," in head else " "
    with pytest.raises(mfss.FormatError, match="first column"):
        path = write(columns(head, PERIODS, intensities, mark=mark))
        mfss.Hazard.read(path, kind="return_periods")
    path = write(columns(head, intensities, PERIODS, mark=mark))
    assert_reads(path, intensities, kind="return_periods")


@pytest.mark.parametrize("order", [1, -1])
def test_unnamed_rates_are_not_swapped(write, order):
    with pytest.raises(mfss.FormatError, match="first column"):
        mfss.Hazard.read(write(columns("nu,x", RATES[::order], PGAS[::order])), kind="rates")


def test_a_column_of_labels_is_not_the_intensity(write):
    assert_reads(write(columns("case,PGA,annual rate", [11, 12, 15, 16], PGAS, RATES)), PGAS)


@pytest.mark.parametrize("mark", [",", "  "])
@pytest.mark.parametrize(
    ("heading", "scale"),
    [
        ("Annual rate (x10^-3)", 1e-3),
        ("Annual rate (×10⁻⁴)", 1e-4),  # noqa: RUF001
        ("Rate [1e-3/yr]", 1e-3),
        ("Annual rate (10-3 per year)", 1e-3),
        ("Rate per 1000 years", 1e-3),
        ("Annual rate (per 10000 yr)", 1e-4),
        ("Rate in 50 years", 1 / 50),
        ("Rate (1e-3 yr-1)", 1e-3),
        ("Annual rate of Sa(0.001)", 1),
        ("Rate per century", 1e-2),
        ("Rate (1/kyr)", 1e-3),
        ("Rate per month", 12),
        ("Monthly rate", 12),
        ("Rate (day^-1)", 365.25),
        ("Annual rate (percent)", 1e-2),
        ("Annual rate (% per year)", 1e-2),
        ("Annual rate (‰)", 1e-3),
        ("Rate (1/yr)", 1),
        ("Rate (yr^-1)", 1),
        ("Annual rate (84th percentile)", 1),
        ("Annual rate of Sa(1.0) at Vs30=760 (2018 model)", 1),
        ("Annual rate of the 1-day rainfall", 1),
    ],
)
def test_a_rates_scale_is_applied(write, heading, scale, mark):
    assert_reads(
        write(columns(f"PGA (g){mark}{heading}", PGAS, np.divide(RATES, scale), mark=mark)), PGAS
    )


@pytest.mark.parametrize(
    ("heading", "years"),
    [
        ("Return period (months)", 1 / 12),
        ("Return period in days", 1 / 365.25),
        ("Return period / months", 1 / 12),
        ("Return period (hours)", 1 / 8766),
        ("Return period (kyr)", 1000),
        ("Return period (1000 years)", 1000),
        ("Return period of the 3-s gust (yr)", 1),
    ],
)
def test_a_periods_unit_is_applied(write, heading, years):
    assert_reads(write(columns(f"PGA,{heading}", PGAS, np.divide(PERIODS, years))), PGAS)


@pytest.mark.parametrize(
    ("heading", "years", "scale"),
    [
        ("Probability in 50 years (percent)", 50, 100),
        ("50-year PoE [%]", 50, 100),
        ("AEP (x10^-2)", 1, 100),
        ("Probability per year", 1, 1),
        ("Probability in 6 months", 0.5, 1),
    ],
)
def test_a_probabilitys_span_and_scale_are_applied(write, heading, years, scale):
    chances = -np.expm1(-years * np.array(RATES))
    assert_reads(write(columns(f"PGA,{heading}", PGAS, scale * chances)), PGAS)


def test_a_percent_sign_may_stand_beside_each_value(write):
    path = write("PGA,Probability in 50 years\n0.2,10%\n0.4,2%\n")
    assert_reads(path, [0.2, 0.4], -np.log([0.9, 0.98]) / 50)


@pytest.mark.parametrize(
    "head",
    [
        "PGA,Annual rate (x1000)",
        "PGA,Annual rate x 10^3",
        "PGA,Annual rate (thousandths)",
        "PGA,Rate per 100",
        "PGA,Rate (per event)",
        "PGA,Annual rate (E-3)",
        "PGA,Annual rate (1/100)",
        "PGA,Return period (fortnights)",
        "PGA,50-year rate",
        "PGA,log10 rate",
        "PGA,Return period (x10^3)",
        "PGA,Annual rate (x10^-3),Notes",
        ",(x10^-3)\nPGA,Annual rate",
    ],
)
def test_an_unclear_scale_is_refused(write, head):
    kind = "return_periods" if "period" in head else "rates"
    with pytest.raises(mfss.FormatError, match=r"line \d.*scale"):
        mfss.Hazard.read(write(columns(head, PGAS, [0.4, 0.3, 0.2, 0.1])), kind=kind)


def test_a_title_scales_nothing(write):
    assert_reads(write(columns("Site A,10% in 50 years\nPGA,Rate", PGAS, RATES)), PGAS)


@pytest.mark.parametrize("mark", [",", "  "])
@pytest.mark.parametrize(("row", "column"), [(0, 0), (0, 1), (2, 0), (3, 0), (3, 1)])
@pytest.mark.parametrize("spoilt", ["about {}", "~{}", ">{}", "{}?", "{}-60", "n/a", "unknown", ""])
def test_a_damaged_point_is_never_dropped(write, spoilt, row, column, mark):
    cells = [[30.5, 38, 45, 52], list(PERIODS)]
    cells[column][row] = spoilt.format(cells[column][row])
    with pytest.raises(mfss.FormatError, match=f"line {row + 2}"):
        mfss.Hazard.read(write(columns(f"Speed{mark}Return period", *cells, mark=mark)))


def test_a_curve_that_rises_is_refused_with_its_line(write):
    with pytest.raises(mfss.ArgumentError, match="line 4"):
        mfss.Hazard.read(write(columns("PGA,rate", PGAS, [0.1, 0.01, 0.02, 0.001])))


@pytest.mark.parametrize("intensities", [PGAS, SPEEDS])
@pytest.mark.parametrize(
    ("last", "mark"),
    [('"1,700"', ","), ("1,700", "\t"), ("1,700", " "), ("1 700", ";"), ("1'700", ";")],
)
def test_thousands_may_be_separated(write, intensities, last, mark):
    assert_reads(
        write(columns(f"x{mark}MRI", intensities, [*PERIODS[:3], last], mark=mark)), intensities
    )


def test_a_separator_that_nothing_settles_is_refused(write):
    assert_reads(write("v;MRI\n20;100\n30;700\n40;1.700\n"), [20, 30, 40], RATES[1:])
    with pytest.raises(mfss.FormatError, match="line 2.*thousands"):
        mfss.Hazard.read(write("v;MRI\n30;1,700\n40;3,000\n"))


def named_sites(*names):
    head = '#,,"investigation_time=1.0"\ncustom_site_id,lon,lat,depth,poe-0.1,poe-0.4\n'
    return head + "".join(f"{name},1{n},45,0,0.{n + 2},0.01\n" for n, name in enumerate(names))


@pytest.mark.parametrize(
    ("names", "site", "row"),
    [
        ((1, 2), "1", 0),
        ((1, 2), "2", 1),
        ((1, 2), 1, 1),
        ((1, 2), "#1", 1),
        ((1001, 1002), "1002", 1),
        (("007", "07"), "07", 1),
        (("a", "b"), "1", 1),
        ((1, 2), (11, 45), 1),
    ],
)
def test_a_name_comes_before_a_number(write, names, site, row):
    hazard = mfss.Hazard.read(write(named_sites(*names)), site=site)
    assert hazard.rate(0.1) == pytest.approx(-np.log(1 - (row + 2) / 10))


def test_only_a_name_is_a_name(write):
    for site in "45", "10", 1002:
        with pytest.raises(mfss.ArgumentError, match="0 of its 2"):
            mfss.Hazard.read(write(named_sites(1001, 1002)), site=site)


@pytest.mark.parametrize("measure", ["PGA", "SA(0.2)"])
def test_openquakes_older_headings(write, measure):
    def older(*levels):
        return f"# mean, investigation_time=50.0\nlon,lat,{','.join(levels)}\n10,45,0.1,0.02\n"

    path = write(older(f"{measure}-5.0E-02", f"{measure}-0.4"))
    assert_reads(path, [0.05, 0.4], -np.log([0.9, 0.98]) / 50)
    with pytest.raises(mfss.FormatError, match="map"):
        mfss.Hazard.read(path.rename(path.with_name("hazard_map-mean.csv")))
    with pytest.raises(mfss.FormatError, match="map"):
        mfss.Hazard.read(write(older(f"{measure}-0.1", f"{measure}-0.02")))
    with pytest.raises(mfss.FormatError, match="one measure"):
        mfss.Hazard.read(write(older(f"{measure}-0.1", "PGV-0.4")))


def test_a_sites_levels_may_be_anywhere_but_must_be_whole(write):
    rows = [line.split(",") for line in USGS.splitlines()]
    for changed in [row[::-1] for row in rows], [[*row, "note"] for row in rows]:
        path = write("\n".join(",".join(row) for row in changed))
        assert_reads(path, [0.1, 0.4, 0.6], [0.03, 0.004, 1e-3], site="Bay", kind="rates")
    for spoilt in "about 0.1", "n/a", "NaN", "#DIV/0!", "":
        with pytest.raises(mfss.FormatError, match="line 1, column 4"):
            mfss.Hazard.read(write(USGS.replace("0.1,", f"{spoilt},")), site="Bay", kind="rates")
