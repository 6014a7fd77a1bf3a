"""What a result says of its problem."""

import contextlib
from typing import NamedTuple

from ._errors import StateError
from ._native import Handle


class DesignInput(NamedTuple):
    """A design input's range. `alternatives` is their count, or 0 if it is continuous."""

    name: str
    unit: str
    low: float
    high: float
    alternatives: int


class Factor(NamedTuple):
    """An input, or a group of inputs, as Limit.sensitivity ranks them."""

    name: str
    unit: str
    inputs: slice


class Outline(Handle):
    """The part of a Result that its limits and means read."""

    _kind = "result"

    def __len__(self) -> int:
        return int(self._call("limit_count"))

    def _each(self, count: str) -> range:
        return range(self._call("count", count))

    @property
    def design_inputs(self) -> list[DesignInput]:
        """In the order in which a design gives their values."""
        count = self._call("design_input_count")
        return [DesignInput(*self._call("design_input", number)) for number in range(count)]

    @property
    def event_rate(self) -> float | None:
        """Events a year, which turns a probability into an annual rate; None with no hazard."""
        with contextlib.suppress(StateError):
            return float(self._call("event_rate"))
        return None

    @property
    def factors(self) -> list[Factor]:
        """The named inputs and groups, and the unnamed scalar inputs."""
        factors: dict[str, Factor] = {}
        for factor in self._each("factors"):
            name, unit, first, count = self._call("factor", factor)
            name = f"{name} (input {first})" if name in factors else name
            factors[name] = Factor(name, unit, slice(first, first + count))
        return list(factors.values())
