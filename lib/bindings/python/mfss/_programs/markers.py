"""Text with markers such as @load@ or @load:10.3f@ in it."""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

from .._errors import ArgumentError
from .keys import nearest
from .numerals import write_number

Value = float | int | str


class _Marker(NamedTuple):
    name: str
    form: str


def _formatted(value: Value, form: str) -> str:
    text = format(value, form)
    field = re.search(r"(\d*)(?:\.\d+)?[a-zA-Z]?$", form)
    if field and field[1] and len(text) > int(field[1]):
        raise ValueError(f"{text} does not fit in {int(field[1])} characters")
    return text


class Template:
    """`examples` has a value of the right type for each name that may be used."""

    def __init__(self, text: str, examples: Mapping[str, Value], source: str) -> None:
        self.text, self._source = text, source
        self._parts: list[str | _Marker] = []
        name = "|".join([*map(re.escape, examples), r"[^\W\d][\w-]*"])
        done = 0
        for found in re.finditer(rf"@(@(?:{name})@)@|@({name})(?::([^@\s]+))?@", text):
            self._parts.append(text[done : found.start()])
            self._parts.append(found[1] or self._marker(found, examples))
            done = found.end()
        self._parts.append(text[done:])

    def _marker(self, found: re.Match[str], examples: Mapping[str, Value]) -> _Marker:
        marker = _Marker(found[2], found[3] or "")
        if marker.name not in examples:
            problem = f"names no input; {nearest(marker.name, examples)}"
        else:
            try:
                format(examples[marker.name], marker.form)
                return marker
            except ValueError:
                problem = "has no format such as 10.3f or 12.5e after its colon"
        line = self.text.count("\n", 0, found.start()) + 1
        place = f"{self._source}, line {line}" if "\n" in self.text else self._source
        raise ArgumentError(f"{place}: the marker {found[0]} {problem}")

    @property
    def names(self) -> Collection[str]:
        return {part.name for part in self._parts if isinstance(part, _Marker)}

    def fill(self, values: Mapping[str, Value], width: int) -> str:
        return "".join(
            part if isinstance(part, str) else self._spell(part, values[part.name], width)
            for part in self._parts
        )

    def _spell(self, marker: _Marker, value: Value, width: int) -> str:
        if not marker.form:
            return write_number(value, width) if isinstance(value, float) else str(value)
        try:
            return _formatted(value, marker.form)
        except ValueError as error:
            raise ArgumentError(f"{self._source}: @{marker.name}:{marker.form}@: {error}") from None
