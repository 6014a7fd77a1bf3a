"""A TOML table whose errors give the place, and the nearest right name."""

import contextlib
import difflib
import inspect
import json
import math
import numbers
import os
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NoReturn, Self

import tomllib

from .._errors import ArgumentError, Error, FileError

REQUIRED: Any = object()
Place = tuple[str | int, ...]

_KEY = r"""[\w-]+|"[^"]*"|'[^']*'"""
_KEYS = rf"\s*((?:{_KEY})(?:\s*\.\s*(?:{_KEY}))*)\s*"


def nearest(name: str, known: Iterable[str]) -> str:
    """The end of a message about a name that is not known."""
    by_lower = {own.lower(): own for own in known}
    if close := difflib.get_close_matches(name.lower(), by_lower, 1):
        return f'did you mean "{by_lower[close[0]]}"?'
    return f"there are {', '.join(by_lower.values())}" if by_lower else "there are none"


def shown(value: object) -> str:
    """A value much as TOML spells it."""
    return json.dumps(value, default=str, ensure_ascii=False)


def _lines_of_keys(text: str) -> dict[Place, int]:
    """tomllib keeps no places. A key inside braces is given the line that they begin on."""
    lines: dict[Place, int] = {}
    table: Place = ()
    for number, line in enumerate(text.split("\n"), 1):
        found = re.match(rf"\s*(\[\[?){_KEYS}\]|(){_KEYS}=", line)
        if not found:
            continue
        place: Place = tuple(key.strip("\"'") for key in re.findall(_KEY, found[2] or found[4]))
        if found[1] == "[[":
            lines.setdefault(place, number)
            place += (sum(own[:-1] == place for own in lines),)
        if found[1]:
            table = place
        else:
            place = table + place
        lines.setdefault(place, number)
    return lines


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and value == value


def _is_whole(value: object) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)


