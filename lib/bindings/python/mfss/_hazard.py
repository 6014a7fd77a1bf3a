"""A site's hazard curve."""

import numbers
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_array, for_each
from ._errors import ArgumentError
from ._native import Handle, PathLike, call

Axes = Literal["log_log", "semi_log"]
Values = Literal["rates", "probabilities", "return_periods"]
Site = str | int | tuple[float, float] | None


class Hazard(Handle):
    """The annual rate at which an intensity exceeds each value.

    The curve is straight between its points on `axes`: "log_log" suits earthquakes, and "semi_log"
    wind. Events are those above its first intensity; weaker ones are taken to do no harm.
    """

    _kind = "hazard"

    def __init__(
        self, intensities: ArrayLike, annual_rates: ArrayLike, *, axes: Axes = "log_log"
    ) -> None:
        self._own(_create(intensities, annual_rates, "rates", 0, axes))

    @classmethod
    def from_probabilities(
        cls,
        intensities: ArrayLike,
        probabilities: ArrayLike,
        *,
        years: float,
        axes: Axes = "log_log",
    ) -> Self:
        """From the probabilities of exceedance in so many years."""
        return cls._adopt(_create(intensities, probabilities, "probabilities", years, axes))

    @classmethod
    def from_return_periods(
        cls, intensities: ArrayLike, years: ArrayLike, *, axes: Axes = "log_log"
    ) -> Self:
        """From return periods, which are one over the rates."""
        return cls._adopt(_create(intensities, years, "return_periods", 0, axes))

    @classmethod
    def gumbel(cls, mean: float, deviation: float) -> Self:
        """From Gumbel's law of a year's largest intensity."""
        return cls._adopt(call("hazard_create_gumbel", mean, deviation))

    @classmethod
    def extreme_value(cls, location: float, scale: float, shape: float) -> Self:
        """From the generalised extreme-value law. `shape` is minus SciPy's `c`."""
        return cls._adopt(call("hazard_create_extreme_value", location, scale, shape))

    @classmethod
    def read(
        cls,
        path: PathLike,
        *,
        site: Site = None,
        kind: Values | None = None,
        years: float | None = None,
        axes: Axes = "log_log",
    ) -> Self:
        """Reads an OpenQuake or USGS CSV file, or a plain table of intensities and values.

        `site` chooses among several curves: a name, (longitude, latitude), or a number from 0. A
        name is a string even if it is all digits.

        Give `kind`, and `years` for probabilities, where the file does not say.
        """
        which = _site_text(site)
        return cls._adopt(call("hazard_read", path, which, kind or "as_stated", years or 0, axes))

    def rate(self, intensity: ArrayLike) -> float | Array:
        """The annual rate of exceeding an intensity, or each of several."""
        return for_each("intensity", intensity, lambda one: self._call("rate", one))

    def intensity(self, rate: ArrayLike) -> float | Array:
        """The intensity that is exceeded at an annual rate, or at each of several."""
        return for_each("rate", rate, lambda one: self._call("intensity", one))

    @property
    def table(self) -> tuple[Array, Array]:
        """The intensities that it kept, and their annual rates."""
        intensities, rates = np.empty((2, self._call("count")))
        self._call("table", intensities, rates, rates.size)
        return intensities, rates


class Branch(NamedTuple):
    """One curve of a logic tree."""

    name: str
    weight: float
    hazard: Hazard


class Branches(Handle):
    """A logic tree's hazard curves, with weights that add up to 1. Iterate for each Branch."""

    _kind = "branches"

    def __init__(
        self, hazards: Iterable[Hazard], weights: ArrayLike, *, names: Iterable[str] | None = None
    ) -> None:
        curves = list(hazards)
        labels = [f"branch {n}" for n in range(len(curves))] if names is None else list(names)
        if len(labels) != len(curves):
            raise ArgumentError(f"there are {len(labels)} names for {len(curves)} curves")
        self._own(call("branches_create"))
        for branch in zip(
            labels, as_array("weights", weights, (len(curves),)), curves, strict=True
        ):
            self._call("add", *branch)

    @classmethod
    def read(
        cls, path: PathLike, measure: str, *, site: Site = None, axes: Axes = "log_log"
    ) -> Self:
        """Reads OpenQuake's table of weights, such as realizations_44.csv, and the curves by it.

        For the `measure` "PGA" those are hazard_curve-rlz-000-PGA_44.csv and so on. `site` is as in
        Hazard.read.
        """
        return cls._adopt(call("branches_read", path, measure, _site_text(site), axes))

    def __len__(self) -> int:
        return int(self._call("count"))

    def __iter__(self) -> Iterator[Branch]:
        for number in range(len(self)):
            name, weight, pointer = self._call("get", number)
            yield Branch(name, weight, Hazard._adopt(pointer))


def _site_text(site: Site) -> str:
    if isinstance(site, tuple | list):
        return ",".join(repr(float(degrees)) for degrees in site)
    if isinstance(site, numbers.Integral):
        return f"#{site}"
    return "" if site is None else str(site)


def _create(
    intensities: ArrayLike, values: ArrayLike, kind: Values, years: float, axes: Axes
) -> object:
    at = as_array("intensities", intensities, ("count",))
    return call("hazard_create", at.size, at, as_array(kind, values, at.shape), kind, years, axes)
