"""A problem's limit states."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_array, as_indices
from ._callbacks import Callbacks
from ._errors import ArgumentError, StateError
from ._hazard import Branches
from ._models import Model, model_body, one_value
from ._native import Handle


class LimitStates(Handle):
    """The part of a Problem that says what failure is."""

    _callbacks: Callbacks
    _channels: int  # of the history and the scalar outputs together; 0 before there is a solver

    @property
    def limit_count(self) -> int:
        """How many limit states there are."""
        return int(self._call("limit_count"))

    def _add_limit(self, kind: str, *arguments: Any, unit: str = "") -> int:
        self._call(f"add_{kind}_limit", *arguments)
        if unit:
            self._call("set_limit_unit", self.limit_count - 1, unit)
        return self.limit_count - 1

    def add_peak_limit(self, name: str, *, channel: int, threshold: float, unit: str = "") -> int:
        """Fails if |channel| is ever above the threshold."""
        return self._add_limit("peak", name, channel, threshold, unit=unit)

    def add_above_limit(self, name: str, *, channel: int, threshold: float, unit: str = "") -> int:
        """Fails if the channel's signed value is ever above the threshold."""
        return self._add_limit("above", name, channel, threshold, unit=unit)

    def add_below_limit(self, name: str, *, channel: int, threshold: float, unit: str = "") -> int:
        """Fails if the channel's signed value is ever below the threshold, as in g < 0."""
        return self._add_limit("below", name, channel, threshold, unit=unit)

    def add_final_limit(self, name: str, *, channel: int, threshold: float, unit: str = "") -> int:
        """Fails if |channel| at the last step is above the threshold."""
        return self._add_limit("final", name, channel, threshold, unit=unit)

    def add_combination_limit(
        self,
        name: str,
        *,
        weights: ArrayLike,
        threshold: float,
        kind: Literal["peak", "above", "below", "final"] = "peak",
        unit: str = "",
    ) -> int:
        """A limit on the worst of the combinations in `weights`, (rows, channels) or one row."""
        channels = self._channels or "channels"
        rows = as_array("weights", weights, (1 if np.ndim(weights) == 1 else "rows", channels))
        return self._add_limit("combination", name, kind, *rows.shape, rows, threshold, unit=unit)

    def add_vector_limit(
        self,
        name: str,
        *,
        channels: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        threshold: float,
        kind: Literal["peak", "final"] = "peak",
        unit: str = "",
    ) -> int:
        """Fails if a vector's size is above the threshold; of several, the largest counts.

        Give a vector's `channels`, as (0, 1), or several, as [(0, 1), (2, 3)]. If its components
        are combinations, give `weights`: (components, channels) or (vectors, components, channels).
        """
        if channels is not None and weights is None:
            weights = self._weights_of(channels)
        elif weights is None or channels is not None:
            raise TypeError("give either channels or weights")
        vectors = 1 if np.ndim(weights) == 2 else "vectors"
        shape = vectors, "components", self._channels or "channels"
        array = as_array("weights", weights, shape)
        return self._add_limit("vector", name, kind, *array.shape, array, threshold, unit=unit)

    def _weights_of(self, channels: ArrayLike) -> Array:
        if not self._channels:
            raise StateError("the problem has no channels yet; call set_high_fidelity first")
        shape = 1 if np.ndim(channels) == 1 else "vectors", "components"
        vectors = as_array("channels", channels, shape)
        if (beyond := as_indices("channels", np.ravel(channels)) >= self._channels).any():
            raise ArgumentError(
                f"there is no channel {vectors.flat[beyond.argmax()]:.0f}; the response has "
                f"{self._channels}, numbered from 0"
            )
        return np.equal.outer(vectors, np.arange(self._channels)).astype(np.float64)

    def add_custom_limit(
        self, name: str, *, quantity: Model, threshold: float, unit: str = ""
    ) -> int:
        """Fails if `quantity`, a number made from `Sample.response`, is above the threshold."""
        body = model_body(quantity, "the limit's quantity", one_value)
        callback = self._callbacks.add("mfss_callback", body)
        return self._add_limit("custom", name, callback, None, threshold, unit=unit)

    def add_collapse_limit(self, name: str = "collapse") -> int:
        """Fails only if the solver raises Collapsed."""
        return self._add_limit("collapse", name)

    def set_collapse_exceeds(self, limit: int, exceeds: bool) -> None:
        """If False, the limit reads a collapsed run's history; by default a collapse exceeds it."""
        self._call("set_collapse_exceeds", limit, exceeds)

    def set_target_rate(self, limit: int, rate: float) -> None:
        """The annual rate that a limit must stay under, for the report."""
        self._call("set_target_rate", limit, rate)

    def aim_at_rate(self, limit: int, rate: float) -> None:
        """Aims the runs at the level that is exceeded at this annual rate; see Limit.level_at_rate.

        The limit's threshold is then only a first guess. With no hazard, `rate` is a probability.
        """
        self._call("aim_at_rate", limit, rate)

    def aim_designs(self, limit: int, rarest: float, likeliest: float) -> None:
        """Aims the runs at the designs whose probabilities, or annual rates, lie between these.

        By default they are 1e-6, and a probability of 0.1. A narrower range is more precise.
        """
        self._call("aim_designs", limit, rarest, likeliest)

    def set_hazard_branches(self, branches: Branches) -> None:
        """Other hazard curves for the study file and the report. They change no run."""
        self._call("set_hazard_branches", branches)

    def set_title(self, title: str) -> None:
        """The report's heading."""
        self._call("set_title", title)

    def set_kernel_bandwidth(self, limit: int, bandwidth: float) -> None:
        """Replaces a limit's indicator by Phi(ln(quantity / threshold) / bandwidth)."""
        self._call("set_kernel_bandwidth", limit, bandwidth)

    def set_curve_range(self, limit: int, low: float, high: float) -> None:
        """Aims the guided estimator's runs at a limit's whole curve between two levels."""
        self._call("set_curve_range", limit, low, high)