class Table:
    """Values by key, checked as they are read. A list is a table whose keys count from 0."""

    def __init__(self, values: Mapping[Any, Any], place: Place = (), root: "Table | None" = None):
        self.values, self._place = values, place
        self._file: str = root._file if root else ""
        self._lines: dict[Place, int] = root._lines if root else {}
        self._inherited: dict[str | int, Place] = {}

    @classmethod
    def read(cls, path: Path) -> Self:
        try:
            data = path.read_bytes()
            is_wide = data[:2] in (b"\xff\xfe", b"\xfe\xff")
            text = data.decode("utf-16" if is_wide else "utf-8-sig")
            table = cls(tomllib.loads(text))
        except OSError as error:
            raise FileError(f"cannot read {path}: {error.strerror}") from None
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            raise ArgumentError(f"{path}, line {line}: save the file as UTF-8") from None
        except tomllib.TOMLDecodeError as error:
            raise ArgumentError(f"{path} is not valid TOML: {error}") from None
        table._file, table._lines = str(path), _lines_of_keys(text)
        return table

    def __contains__(self, key: object) -> bool:
        return self.values.get(key) is not None

    def __iter__(self) -> Iterator[Any]:
        return iter(self.values)

    def over(self, other: "Table") -> "Table":
        """This table, with the keys of another that it lacks."""
        merged = Table({**other.values, **self.values}, self._place, self)
        merged._inherited = {key: other._place for key in other if key not in self}
        return merged

    def _place_of(self, key: str | int | None) -> Place:
        return self._place if key is None else (*self._inherited.get(key, self._place), key)

    def where(self, key: str | int | None = None) -> str:
        place = self._place_of(key)
        name = "".join(f"[{own + 1}]" if isinstance(own, int) else f".{own}" for own in place)
        while place and place not in self._lines:
            place = place[:-1]
        line = f", line {self._lines[place]}" if place else ""
        return ": ".join(part for part in (self._file + line, name[1:]) if part)

    def refuse(self, key: str | int | None, problem: str) -> NoReturn:
        place = self.where(key)
        raise ArgumentError(f"{place}: {problem}" if place else problem) from None

    @contextlib.contextmanager
    def blamed(self, key: str | int | None = None) -> Iterator[None]:
        """Gives the place to what the library refuses. Read the keys before it."""
        try:
            yield
        except (Error, TypeError, OSError, MemoryError) as error:
            self.refuse(key, str(error))

    def allow(self, *known: str, elsewhere: Mapping[str, str] | None = None) -> None:
        """`elsewhere` says where other keys belong."""
        for key in self.values:
            if key in known:
                continue
            if elsewhere and key in elsewhere:
                self.refuse(key, f"this key belongs {elsewhere[key]}")
            self.refuse(key, f"there is no such key here; {nearest(str(key), known)}")

    def one_of(self, *keys: str, default: Any = REQUIRED) -> Any:
        """Which of these keys it has."""
        given = [key for key in keys if key in self]
        if len(given) > 1:
            self.refuse(given[1], f"this does not go with {given[0]}")
        if not given and default is REQUIRED:
            self.refuse(None, f"it needs one of {', '.join(keys)}")
        return given[0] if given else default

    def get(self, key: str | int, default: Any, what: str, fits: Callable[[Any], bool]) -> Any:
        if key not in self:
            if default is REQUIRED:
                self.refuse(None, f"it needs the key {key}, which is {what}")
            return default
        if not fits(self.values[key]):
            self.refuse(key, f"it must be {what}, not {shown(self.values[key]):.80}")
        return self.values[key]

    def text(self, key: str | int, default: Any = REQUIRED) -> Any:
        def fits(value: object) -> bool:
            return isinstance(value, str | os.PathLike) and "\0" not in str(value)

        value = self.get(key, default, "text in quotes", fits)
        return str(value) if key in self else value

    def flag(self, key: str, default: Any = REQUIRED) -> Any:
        return self.get(key, default, "true or false", lambda value: isinstance(value, bool))

    def number(self, key: str | int, default: Any = REQUIRED) -> Any:
        value = self.get(key, default, "a number", _is_number)
        return float(value) if key in self else value

    def finite(self, key: str | int, default: Any = REQUIRED) -> Any:
        self.get(key, default, "a number", lambda value: _is_number(value) and math.isfinite(value))
        return self.number(key, default)

    def positive(self, key: str | int, default: Any = REQUIRED) -> Any:
        self.get(key, default, "a number above 0", lambda own: _is_number(own) and own > 0)
        return self.finite(key, default)

    def whole(self, key: str | int, default: Any = REQUIRED, least: int = 1) -> Any:
        what = f"a whole number from {least}"
        return self.get(key, default, what, lambda value: _is_whole(value) and value >= least)

    def choice(self, key: str | int, known: Collection[str], default: Any = REQUIRED) -> Any:
        """One of some names."""
        self.get(key, default, f"one of {', '.join(known)}", lambda value: isinstance(value, str))
        if key in self and self.values[key] not in known:
            self.refuse(
                key, f'there is no "{self.values[key]}"; {nearest(self.values[key], known)}'
            )
        return self.values[key] if key in self else default

    def table(self, key: str | int, default: Any = REQUIRED) -> "Table":
        values = self.get(key, default, "a table", lambda value: isinstance(value, Mapping))
        return Table(values, self._place_of(key), self)

    def table_or(self, main: str, key: str | int) -> "Table":
        """A table, or just the text of its main key."""
        if isinstance(self.values[key], Mapping):
            return self.table(key)
        return _Single({main: self.text(key)}, self._place_of(key), self)

    def list_of(self, key: str | int, default: Any = REQUIRED) -> "Table":
        """A list. One value alone stands for a list of it."""
        values = self.get(key, default, "a list", lambda _: True)
        if isinstance(values, list | tuple):
            return Table(dict(enumerate(values)), self._place_of(key), self)
        return _Single({0: values}, self._place_of(key), self)

    def each(self, key: str | int, read: Callable[["Table", int], Any]) -> list[Any]:
        """A list, of which `read` gets each item."""
        items = self.list_of(key)
        return [read(items, number) for number in items]

    def numbers(self, key: str | int) -> list[float]:
        return self.each(key, Table.finite)

    def tables(self, key: str) -> list["Table"]:
        return self.each(key, Table.table) if key in self else []

    def arguments(self, function: Callable[..., Any]) -> dict[str, float]:
        """The values of a function's `number_keys`."""
        parameters = inspect.signature(function).parameters
        return {
            name: self.number(name)
            for name in number_keys(function)
            if name in self or parameters[name].default is inspect.Parameter.empty
        }


class _Single(Table):
    def _place_of(self, key: str | int | None) -> Place:
        return self._place


def number_keys(function: Callable[..., Any]) -> list[str]:
    """The parameters that take one number, which the file knows by the same names."""
    parameters = inspect.signature(function).parameters.values()
    return [parameter.name for parameter in parameters if parameter.annotation is float]
