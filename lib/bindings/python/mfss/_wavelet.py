"""Daubechies wavelets."""

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_columns
from ._native import Handle, call


class Wavelet(Handle):
    """PyWavelets' "db<order>" in its mode "symmetric", along the first axis.

    A history is (steps, channels), or (steps,) for one channel; what comes back has as many axes.
    """

    _kind = "wavelet"

    def __init__(self, order: int) -> None:
        self._own(call("wavelet_create", order))
        self._order = order

    @property
    def filter(self) -> Array:
        """The scaling filter, whose taps sum to sqrt 2."""
        return self._fill("filter", shape=(2 * self._order,))

    def rows(self, *, steps: int, level: int) -> tuple[int, int]:
        """The rows of the approximation at a level, and those of the whole decomposition."""
        approximation, total = self._call("rows", steps, level)
        return approximation, total

    def _transform(self, name: str, array: Array, steps: int, level: int, rows: int) -> Array:
        channels = array.shape[1]
        return self._fill(name, channels, steps, level, array, shape=(rows, channels))

    def _analyse(self, name: str, history: ArrayLike, level: int, whole: bool) -> Array:
        array = as_columns("history", history, "steps")
        rows = self.rows(steps=len(array), level=level)[whole]
        output = self._transform(name, array, len(array), level, rows)
        return output[:, 0] if np.ndim(history) == 1 else output

    def _restore(self, name: str, given: ArrayLike, steps: int, level: int, whole: bool) -> Array:
        array = as_columns("coefficients", given, self.rows(steps=steps, level=level)[whole])
        output = self._transform(name, array, steps, level, steps)
        return output[:, 0] if np.ndim(given) == 1 else output

    def decompose(self, history: ArrayLike, *, level: int) -> Array:
        """The approximation, then the details from `level` down to 1, in one array."""
        return self._analyse("decompose", history, level, whole=True)

    def reconstruct(self, coefficients: ArrayLike, *, steps: int, level: int) -> Array:
        """The history that `decompose` was given."""
        return self._restore("reconstruct", coefficients, steps, level, whole=True)

    def approximate(self, history: ArrayLike, *, level: int) -> Array:
        """The approximation alone."""
        return self._analyse("approximate", history, level, whole=False)

    def expand(self, approximation: ArrayLike, *, steps: int, level: int) -> Array:
        """The history that an approximation gives when all details are zero."""
        return self._restore("expand", approximation, steps, level, whole=False)

    def choose_level(self, history: ArrayLike, *, energy: float = 0.99) -> int:
        """The deepest level whose approximation keeps this share of the energy about the mean."""
        array = as_columns("history", history, "steps")
        return int(self._call("choose_level", array.shape[1], len(array), array, energy))
