"""The answers for one limit state."""

import math
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array
from ._designs import Designs
from ._errors import StateError
from ._library import choices
from ._outline import Outline
from ._risk import Estimate


class Curve(NamedTuple):
    """Exceedance probabilities and their band."""

    levels: Array
    probabilities: Array
    low: Array
    high: Array


class Checkpoint(NamedTuple):
    """The estimate as it stood after some runs."""

    runs: int
    probability: float
    cov: float


class Skill(NamedTuple):
    """How well a cheap model predicts near a threshold, on runs that it had not seen.

    `correlation` is of ranks, `error` is the median in the quantity's unit, and `weight` is the
    model's share in the last wave's choice of runs.
    """

    correlation: float
    error: float
    weight: float
    dropped: bool


class Missed(NamedTuple):
    """The most probability of a way of failing that no run met, and what that assumes of it."""

    probability: float
    assumption: str


class Limit(Designs):
    """The answers for one limit state. A level is a value of the limit's quantity.

    With a hazard input, `probability` is that of one event. It and `cov` are NaN in the file of a
    study whose runs give no estimate yet. If it is aimed at a rate, `threshold` is the level found.
    """

    def __init__(self, result: Outline, number: int) -> None:
        self._result, self._number = result, number
        name, threshold = result._call("limit", number)
        self.name: str = name
        self.threshold: float = threshold
        unit, target_rate = result._call("limit_labels", number)
        self.unit: str = unit
        self.target_rate: float | None = target_rate or None
        try:
            self.probability: float = result._call("probability", number)
            self.cov: float = result._call("cov", number)
        except StateError:
            self.probability = self.cov = math.nan

    def __repr__(self) -> str:
        if math.isnan(self.probability):
            return f"{self.name}: no estimate yet"
        if self._result.event_rate is None:
            value, (low, high), per = self.probability, self.interval(), ""
        else:
            value, (low, high), per = self.annual_rate, self.rate_interval(), " a year"
        over = ", averaged over the designs" if self._result.design_inputs else ""
        return f"{self.name}: {value:.3g}{per} (95%: {low:.3g} to {high:.3g}){over}"

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """The probability's interval, which counts Phase I, the pool and the solver runs."""
        low, high = self._call("interval", confidence)
        return low, high

    def missed(self, confidence: float = 0.95) -> Missed:
        """How likely a way of failing could be that no run met, which the interval leaves out."""
        return Missed(*self._call("missed", confidence))

    @property
    def failed_run_bounds(self) -> tuple[float, float]:
        """The probability if none of the failed runs exceeded the limit, and if all did."""
        safe, exceed = (f"probability_if_failed_runs_{way}" for way in ("safe", "exceed"))
        return self._call("figure", safe), self._call("figure", exceed)

    def exceedance(self, level: float, confidence: float = 0.95) -> Estimate:
        """The probability at another threshold."""
        return Estimate(*self._call("exceedance", level, confidence))

    def level(self, probability: float, confidence: float = 0.95) -> Estimate:
        """The level that is exceeded with this probability.

        With a hazard that is in one event, not in a year: see `level_at_rate`.
        """
        return Estimate(*self._call("level", probability, confidence))

    def curve(
        self,
        levels: ArrayLike | None = None,
        confidence: float = 0.95,
        *,
        kind: Literal["estimate", "high_fidelity", "low_fidelity"] = "estimate",
    ) -> Curve:
        """The exceedance curve at increasing levels; by default at 100 that span the runs."""
        at = self._levels(levels)
        curve = Curve(at, *np.empty((3, at.size)))
        self._call("curve", kind, confidence, *curve, at.size)
        return curve

    @property
    def figures(self) -> dict[str, float]:
        """Variances, equivalent runs and the speed-up; NaN where one is not defined."""
        names = choices("mfss_figure")
        return {name: self._call("figure", name) for name in names}

    @property
    def stratum_parts(self) -> Array:
        """Each stratum's part of the raw probability."""
        return self._by_stratum("stratum_parts")

    @property
    def stratum_correlations(self) -> Array:
        """The correlation of the two models inside each stratum, on unseen runs."""
        return self._by_stratum("stratum_correlations")

    @property
    def models(self) -> dict[str, Skill]:
        """Each cheap model's skill for this limit, by name."""
        skills = {}
        for model in self._result._each("models"):
            name, dropped = self._result._call("model", model)
            figures = self._call("model_skill", model)
            skills[name] = Skill._make((*figures, dropped))
        return skills

    @property
    def checkpoints(self) -> list[Checkpoint]:
        """How the estimate converged; the last is the answer."""
        return [
            Checkpoint(*self._call("checkpoint", checkpoint))
            for checkpoint in self._result._each("checkpoints")
        ]

    def _by_stratum(self, name: str) -> Array:
        return self._result._fill(name, self._number, shape=(len(self._result._each("strata")),))
