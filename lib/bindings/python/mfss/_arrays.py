"""Turns what the caller gives into the arrays that C takes."""

import numbers
from collections.abc import Callable, Sized

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import ArgumentError

Array = NDArray[np.float64]
Shape = tuple[int | str, ...]  # a name stands for any length


def _with_unit_axes(given: tuple[int, ...], shape: Shape) -> tuple[int, ...]:
    """Puts back axes of length 1 that were left out, as in a history of one channel."""
    lengths = list(given)
    missing = len(shape) - len(given)
    units = [axis for axis, length in enumerate(shape) if length == 1]
    if 0 < missing <= len(units):
        for axis in units[-missing:]:
            lengths.insert(axis, 1)
    return tuple(lengths)


def _is_masked(value: object) -> bool:
    if isinstance(value, list | tuple):
        return any(_is_masked(part) for part in value if not isinstance(part, float))
    return isinstance(value, np.ma.MaskedArray) and bool(np.ma.is_masked(value))


def refuse_mask(name: str, value: object) -> None:
    """What lies under a mask is no data, and `numpy.asarray` would expose it."""
    if _is_masked(value):
        raise ArgumentError(
            f"{name} has masked values; fill them or leave them out, and for a structure that "
            "collapsed, raise mfss.Collapsed with the steps that it reached"
        )


def as_array(name: str, value: ArrayLike, shape: Shape) -> Array:
    """Row-major doubles of this shape, copied only if need be."""
    refuse_mask(name, value)
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ArgumentError(f"{name} is not an array: {error}") from None
    if array.dtype.kind == "O":  # as from pandas' nullable types
        for item in array.flat:
            if not isinstance(item, numbers.Real):
                raise TypeError(f"{name} must hold real numbers, not {item!r:.40}")
    elif array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    given = _with_unit_axes(array.shape, shape)
    if len(given) != len(shape) or any(
        not isinstance(needed, str) and needed != length
        for needed, length in zip(shape, given, strict=True)
    ):
        wanted = str(shape).replace("'", "")
        hint = "; is it transposed?" if given[::-1] == shape else ""
        raise ArgumentError(f"{name} has shape {array.shape}, but must have shape {wanted}{hint}")
    return np.require(array.reshape(given), np.float64, ["C", "A"])


def as_response(value: ArrayLike, shape: tuple[int, int]) -> Array:
    """A solver's whole history."""
    try:
        return as_array("the response", value, shape)
    except ArgumentError as error:
        try:
            steps = len(as_partial_response(value, shape))
        except ArgumentError:
            raise error from None
        raise ArgumentError(
            f"{error}; if the structure collapsed after {steps} steps, say so: raise "
            "mfss.Collapsed(history) in the solver, or call tell_collapse"
        ) from None


def as_partial_response(value: ArrayLike | None, shape: tuple[int, int]) -> Array:
    """The steps before a collapse, of which there may be none."""
    steps, channels = shape
    if value is None or (isinstance(value, Sized) and np.iterable(value) and len(value) == 0):
        return np.empty((0, channels))
    rows = 1 if steps == 1 else "steps"
    history = as_array("the history before the collapse", value, (rows, channels))
    if len(history) > steps:
        raise ArgumentError(f"the history before the collapse has {len(history)} of {steps} steps")
    return history


def as_optional_array(name: str, value: ArrayLike | None, shape: Shape) -> Array | None:
    return None if value is None else as_array(name, value, shape)


def as_columns(name: str, value: ArrayLike, rows: int | str) -> Array:
    """Any number of channels; a one-dimensional array is one channel."""
    return as_array(name, value, (rows, 1 if np.ndim(value) == 1 else "channels"))


def as_indices(name: str, value: ArrayLike) -> NDArray[np.uintp]:
    refuse_mask(name, value)
    array = np.asarray(value)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu") or (array < 0).any():
        raise ArgumentError(f"{name} must be a list of indices from 0, not {value!r}")
    return array.astype(np.uintp)


def for_each(name: str, given: ArrayLike, function: Callable[[float], float]) -> float | Array:
    """A function of one number, or of each of an array of them."""
    values = np.array([function(one) for one in as_array(name, given, np.shape(given)).flat])
    return values.reshape(np.shape(given)) if np.ndim(given) else float(values[0])
