"""Phase I by itself."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_array
from ._native import Handle, Stored, as_count, call
from ._problem import Problem

BoundsRule = Literal["geometric", "equal", "equal_squared"]


class Stratum(NamedTuple):
    """It holds values of the stratification variable in (low, high]."""

    low: float
    high: float
    probability: float
    samples: int
    solver_runs: int = 0


class StratifierSettings(TypedDict, total=False):
    strata: int
    bounds_rule: BoundsRule
    bounds: ArrayLike
    rarest_stratum: float
    threads: int


def set_bounds(handle: Handle, bounds: ArrayLike) -> None:
    array = as_array("bounds", bounds, ("count",))
    handle._call("set_bounds", array, array.size)


def _checked(problem: Problem) -> Problem:
    if not isinstance(problem, Problem):
        raise TypeError(f"expected an mfss.Problem, not {type(problem).__name__}")
    return problem


class Stratifier(Stored):
    """Values of the stratification variable in; strata, their probabilities and draws out."""

    _kind = "stratifier"
    _joint_settings = {"strata": {"strata": 10, "bounds_rule": "geometric"}}

    def __init__(self, **settings: Unpack[StratifierSettings]) -> None:
        self._own(call("stratifier_create"))
        self.configure(**settings)

    def configure(self, **settings: Unpack[StratifierSettings]) -> None:
        """Changes the settings of mfss/stratifier.h, for the next fit."""
        self._configure(settings, StratifierSettings.__annotations__)

    def _apply(self, name: str, settings: Mapping[str, Any]) -> None:
        if name == "bounds":
            set_bounds(self, settings[name])
        else:
            super()._apply(name, settings)

    def fit_values(self, values: ArrayLike) -> None:
        """Fits to equally likely values; value i belongs to sample i."""
        array = as_array("values", values, ("count",))
        self._call("fit_values", array, array.size)

    def fit_problem(self, problem: Problem, count: int, *, seed: int = 0) -> None:
        """Fits to `count` samples of a problem, with subset simulation for a rare top stratum."""
        with _checked(problem)._callbacks.watch():
            self._call("fit_problem", problem, seed, count)

    @property
    def strata(self) -> list[Stratum]:
        """From the lowest; none before a fit."""
        return [Stratum(*self._call("stratum", i)) for i in range(self._call("stratum_count"))]

    def draw(self, stratum: int, count: int, *, seed: int = 0, first: int = 0) -> list[int]:
        """Samples of a stratum, without replacement. A later call can go on from `first`."""
        indices = np.empty(as_count("count", count), np.uintp)
        self._call("draw", stratum, seed, first, indices, count)
        return [int(index) for index in indices]

    def value(self, index: int) -> float:
        """A sample's stratification variable."""
        return float(self._call("value", index))

    def inputs(self, problem: Problem, index: int) -> Array:
        """A sample's inputs, after `fit_problem` with this problem."""
        with _checked(problem)._callbacks.watch():
            return self._fill("inputs", problem, index, shape=(problem.input_count,))
