"""What to read from a run's files, and the reading of it."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._arrays import Array
from .keys import Table, nearest
from .outb import read_outb
from .text_files import Column, Rows, Text, Unreadable, number_after, position_of

LOG = "mfss.log"

REDUCTIONS: dict[str, Callable[[Array], Any]] = {
    "first": lambda values: values[0],
    "last": lambda values: values[-1],
    "peak": lambda values: np.abs(values).max(),
    "max": np.max,
    "min": np.min,
    "sum": np.sum,
    "mean": np.mean,
}
KEYS = (
    *("file", "column", "minus", "factor", "unit", "bound", "take"),
    *("time", "first_step", "block", "after", "row", "key", "skip", "decimal"),
)


class Series(NamedTuple):
    """An output's values; with their times, from the analysis' start, if it has any."""

    values: Array
    times: Array | None = None


class Clock(NamedTuple):
    """The history that is due. Step 0 is at the time that the solver calls `start`."""

    steps: int
    dt: float
    start: float = 0.0

    @property
    def duration(self) -> float:
        return (self.steps - 1) * self.dt

    @property
    def rounding(self) -> float:
        """Solvers print a time with as few as six digits."""
        return min(0.05 * self.dt + 1e-5 * abs(self.start + self.duration), 0.5 * self.dt)


class Files:
    """A run's folder, in which each file is read once."""

    def __init__(self, folder: Path, is_whole: bool) -> None:
        self._folder, self._is_whole = folder, is_whole
        self._texts: dict[tuple[str, str], Text] = {}

    def data(self, name: str) -> bytes:
        try:
            return (self._folder / name).read_bytes()
        except (FileNotFoundError, IsADirectoryError, NotADirectoryError):
            others = sorted(path.name for path in self._folder.iterdir())
            raise Unreadable(f"the solver wrote no such file; {nearest(name, others)}") from None

    def text(self, name: str, decimal: str) -> Text:
        if (name, decimal) not in self._texts:
            self._texts[name, decimal] = Text(self.data(name), decimal, self._is_whole)
        return self._texts[name, decimal]


def name_in_folder(table: Table, key: str | int, default: Any) -> Any:
    """The name of a file in a run's own folder, which no other run can then overwrite."""
    name = table.text(key, default)
    if name is None:
        return None
    if Path(name).is_absolute() or ".." in Path(name).parts or not Path(name).parts:
        table.refuse(key, f'"{name}" must be a file in the run\'s own folder')
    return str(Path(name))


def _column(table: Table, key: str) -> Column | None:
    if isinstance(table.values.get(key), str):
        return str(table.text(key))
    number: int | None = table.whole(key, None)
    return number


@dataclass(frozen=True)
class Output:
    name: str
    file: str
    column: Column | None
    minus: Column | None
    factor: float
    unit: str
    bound: float | None
    take: str | None
    time: Column | None
    first_step: int | None
    block: str | None
    after: str | None
    row: int | str | None
    key: str | None
    skip: int
    decimal: str

    @property
    def is_timed(self) -> bool:
        return self.time is not None or self.first_step is not None

    @property
    def is_history(self) -> bool:
        return self.is_timed and self.take is None

    def read(self, files: Files, clock: Clock | None) -> Series:
        """All its values, of which there may be none."""
        if self.file.lower().endswith(".outb"):
            values, times = self._from_binary(files.data(self.file))
        elif self.after is not None:
            values, times = self._from_labels(files.text(self.file, self.decimal), self.after), None
        elif self.block is not None:
            values, times = self._from_blocks(files.text(self.file, self.decimal), self.block)
        else:
            values, times = self._from_table(files.text(self.file, self.decimal))
        values = self.factor * values
        if clock and self.first_step is not None:
            return Series(
                values, clock.dt * (self.first_step + np.arange(len(values), dtype=float))
            )
        if clock and times is not None:
            return _in_order(values, times - clock.start, clock)
        return Series(values)

    def _difference(self, column: Callable[[Column], Array], default: Column | None) -> Array:
        own = default if self.column is None else self.column
        assert own is not None
        return column(own) if self.minus is None else column(own) - column(self.minus)

    def _values(self, rows: Rows) -> Array:
        if self.column is None and any(len(cells) > 1 for cells in rows.cells.values()):
            raise Unreadable("it has several columns; say which with the key column")
        return self._difference(rows.column, 1)

    def _picked(self, values: Array) -> Array:
        if self.row is None or not len(values):
            return values
        if isinstance(self.row, str):
            return np.array([REDUCTIONS[self.row](values)])
        if self.row > len(values):
            raise Unreadable(f"it has {len(values)} rows, and so no row {self.row}")
        return values[self.row - 1 : self.row]

    def _from_table(self, text: Text) -> tuple[Array, Array | None]:
        rows = text.table(self.skip, self.key)
        times = None if self.time is None else rows.column(self.time)
        return self._picked(self._values(rows)), times

    def _from_binary(self, data: bytes) -> tuple[Array, Array | None]:
        names, table = read_outb(data)

        def column(which: Column) -> Array:
            position = which - 1 if isinstance(which, int) else position_of(which, names)
            if position is None or position >= len(names):
                raise Unreadable(f'it has no channel "{which}"; {nearest(str(which), names)}')
            return table[:, position]

        times = None if self.time is None else column(self.time)
        return self._picked(self._difference(column, self.name)), times

    def _from_labels(self, text: Text, label: str) -> Array:
        return self._picked(self._difference(lambda count: text.after(label, int(count)), 1))

    def _from_blocks(self, text: Text, title: str) -> tuple[Array, Array | None]:
        values, times = [], []
        blocks = text.blocks(title, self.key)
        for number, (line, rows) in enumerate(blocks, 1):
            own = self._picked(self._values(rows))
            if not len(own) and number == len(blocks):  # the solver stopped here
                break
            if len(own) != 1:
                raise Unreadable(
                    f'the block "{line.strip()}" has {len(own)} rows that fit; '
                    "choose with key or row"
                )
            values.append(own[0])
            if self.time is not None:
                times.append(number_after(str(self.time), line))
                if times[-1] is None:
                    raise Unreadable(f'"{line.strip()}" has no number after "{self.time}"')
        return np.array(values), None if self.time is None else np.array(times, float)

    def one_value(self, values: Array) -> float:
        if len(values) > 1 and self.take is None:
            raise Unreadable(
                f'it has {len(values)} values; choose one with take = "last" or "peak", or make '
                "it a history with time or first_step"
            )
        return float(REDUCTIONS[self.take or "last"](values))


