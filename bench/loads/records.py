"""Reads evenly spaced records from a table: a column of times, then one column a channel."""

import codecs
import csv
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray


@dataclass
class Records:
    names: list[str]
    dt: float
    values: NDArray[np.float64]


def decode(data: bytes) -> str:
    """Only the names can depend on a code page, so a character that is not UTF-8 is replaced."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    if b"\0" in data:
        raise ValueError("it is not text with a known encoding; save it as UTF-8")
    return data.decode("utf-8-sig", errors="replace")


def split_rows(text: str) -> list[tuple[int, list[str]]]:
    """Each row that is not blank or a comment, with its line number."""
    lines = [
        (number, line)
        for number, line in enumerate(text.splitlines(), 1)
        if line.strip(' \t,;"\x1a') and not line.lstrip().startswith("# ")
    ]
    middle = lines[len(lines) // 2][1].strip() if lines else ""
    delimiter = next((mark for mark in ";\t|," if mark in middle), " ")
    rows = []
    for number, line in lines:
        cells = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
        while not cells[-1].strip():
            cells.pop()
        rows.append((number, [cell.strip() for cell in cells]))
    return rows


def to_number(cell: str) -> float:
    try:
        return float(cell.replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        return math.nan


def parse_row(number: int, cells: list[str], width: int) -> list[float]:
    if len(cells) != width:
        raise ValueError(f"line {number} has {len(cells)} columns, not {width}")
    values = [to_number(cell) for cell in cells]
    for cell, value in zip(cells, values, strict=True):
        if not math.isfinite(value):
            raise ValueError(f"line {number}: {cell!r} is not a number such as -1234.5")
    return values


def read_records(path: Path) -> Records:
    """Text above the first row that holds a number is a heading, which may name the columns."""
    rows = split_rows(decode(path.read_bytes()))
    numeric = (i for i, row in enumerate(rows) if any(math.isfinite(to_number(c)) for c in row[1]))
    first = next(numeric, len(rows))
    if len(rows) - first < 4 or len(rows[first][1]) < 2:
        raise ValueError("it needs four or more rows of a time and forces, written as -1234.5")
    width = max(len(cells) for _, cells in rows[max(first - 1, 0) : first + 1])
    table = np.array([parse_row(number, cells, width) for number, cells in rows[first:]])
    steps = np.diff(table[:, 0])
    dt = float(np.median(steps))
    uneven = np.flatnonzero(~(np.abs(steps - dt) < 0.05 * dt))
    if uneven.size:
        line = rows[first + 1 + uneven[0]][0]
        raise ValueError(f"line {line}: the first column must be time, rising in even steps")
    headings = [cells[1:] for _, cells in rows[:first] if len(cells) == width]
    names = headings[0] if headings else [f"channel {channel}" for channel in range(width - 1)]
    return Records(names, float(steps.mean()), np.ascontiguousarray(table[:, 1:]))
