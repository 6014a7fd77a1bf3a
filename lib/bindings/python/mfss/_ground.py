"""Ground motions: recorded, and simulated."""

import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict, Unpack, overload

from numpy.typing import ArrayLike

from ._arrays import Array, as_array, as_columns, for_each
from ._native import Handle, PathLike, as_count, as_input, call

_CUT_WORTH_A_WARNING = 1e-3


class Record(Handle):
    """A recorded history: `values`, (steps, channels), that are `dt` apart."""

    _kind = "record"

    def __init__(self, values: ArrayLike, dt: float) -> None:
        array = as_columns("values", values, "steps")
        self._own(call("record_create", array.shape[1], len(array), dt, array))

    def __reduce__(self) -> tuple[type, tuple[Array, float]]:  # type: ignore[override]
        return Record, (self.values, self.dt)

    @property
    def values(self) -> Array:
        """(steps, channels), in the file's own unit."""
        channels, steps, _ = self._call("shape")
        return self._fill("values", shape=(steps, channels))

    @property
    def dt(self) -> float:
        """The time between steps."""
        return float(self._call("shape")[2])

    @property
    def names(self) -> list[str]:
        """Each channel's heading, or ""."""
        return [self._call("channel", channel)[0] for channel in range(self._call("shape")[0])]

    @property
    def units(self) -> list[str]:
        """Each channel's unit, as far as the file gave it, or ""."""
        return [self._call("channel", channel)[1] for channel in range(self._call("shape")[0])]

    @overload
    def spectral_acceleration(
        self, period: float, damping: float = 0.05, *, channel: int = 0
    ) -> float: ...

    @overload
    def spectral_acceleration(
        self, period: Sequence[float] | Array, damping: float = 0.05, *, channel: int = 0
    ) -> Array: ...

    def spectral_acceleration(
        self, period: ArrayLike, damping: float = 0.05, *, channel: int = 0
    ) -> float | Array:
        """(2 pi / period)^2 times a linear oscillator's peak, in the record's unit.

        A period of 0 gives the record's own peak, and several periods give a response spectrum.
        """
        return for_each(
            "period", period, lambda one: self._call("spectral_acceleration", channel, one, damping)
        )

    def resample(self, *, steps: int | None = None, dt: float, factor: float = 1.0) -> Array:
        """The record times `factor`: straight between its own steps, and 0 after its end.

        Motion that is too fast for `dt` is filtered out first. By default the steps hold the whole
        record. If fewer are given, it warns when `share_cut` exceeds 0.1%.
        """
        channels, own_steps, own_dt = self._call("shape")
        if steps is None:
            steps = 1 + math.floor((own_steps - 1) * own_dt / dt + 1e-9) if dt > 0 else own_steps
        shape = as_count("steps", steps), channels
        values = self._fill("resample", steps, dt, factor, shape=shape)
        if (share := self.share_cut(steps=steps, dt=dt)) > _CUT_WORTH_A_WARNING:
            warnings.warn(
                f"{steps} steps of {dt:g} cut the record short: it lasts {own_steps * own_dt:g}, "
                f"and {share:.1%} of its sum of squares is lost",
                stacklevel=2,
            )
        return values

    def share_cut(self, *, steps: int, dt: float) -> float:
        """The share of a channel's sum of squares that comes after these steps; the largest."""
        return float(self._call("share_cut", steps, dt))


def read_record(
    path: PathLike, *, dt: float | None = None, layout: Literal["columns", "wrapped"] | None = None
) -> Record:
    """Reads a PEER AT2, K-NET or ESM file, or a plain table. Give `dt` if the file has no step.

    `layout` is for a file that does not show its own: "columns" has a line for each step, and
    "wrapped" is one channel that runs on from each line to the next.
    """
    return Record._adopt(call("record_read_as", path, layout or "as_stated", dt or 0))


class GroundMotionSettings(TypedDict, total=False):
    arias_intensity: float | slice
    duration: float | slice
    middle_time: float | slice
    frequency: float | slice
    frequency_rate: float | slice
    damping: float | slice
    corner_frequency: float | slice


class GroundMotion(Handle):
    """Filtered noise whose strength and frequency change in time, in m/s^2.

    Each setting is a number, or the slice of one of the problem's inputs:

        arias_intensity   1.069  m/s
        duration          7.96   s, from 5% to 95% of the intensity
        middle_time       7.78   s, at 45% of it
        frequency         4.66   Hz, the filter's at the middle time
        frequency_rate    -0.09  Hz/s
        damping           0.24   the filter's
        corner_frequency  0.2    Hz, of the high pass
    """

    _kind = "ground_motion"

    def __init__(self, *, steps: int, dt: float, **settings: Unpack[GroundMotionSettings]) -> None:
        self._own(call("ground_motion_create", steps, dt))
        self._steps = int(steps)
        self._configure(settings, GroundMotionSettings.__annotations__)

    def _apply(self, name: str, settings: Mapping[str, Any]) -> None:
        if isinstance(settings[name], slice):
            self._call("set_input", name, as_input(settings[name]))
        else:
            self._call("set_parameter", name, settings[name])

    def generate(self, noise: ArrayLike) -> Array:
        """The acceleration, (steps,), for as many standard normals."""
        return self._fill(
            "generate", as_array("noise", noise, (self._steps,)), shape=(self._steps,)
        )
