"""A problem's random inputs."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import as_array
from ._callbacks import Callbacks
from ._errors import ArgumentError
from ._hazard import Hazard
from ._models import quantile_body
from ._native import Handle


class Inputs(Handle):
    """The part of a Problem that says what is random."""

    _callbacks: Callbacks

    @property
    def input_count(self) -> int:
        """How many random variables a sample has."""
        return int(self._call("input_count"))

    def _append(self, function: str, *arguments: Any, name: str = "", unit: str = "") -> slice:
        first = self.input_count
        self._call(function, *arguments)
        added = slice(first, self.input_count)
        if name or unit:
            self.name_inputs(added, name or f"input {first}", unit)
        return added

    def add_uniform_inputs(
        self, count: int, low: float = 0.0, high: float = 1.0, *, name: str = "", unit: str = ""
    ) -> slice:
        """Appends uniform variables."""
        return self._append("add_uniform_inputs", count, low, high, name=name, unit=unit)

    def add_normal_inputs(
        self,
        count: int,
        mean: float = 0.0,
        deviation: float = 1.0,
        *,
        name: str = "",
        unit: str = "",
    ) -> slice:
        """Appends normal variables."""
        return self._append("add_normal_inputs", count, mean, deviation, name=name, unit=unit)

    def add_lognormal_inputs(
        self, count: int, mean: float, deviation: float, *, name: str = "", unit: str = ""
    ) -> slice:
        """Appends log-normal variables."""
        return self._append("add_lognormal_inputs", count, mean, deviation, name=name, unit=unit)

    def add_gumbel_inputs(
        self, count: int, mean: float, deviation: float, *, name: str = "", unit: str = ""
    ) -> slice:
        """Appends variables with the distribution of largest values."""
        return self._append("add_gumbel_inputs", count, mean, deviation, name=name, unit=unit)

    def add_weibull_inputs(
        self, count: int, shape: float, scale: float, *, name: str = "", unit: str = ""
    ) -> slice:
        """Appends Weibull variables."""
        return self._append("add_weibull_inputs", count, shape, scale, name=name, unit=unit)

    def add_exponential_inputs(
        self, count: int, mean: float, *, name: str = "", unit: str = ""
    ) -> slice:
        """Appends exponential variables."""
        return self._append("add_exponential_inputs", count, mean, name=name, unit=unit)

    def add_truncated_normal_inputs(
        self,
        count: int,
        mean: float,
        deviation: float,
        low: float = -np.inf,
        high: float = np.inf,
        *,
        name: str = "",
        unit: str = "",
    ) -> slice:
        """Appends truncated normal variables; mean and deviation are those before truncation."""
        return self._append(
            "add_truncated_normal_inputs", count, mean, deviation, low, high, name=name, unit=unit
        )

    def add_inputs(self, count: int, distribution: Any, *, name: str = "", unit: str = "") -> slice:
        """Appends variables of a frozen `scipy.stats` distribution, or of a quantile function."""
        quantile = self._callbacks.add("mfss_quantile_function", quantile_body(distribution))
        return self._append("add_quantile_inputs", count, quantile, None, name=name, unit=unit)

    def add_hazard_input(self, hazard: Hazard, *, name: str = "", unit: str = "") -> slice:
        """Appends one event's intensity. The result then gives annual rates and fragility."""
        name = name or ("intensity" if unit else "")
        return self._append("add_hazard_input", hazard, name=name, unit=unit)

    def name_inputs(self, inputs: slice, name: str, unit: str = "") -> None:
        """Names one input, or several as a group, for Limit.sensitivity and the report."""
        self._call("name_inputs", *self._span(inputs), name, unit)

    def _span(self, inputs: slice) -> tuple[int, int]:
        if not isinstance(inputs, slice):
            raise TypeError(f"inputs must be a slice, not {inputs!r}")
        first, stop, step = inputs.indices(self.input_count)
        if step != 1 or stop <= first or (inputs.stop or 0) > stop:
            raise ArgumentError(f"{inputs} is not a stretch of the {self.input_count} inputs")
        return first, stop - first

    def correlate_inputs(self, inputs: slice, correlation: ArrayLike) -> None:
        """Joins inputs by a Gaussian copula; `correlation` is that of the underlying normals."""
        first, count = self._span(inputs)
        matrix = as_array("correlation", correlation, (count, count))
        self._call("correlate_inputs", first, count, matrix)

    def mark_parameters(self, inputs: slice) -> None:
        """Marks inputs that act on the structure (a yield strength), for the surrogate to see."""
        self._call("mark_parameters", *self._span(inputs))
