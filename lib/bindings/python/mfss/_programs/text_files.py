"""Finds numbers in a solver's text: in a table, in titled blocks, or after a label."""

import csv
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._arrays import Array
from .keys import nearest
from .numerals import NUMBER, is_number, read_number, split_run_together

Column = int | str  # counted from 1, or a name

_PLAIN = re.compile(r"[-+\d.eE\s]*", re.ASCII)
_STARS = re.compile(r"\s*\*{3,}[\s*]*")
_RUN_TOGETHER = re.compile(r"[\d.*][-+*]")
_DECIMAL_COMMAS = re.compile(r"[^.]*\d,\d[^.]*")
_OTHER_SEPARATOR = re.compile(r";|\d\s+[-+]?\d")
_UNIT = r"\s*(?:\([^()]*\)|\[[^\[\]]*\])"


class Unreadable(Exception):
    """A file does not hold what the study says that it does."""


def phrase(text: str) -> str:
    """A pattern for these words however they are spaced, and not as part of longer ones."""
    before = r"(?<!\w)" if re.match(r"\s*\w", text) else ""
    after = r"(?!\w)" if re.search(r"\w\s*$", text) else ""
    return before + r"\s+".join(map(re.escape, text.split())) + after


def _cells(line: str) -> list[str]:
    separator = next((own for own in ";," if own in line), None)
    if separator is None:
        cells = line.split()
    elif '"' in line:
        cells = next(csv.reader([line.strip()], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _row(line: str, number: int) -> list[str] | None:
    """A row starts with a number, and at least half of it is numbers."""
    if _DECIMAL_COMMAS.fullmatch(line) and _OTHER_SEPARATOR.search(line):
        pieces = re.split(r"[\s;]+", line.replace(",", ".").strip("; \t"))
        if all(map(is_number, pieces)):
            raise Unreadable(
                f'line {number} seems to have decimal commas; if so, set decimal = ","'
            )
    cells = _cells(line)
    if _RUN_TOGETHER.search(line):
        cells = [part for cell in cells for part in split_run_together(cell) or [""]]
    if not cells or not is_number(cells[0]) or _STARS.fullmatch(line):
        return None
    if cells[0].startswith("*"):
        return cells if all(map(is_number, cells)) else None
    if _PLAIN.fullmatch(line) or 2 * sum(map(is_number, cells)) >= sum(map(bool, cells)):
        return cells
    return None


def _headings(line: str) -> list[list[str]]:
    """The ways in which a line may hold names."""
    bare = line.lstrip("#%! \t")
    without_units = re.sub(rf"(?<=\S)\s{_UNIT}", "", bare)
    by_gaps = re.split(r"\s{2,}|\t", bare.strip())
    return [_cells(bare), by_gaps, _cells(without_units), without_units.split()]


def position_of(name: str, names: Sequence[str]) -> int | None:
    """A name is found as it is, or else in any case and with a unit after it."""
    loosely = re.compile(rf"{re.escape(name)}(?:_?{_UNIT})?", re.IGNORECASE)
    found = [at for at, own in enumerate(names) if own == name]
    found = found or [at for at, own in enumerate(names) if loosely.fullmatch(own)]
    if len(found) > 1:
        raise Unreadable(f'{len(found)} columns are named "{name}"; give the number of one')
    return found[0] if found else None


class Rows(NamedTuple):
    """Rows of cells by their lines' numbers, and the lines above the first."""

    cells: dict[int, list[str]]
    above: list[str]

    def _position(self, column: Column, width: int) -> int:
        if isinstance(column, int):
            if column > width:
                raise Unreadable(f"it has {width} columns, and so no column {column}")
            return column - 1
        headings = [names for line in reversed(self.above) for names in _headings(line)]
        fitting = [names for names in headings if len(names) == width]
        for names in fitting:
            if (position := position_of(column, names)) is not None:
                return position
        if not fitting or any(column in names for names in headings):
            raise Unreadable(f"no heading has one name for each of its {width} columns; count them")
        known = [name for names in fitting for name in names]
        raise Unreadable(f'it has no column "{column}"; {nearest(column, known)}')

    def column(self, column: Column) -> Array:
        if not self.cells:
            return np.empty(0)
        first, width = next((line, len(cells)) for line, cells in self.cells.items())
        for line, cells in self.cells.items():
            if len(cells) != width and not any("***" in cell for cell in cells):
                raise Unreadable(
                    f"line {first} has {width} columns, and line {line} has {len(cells)}; "
                    "pass over other lines with skip, block or key"
                )
        position, values = self._position(column, width), []
        for line, cells in self.cells.items():
            if len(cells) != width:  # stars have swallowed a separator
                values.append(math.nan)
            elif is_number(cells[position]):
                values.append(read_number(cells[position]))
            else:
                raise Unreadable(f'line {line} has "{cells[position]}" in column {column}')
        return np.array(values)


class Text:
    """A file's lines. If its writer may have been cut off, an unended last line is left out."""

    def __init__(self, data: bytes, decimal: str, is_whole: bool) -> None:
        is_wide = data[:2] in (b"\xff\xfe", b"\xfe\xff")
        text = data.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")
        if decimal == ",":
            text = re.sub(r"(?<=\d),(?=\d)", ".", text)
        self._lines = re.split(r"\r\n?|\n", text.replace("\N{MINUS SIGN}", "-"))
        if not is_whole:
            self._lines.pop()
        self._rows: dict[int, list[str] | None] = {}

    def _is_overflow(self, at: int) -> bool:
        """A line of stars is only a rule, unless it is as long as the row above or stands alone."""
        line = self._lines[at]
        if not _STARS.fullmatch(line):
            return False
        follows_row = self._rows.get(at - 1) and len(self._lines[at - 1]) == len(line)
        return bool(follows_row) or "".join(self._lines).strip() == line.strip()

    def _row_at(self, at: int, key: str | None) -> list[str] | None:
        if at not in self._rows:
            line = self._lines[at]
            self._rows[at] = line.split() if self._is_overflow(at) else _row(line, at + 1)
        if key is None:
            return self._rows[at]
        cells = self._rows[at] or _cells(self._lines[at])
        return cells if cells and cells[0] == key else None

    def _rows_of(self, lines: range, key: str | None) -> Rows:
        cells = {at + 1: row for at in lines if (row := self._row_at(at, key))}
        above = range(lines.start, next(iter(cells), lines.start + 1) - 1)
        return Rows(cells, [self._lines[at] for at in above if not self._row_at(at, None)])

    def table(self, skip: int, key: str | None) -> Rows:
        """The rows after `skip` lines; with a key, those whose first cell it is."""
        rows = self._rows_of(range(skip, len(self._lines)), key)
        if rows.cells and key is None:
            self._refuse_damaged_rows(skip, rows)
        return Rows(rows.cells, self._lines[:skip] + rows.above)

    def _refuse_damaged_rows(self, skip: int, rows: Rows) -> None:
        """A line that is like the rows but for its first cell must not be dropped unseen."""
        last = max(rows.cells)
        for at in range(skip, last):
            cells = [] if at + 1 in rows.cells else _cells(self._lines[at])
            is_alike = len(cells) == len(rows.cells[last]) > 1 and all(map(is_number, cells[1:]))
            if is_alike and not cells[0].startswith(("#", "%", "!")):
                raise Unreadable(
                    f'line {at + 1} has "{cells[0]}" where a number should start the row; '
                    "pass over other lines with skip, block or key"
                )

    def blocks(self, title: str, key: str | None) -> list[tuple[str, Rows]]:
        """Each line that has the title, with the first unbroken stretch of rows below it."""
        pattern = re.compile(phrase(title), re.IGNORECASE)
        starts = [at for at, line in enumerate(self._lines) if pattern.search(line)]
        blocks = []
        for start, following in zip(starts, [*starts[1:], len(self._lines)], strict=False):
            end, has_begun = start + 1, False
            while end < following:
                is_row = bool(self._row_at(end, None) or self._row_at(end, key))
                if has_begun and not is_row:
                    break
                end, has_begun = end + 1, is_row
            blocks.append((self._lines[start], self._rows_of(range(start + 1, end), key)))
        return blocks

    def after(self, label: str, count: int) -> Array:
        """Wherever the label stands before a number, the count-th number after it."""
        found = (number_after(label, line, count) for line in self._lines)
        return np.array([value for value in found if value is not None])


def number_after(label: str, line: str, count: int = 1) -> float | None:
    """Only a unit, dots, spaces, a colon or an equals sign may come between."""
    gap = rf"(?:{_UNIT})?(?:[\s:=]|\.(?!\d))*"
    found = re.search(rf"{phrase(label)}{gap}(?={NUMBER})", line, re.IGNORECASE)
    if not found:
        return None
    rest = line[found.end() :]
    if re.match(r"[-+]?\d+,\d", rest):
        raise Unreadable(
            f'"{line.strip()}" seems to have a decimal comma; if so, set decimal = ","'
        )
    numbers = re.findall(rf"(?<![A-Za-z_^]){NUMBER}", rest)
    if len(numbers) < count:
        raise Unreadable(f'"{line.strip()}" has no {count} numbers after "{label}"')
    return read_number(numbers[count - 1])
