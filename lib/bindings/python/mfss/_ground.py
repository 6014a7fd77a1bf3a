"""Ground motions: recorded, and simulated."""

import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypedDict, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_array, as_columns, for_each
from ._errors import ArgumentError
from ._library import ffi
from ._native import Handle, PathLike, as_count, as_input, call

_CUT_WORTH_A_WARNING = 1e-3
Measure = Literal["geometric_mean", "larger", "rotd50", "rotd100"]


class Record(Handle):
    """A recorded history: `values`, (steps, channels), that are `dt` apart."""

    _kind = "record"

    def __init__(self, values: ArrayLike, dt: float) -> None:
        array = as_columns("values", values, "steps")
        self._own(call("record_create", array.shape[1], len(array), dt, array))

    def __reduce__(self) -> tuple[type, tuple[Array, float]]:  # type: ignore[override]
        return Record, (self.values, self.dt)

    @classmethod
    def join(cls, first: "Record", second: "Record", third: "Record | None" = None) -> "Record":
        """Components as one record, at the shortest of their steps and as long as the longest."""
        return cls._adopt(call("record_join", first, second, ffi.NULL if third is None else third))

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

    def intensity(
        self, period: float, damping: float = 0.05, *, measure: Measure = "geometric_mean"
    ) -> float:
        """The spectral acceleration of the first two channels together, or of the only one.

        "rotd50" and "rotd100" are the median and the largest over all horizontal directions.
        """
        return float(self._call("intensity", measure, period, damping))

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


Motion = Record | Sequence[Record] | ArrayLike


def is_recorded(motion: object) -> bool:
    """Whether it is a Record, or some of them as components."""
    parts = motion if isinstance(motion, list | tuple) else [motion]
    return any(isinstance(part, Record) for part in parts)


def as_record(motion: Any, dt: float | None) -> Record:
    if isinstance(motion, Record):
        return motion
    if not is_recorded(motion):
        if dt is None:
            raise TypeError("a history that is an array needs dt; a Record has its own")
        return Record(motion, dt)
    if len(motion) > 3:
        raise ArgumentError(f"a motion has up to 3 components, not {len(motion)}")
    return Record.join(*motion) if len(motion) > 1 else motion[0]


def check_same_unit(records: Iterable[Record]) -> None:
    stated = [{unit.lower() for unit in record.units if unit} for record in records]
    if len({frozenset(units) for units in stated if units}) > 1:
        raise ArgumentError(
            f"the records are in different units ({', '.join(sorted(set().union(*stated)))}); "
            "give a factor for each, or scale them at a period"
        )


def intensities(records: list[Record], period: float, damping: float, measure: Measure) -> Array:
    values = np.array([record.intensity(period, damping, measure=measure) for record in records])
    if not values.all():
        raise ArgumentError(
            f"record {values.argmin()} has a spectral acceleration of 0, and cannot be scaled"
        )
    return values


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