def _in_order(values: Array, times: Array, clock: Clock) -> Series:
    """Leaves out an earlier stage, such as gravity, after which the clock was set back."""
    known = int(np.isfinite(times).cumprod().sum())
    values, times = values[:known], times[:known]
    setbacks = np.flatnonzero(np.diff(times) < 0)
    first = setbacks[-1] + 1 if len(setbacks) else 0
    first += np.searchsorted(times[first:], -clock.rounding)
    values, times = values[first:], np.maximum(times[first:], 0)
    spacing = max(clock.dt, np.diff(times).max(initial=0))
    if len(times) > 1 and times[0] > 1.5 * spacing + clock.rounding:
        raise Unreadable(
            f"its times run from {clock.start + times[0]:g}, and not from {clock.start:g}; "
            "if the analysis starts later, set start_time"
        )
    return Series(values, times)


def _check_combination(table: Table, output: Output) -> None:
    table.one_of("time", "first_step", default=None)
    table.one_of("block", "after", "skip", default=None)
    table.one_of("after", "time", default=None)
    table.one_of("after", "key", default=None)
    if output.block is None:
        table.one_of("row", "time", "first_step", default=None)
    elif isinstance(output.time, int):
        table.refuse("time", "with a block, it is the word before the time in the block's title")
    for key in ("column", "minus"):
        if output.after is not None and isinstance(table.values.get(key), str):
            table.refuse(key, "after a label, it counts the numbers that follow")
    for key in ("block", "after", "key", "skip", "decimal"):
        if key in table and output.file.lower().endswith(".outb"):
            table.refuse(key, "this does not go with a binary file")
        if key in table and not str(table.values[key]).strip():
            table.refuse(key, "it is empty")


def read_output(name: str, table: Table, default_file: str, preset: str | None) -> Output:
    """`preset` is given only where the study has a history, whose times it may know."""
    table.allow(*KEYS)
    file = name_in_folder(table, "file", default_file)
    time = _column(table, "time")
    if not any(key in table for key in ("time", "first_step", "after")):
        if preset == "calculix" and "block" in table:
            time = "time"
        elif preset == "openfast" and re.search(r"(?i)\.outb?$", file) and "row" not in table:
            time = "Time"
    by_name = isinstance(table.values.get("row"), str)
    key = table.get("key", None, "text or a whole number", lambda own: type(own) in (str, int))
    output = Output(
        name=name,
        file=file,
        column=_column(table, "column"),
        minus=_column(table, "minus"),
        factor=table.finite("factor", 1.0),
        unit=table.text("unit", ""),
        bound=table.positive("bound", None),
        take=table.choice("take", REDUCTIONS, None),
        time=time,
        first_step=table.whole("first_step", None, least=0),
        block=table.text("block", None),
        after=table.text("after", None),
        row=table.choice("row", REDUCTIONS) if by_name else table.whole("row", None),
        key=None if key is None else str(key),
        skip=table.whole("skip", 0, least=0),
        decimal=table.choice("decimal", (".", ","), "."),
    )
    if output.first_step not in (None, 0, 1):
        table.refuse("first_step", "it is 0 if the first row is at time 0, and 1 if it is at dt")
    _check_combination(table, output)
    return output
