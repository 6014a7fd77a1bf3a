"""Any table, written in any supported way, comes back the same."""

import random

import mfss
import numpy as np
import pytest

TABLES_A_TEST = 250
TITLES = [
    "Station 12, 2024",
    "H-E12140,Valley",
    "Exported by Logger 3.1",
    "# made by hand",
    "Größe",
]
FOOTERS = ["End of data", "*** End ***", "# 40 rows"]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "latin-1"]


class Way:
    """How one person saves a table."""

    def __init__(self, chance):
        self.chance = chance
        self.delimiter = chance.choice([",", ", ", ";", "\t", "|", "  ", " "])
        self.has_decimal_comma = chance.random() < 0.3
        self.form = chance.choice(["{:.4f}", "{:.9e}", "{:.9E}", "{:+.4f}", "{!r}", "{:,.4f}"])
        self.quotes_all = chance.random() < 0.15

    def number(self, value):
        text = self.form.format(float(value))
        return text.translate(str.maketrans(".,", ",.")) if self.has_decimal_comma else text

    def line(self, cells):
        def must_quote(cell):
            return self.quotes_all or ("," in self.delimiter and "," in cell)

        return self.delimiter.join(f'"{cell}"' if must_quote(cell) else cell for cell in cells)

    def heading_rows(self, names, units):
        if self.chance.random() < 0.3:
            # Over one blank, nothing else would show where a name ends.
            names = [name.replace(" ", "_") for name in names] if self.delimiter == " " else names
            return [names, [f"({unit})" for unit in units]]
        form = self.chance.choice(["{} ({})", "{} [{}]", "{}({})"])
        return [[form.format(*pair) for pair in zip(names, units, strict=True)]]

    def save(self, names, units, columns, is_headed=True):
        chance = self.chance
        if len(columns) == 1:  # where 1,5 may be two columns
            self.has_decimal_comma, self.form = False, self.form.replace(",", "")
        cells = [[self.number(value) for value in column] for column in columns]
        names, units = list(names), list(units)
        if is_headed and chance.random() < 0.2:
            at = chance.randrange(len(names) + 1)
            names.insert(at, "by")
            units.insert(at, "-")
            cells.insert(at, [chance.choice(["Ann", "Bo"]) for _ in columns[0]])
        rows = self.heading_rows(names, units) if is_headed else []
        end = self.delimiter if chance.random() < 0.15 else ""
        lines = [self.line(row) + end for row in [*rows, *zip(*cells, strict=True)]]
        titles = chance.sample(TITLES, chance.choice([0, 0, 1, 2])) + [""] * chance.randrange(2)
        lines = titles + lines + chance.sample(FOOTERS, chance.choice([0, 0, 1]))
        text = chance.choice(["\n", "\r\n", "\r"]).join(lines + [""] * chance.randrange(3))
        return text.encode(chance.choice(ENCODINGS))


def some_record(seed):
    """A file's bytes, the options to read it with, and its values and step."""
    chance, normal = random.Random(seed), np.random.default_rng(seed).standard_normal
    steps, channels = chance.choice([8, 25, 120]), chance.randint(1, 5)
    values = normal((steps, channels)) * chance.choice([0.1, 3, 2000])
    values = (values.cumsum(axis=0) if chance.random() < 0.5 else values).round(4)
    names, units, columns = [f"x{c}" for c in range(channels)], ["kN"] * channels, list(values.T)
    is_timed, is_headed = chance.random() < 0.7, chance.random() < 0.7
    unit, seconds = chance.choice([("s", 1), ("ms", 1e-3), ("min", 60)]) if is_headed else ("s", 1)
    step = chance.choice([0.005, 0.02, 0.25, 10])
    if is_timed:
        at = chance.randrange(channels + 1)
        names.insert(at, chance.choice(["Time", "t", "TIME"]))
        units.insert(at, unit)
        columns.insert(at, (step * (np.arange(steps) + chance.choice([0, 1, 50]))).round(4))
    options = {"dt": step * seconds} if not is_timed or chance.random() < 0.2 else {}
    return Way(chance).save(names, units, columns, is_headed), options, values, step * seconds


def some_hazard(seed):
    """A file's bytes, the options to read it with, and its intensities and rates."""
    chance = random.Random(seed)
    count = chance.choice([3, 6, 20])
    intensities = (np.geomspace(0.1, 1.5, count) * chance.choice([1, 981])).round(4)
    periods = np.geomspace(20, chance.choice([900, 9000]), count).round()
    percent = np.geomspace(60, 0.5, count).round(4)
    kind, name, unit, values, rates = chance.choice(
        [
            ("return_periods", "Return period", "years", periods, 1 / periods),
            ("rates", "Annual rate", "x10^-2", percent, percent / 100),
            ("probabilities", "PoE in 50 years", "%", percent, -np.log1p(-percent / 100) / 50),
        ]
    )
    order, rows = chance.choice([1, -1]), chance.choice([1, -1])
    columns = [intensities[::rows], values[::rows]][::order]
    saved = Way(chance).save(["PGA", name][::order], ["g", unit][::order], columns)
    return saved, chance.choice([{}, {"kind": kind}]), intensities, rates


@pytest.mark.parametrize("first", range(0, 4 * TABLES_A_TEST, TABLES_A_TEST))
def test_any_record_comes_back(write, first):
    for seed in range(first, first + TABLES_A_TEST):
        saved, options, values, dt = some_record(seed)
        record = mfss.read_record(write(saved), **options)
        assert np.array_equal(record.values, values), seed
        assert record.dt == pytest.approx(dt, rel=1e-9), seed


@pytest.mark.parametrize("first", range(0, 4 * TABLES_A_TEST, TABLES_A_TEST))
def test_any_hazard_comes_back(write, first):
    for seed in range(first, first + TABLES_A_TEST):
        saved, options, intensities, rates = some_hazard(seed)
        table = mfss.Hazard.read(write(saved), **options).table
        assert np.array_equal(table[0], intensities), seed
        assert table[1] == pytest.approx(rates, rel=1e-12), seed
