"""A limit's answers as a function of the design."""

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_array
from ._risk import Estimate, Risk


def _as_design(design: ArrayLike, length: int | str = "design inputs") -> Array:
    return as_array("the design", np.atleast_1d(design), (length,))


class Designs(Risk):
    """The part of a Limit that needs design inputs. A design is a value for each of them."""

    def _at(self, design: ArrayLike, annual: bool, confidence: float) -> Estimate:
        values = _as_design(design)
        return Estimate(*self._call("at_design", values, values.size, annual, confidence))

    def at_design(self, value: ArrayLike, confidence: float = 0.95) -> Estimate:
        """The probability at a design: with a hazard, in one event.

        If it is too rare for the study, `low` is 0, and only `high` is to be relied on.
        """
        return self._at(value, False, confidence)

    def rate_at_design(self, value: ArrayLike, confidence: float = 0.95) -> Estimate:
        """The annual rate at a design."""
        return self._at(value, True, confidence)

    def design_for(self, probability: float, confidence: float = 0.95) -> Estimate:
        """The value of the one design input that gives this probability, in one event."""
        return Estimate(*self._call("design_for", probability, False, confidence))

    def design_for_rate(self, rate: float, confidence: float = 0.95) -> Estimate:
        """The value of the one design input that gives this annual rate."""
        return Estimate(*self._call("design_for", rate, True, confidence))

    def design_ratio(
        self, design: ArrayLike, other: ArrayLike, confidence: float = 0.95
    ) -> Estimate:
        """The probability or rate at `design`, over that at `other`."""
        values = _as_design(design)
        others = _as_design(other, values.size)
        return Estimate(*self._call("design_ratio", values, others, values.size, confidence))
