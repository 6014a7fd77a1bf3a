"""Ground motions: recorded, and simulated."""

from collections.abc import Mapping
from typing import Any, TypedDict, Unpack

from numpy.typing import ArrayLike

from ._arrays import Array, as_array, as_columns
from ._native import Handle, PathLike, as_count, as_input, call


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

    def spectral_acceleration(
        self, period: float, damping: float = 0.05, *, channel: int = 0
    ) -> float:
        """(2 pi / period)^2 times a linear oscillator's peak, in the record's unit."""
        return float(self._call("spectral_acceleration", channel, period, damping))

    def resample(self, *, steps: int, dt: float, factor: float = 1.0) -> Array:
        """The record times `factor`: straight between its own steps, and 0 after its end."""
        shape = as_count("steps", steps), self._call("shape")[0]
        return self._fill("resample", steps, dt, factor, shape=shape)


def read_record(path: PathLike, *, dt: float | None = None) -> Record:
    """Reads a PEER AT2 file, or a plain table. Give `dt` if the file has no time."""
    return Record._adopt(call("record_read", path, dt or 0))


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
