"""Means of any function of a run: asking for them, and their answers."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_array
from ._errors import ArgumentError, StateError
from ._limit import Curve
from ._limit_states import LimitStates
from ._models import Model, model_body, one_value
from ._outline import Outline
from ._risk import Estimate, RateCurve


def _or_nan(value: float | None) -> float:
    return math.nan if value is None else value


class Means(LimitStates):
    """The part of a Problem that asks for means. Each call returns the mean's number.

    `at_collapse` is the value of a run that collapsed or failed. If there is such a run, a mean
    without it has no answer.
    """

    @property
    def mean_count(self) -> int:
        """How many means there are."""
        return int(self._call("mean_count"))

    def add_mean(
        self, name: str, quantity: Model, *, at_collapse: float | None = None, unit: str = ""
    ) -> int:
        """The mean of `quantity`, a number made from `Sample.response` and the inputs."""
        body = model_body(quantity, "the mean's quantity", one_value)
        callback = self._callbacks.add("mfss_callback", body)
        self._call("add_mean", name, unit, callback, None, _or_nan(at_collapse))
        return self.mean_count - 1

    def add_loss(
        self,
        name: str,
        *,
        channels: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        medians: ArrayLike,
        dispersions: ArrayLike,
        losses: ArrayLike,
        draws_damage: bool = False,
        at_collapse: float | None = None,
        unit: str = "",
    ) -> int:
        """The mean loss of components whose demands are the peaks of these `channels`.

        Or give `weights`, a row for each component. A damage state is reached at a lognormal
        demand, and then adds its loss. The three tables are (components, states), or broadcast to
        that. A run's value is its expected loss. With `draws_damage` the states are drawn, by one
        more input for each component, so that the exceedance curve includes their scatter.
        """
        rows = self._rows_of(channels, weights)
        given = medians, dispersions, losses
        try:
            shape = np.broadcast_shapes((len(rows), 1), *map(np.shape, given))
        except ValueError:
            shape = ()
        if len(shape) != 2 or shape[0] != len(rows):
            raise ArgumentError(
                f"medians, dispersions and losses have the shapes {[*map(np.shape, given)]}; each "
                f"must be a number, (states,) or ({len(rows)}, states)"
            )
        tables = (
            as_array(what, np.broadcast_to(table, shape), shape)
            for what, table in zip(("medians", "dispersions", "losses"), given, strict=True)
        )
        ending = draws_damage, _or_nan(at_collapse)
        self._call("add_loss", name, unit, *rows.shape, rows, shape[1], *tables, *ending)
        return self.mean_count - 1

    def add_fatigue(
        self,
        name: str,
        *,
        channel: int | None = None,
        weights: ArrayLike | None = None,
        exponent: float,
        constant: float = 1.0,
        at_collapse: float | None = None,
    ) -> int:
        """The mean of Miner's sum over the rainflow cycles of a channel, or of a combination.

        The range S lasts `constant / S**exponent` cycles. See Mean.equivalent_load.
        """
        rows = self._rows_of(channel, weights)
        if len(rows) != 1:
            raise ArgumentError("fatigue is of one channel or combination; add a mean for each")
        self._call("add_fatigue", name, rows.size, rows, exponent, constant, _or_nan(at_collapse))
        return self.mean_count - 1

    def _rows_of(self, channels: ArrayLike | None, weights: ArrayLike | None) -> Array:
        if channels is not None and weights is None:
            weights = self._weights_of(np.ravel(channels))[0]
        elif weights is None or channels is not None:
            raise TypeError("give either channels or weights")
        rows = 1 if np.ndim(weights) == 1 else "rows"
        return as_array("weights", weights, (rows, self._channels or "channels"))


class Mean:
    """The answers for one mean. `value` is for one event, and `annual` is a year's sum."""

    def __init__(self, result: Outline, number: int) -> None:
        self._result, self._number = result, number
        name, unit = result._call("mean_labels", number)
        self.name: str = name
        self.unit: str = unit

    def __repr__(self) -> str:
        annual = self._result.event_rate is not None
        try:
            value, low, high = self._estimate(annual, 0.95)
        except StateError:
            return f"{self.name}: no estimate yet"
        unit = f" {self.unit}".rstrip() + " a year" * annual
        return f"{self.name}: mean {value:.4g}{unit} (95%: {low:.4g} to {high:.4g})"

    def _estimate(self, annual: bool, confidence: float) -> Estimate:
        return Estimate(*self._result._call("mean", self._number, annual, confidence))

    @property
    def value(self) -> float:
        """The mean over the random inputs: with a hazard, in one event."""
        return self._estimate(False, 0.95).value

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """The interval of `value`."""
        return self._estimate(False, confidence)[1:]

    @property
    def annual(self) -> float:
        """The expected sum over a year's events. It takes a hazard."""
        return self._estimate(True, 0.95).value

    def annual_interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """The interval of `annual`."""
        return self._estimate(True, confidence)[1:]

    def equivalent_load(
        self, cycles: float, confidence: float = 0.95, *, annual: bool = False
    ) -> Estimate:
        """For fatigue: the range that does an event's damage, or a year's, in so many cycles."""
        call = self._result._call
        return Estimate(*call("equivalent_load", self._number, annual, cycles, confidence))

    def curve(self, levels: ArrayLike | None = None, confidence: float = 0.95) -> Curve:
        """The probability that a run's value exceeds each level. A collapse exceeds them all."""
        column = len(self._result) + self._number
        if levels is None:
            levels = self._result._fill("curve_levels", column, shape=(100,))
        at = as_array("levels", np.atleast_1d(levels), ("levels",))
        curve = Curve(at, *np.empty((3, at.size)))
        self._result._call("curve", column, "estimate", confidence, *curve, at.size)
        return curve

    def rate_curve(self, levels: ArrayLike | None = None, confidence: float = 0.95) -> RateCurve:
        """The same, as annual rates."""
        events = self._result._call("event_rate")
        at, *probabilities = self.curve(levels, confidence)
        return RateCurve(at, *(events * own for own in probabilities))
