"""A limit's annual rates, its fragility, and what matters to it."""

import math
import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_array
from ._errors import ArgumentError
from ._hazard import Branches, Hazard
from ._outline import Outline


class Estimate(NamedTuple):
    """A value and its interval."""

    value: float
    low: float
    high: float


class CoverageWarning(UserWarning):
    """The runs say little of what was asked: another hazard curve, or an intensity."""


class RateCurve(NamedTuple):
    """Annual rates of exceedance and their band."""

    levels: Array
    rates: Array
    low: Array
    high: Array


class Slices(NamedTuple):
    """An input's range in slices, from `starts` to `ends`, whose medians are `centres`.

    `of_failures` is its distribution given failure, to set beside `of_samples`. `probabilities`,
    from `low` to `high`, is the chance of failing given that it is in each slice.
    """

    starts: Array
    ends: Array
    of_samples: Array
    of_failures: Array
    centres: Array
    probabilities: Array
    low: Array
    high: Array


class Fragility(NamedTuple):
    """The lognormal fit to the chance of failing at each intensity. Call it for that chance."""

    median: float
    dispersion: float
    median_interval: tuple[float, float]
    dispersion_interval: tuple[float, float]
    points: Slices

    def __call__(self, intensity: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            reduced = np.log(np.divide(intensity, self.median)) / self.dispersion
        return np.asarray(np.vectorize(math.erfc, otypes=[float])(-reduced / math.sqrt(2)) / 2)

    def __repr__(self) -> str:
        return f"Fragility(median={self.median:.4g}, dispersion={self.dispersion:.3g})"


class TableShares(NamedTuple):
    """The shares of a rate from the weaker half of the events, and from beyond the table."""

    weakest: float
    beyond: float


class Risk:
    """The part of a Limit that a building code asks for. Rates need a hazard input.

    Intervals allow for sampling error, and leave out the hazard curve's own uncertainty.
    """

    _result: Outline
    _number: int

    def _call(self, name: str, *arguments: Any) -> Any:
        return self._result._call(name, self._number, *arguments)

    def _value(self, name: str, *arguments: Any) -> float:
        return float(self._call(name, *arguments, 0.95)[0])

    def _interval(self, name: str, *arguments: Any) -> tuple[float, float]:
        _, low, high = self._call(name, *arguments)
        return low, high

    def _levels(self, levels: ArrayLike | None) -> Array:
        if levels is None:
            return self._result._fill("curve_levels", self._number, shape=(100,))
        return as_array("levels", levels, ("count",)).copy()

    @property
    def annual_rate(self) -> float:
        """Failures a year."""
        return self._value("annual_rate")

    def rate_interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """The annual rate's interval."""
        return self._interval("annual_rate", confidence)

    @property
    def return_period(self) -> float:
        """One over the annual rate, in years."""
        return self._value("return_period")

    def return_period_interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """The return period's interval."""
        return self._interval("return_period", confidence)

    def probability_in(self, years: float) -> float:
        """The probability of failing at least once in so many years."""
        return self._value("probability_in", years)

    def probability_interval_in(
        self, years: float, confidence: float = 0.95
    ) -> tuple[float, float]:
        """That probability's interval."""
        return self._interval("probability_in", years, confidence)

    def reliability_index(self, years: float) -> float:
        """Minus the standard normal quantile of the probability in so many years."""
        return self._value("reliability_index", years)

    def reliability_interval(self, years: float, confidence: float = 0.95) -> tuple[float, float]:
        """The reliability index's interval."""
        return self._interval("reliability_index", years, confidence)

    def rate_curve(self, levels: ArrayLike | None = None, confidence: float = 0.95) -> RateCurve:
        """Annual rates at increasing levels; by default at 100 that span the runs."""
        at = self._levels(levels)
        curve = RateCurve(at, *np.empty((3, at.size)))
        self._call("rate_curve", confidence, *curve, at.size)
        return curve

    def level_at_rate(self, rate: float, confidence: float = 0.95) -> Estimate:
        """The level that is exceeded at this annual rate; see Problem.aim_at_rate."""
        return Estimate(*self._call("level_at_rate", rate, confidence))

    def rate_under(self, hazard: Hazard | Branches, confidence: float = 0.95) -> Estimate:
        """The annual rate under another curve, or its mean over branches, with no more runs.

        Where the runs cover the curve poorly it gives a CoverageWarning, or raises NumericalError.
        """
        name = "mean_rate" if isinstance(hazard, Branches) else "rate_under"
        return self._cautious(name, hazard, confidence)

    def fractile_rate(self, branches: Branches, share: float, confidence: float = 0.95) -> Estimate:
        """The least of the branches' annual rates at which their weights reach `share`."""
        return self._cautious("fractile_rate", branches, share, confidence)

    def _cautious(self, name: str, *arguments: Any) -> Estimate:
        *estimate, caution = self._call(name, *arguments)
        if caution:
            warnings.warn(caution, CoverageWarning, stacklevel=3)
        return Estimate(*estimate)

    def fragility(self, confidence: float = 0.95) -> Fragility:
        """The chance of failing at each intensity."""
        median = self._call("fragility_median", confidence)
        dispersion = self._call("fragility_dispersion", confidence)
        points = self._slices(self._result._call("hazard_factor"), confidence)
        return Fragility(median[0], dispersion[0], median[1:], dispersion[1:], points)

    @property
    def table_shares(self) -> TableShares:
        """How much of the rate rests on the hazard table's ends."""
        return TableShares(*self._call("table_shares"))

    def sensitivity(self, confidence: float = 0.95) -> dict[str, Estimate]:
        """Each factor's first-order Sobol index of the failure's indicator, the largest first.

        For a rare failure all are small, so compare them with one another. NaN if there is none.
        """
        indices = {
            factor.name: Estimate(*self._call("sensitivity", number, confidence))
            for number, factor in enumerate(self._result.factors)
        }
        return dict(sorted(indices.items(), key=lambda pair: -np.nan_to_num(pair[1].value, nan=-1)))

    def given_failure(self, name: str, confidence: float = 0.95) -> Slices:
        """A single input's distribution given failure."""
        return self._slices(self._factor(name), confidence)

    def failure_quantile(self, name: str, share: float, confidence: float = 0.95) -> Estimate:
        """The value that a single input is below in this share of the failures."""
        return Estimate(*self._call("failure_quantile", self._factor(name), share, confidence))

    def _factor(self, name: str) -> int:
        names = [factor.name for factor in self._result.factors]
        if name not in names:
            raise ArgumentError(f"no input is named {name!r}; there are {', '.join(names)}")
        return names.index(name)

    def _slices(self, factor: int, confidence: float) -> Slices:
        rows = [
            self._call("slice", factor, at)
            + self._call("slice_probability", factor, at, confidence)
            for at in range(self._call("slice_count", factor))
        ]
        return Slices(*np.reshape(rows, (-1, len(Slices._fields))).T)
