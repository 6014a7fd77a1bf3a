"""The bodies of the C callbacks that call the user's model functions."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import as_array
from ._callbacks import call_user, hold_run
from ._errors import ArgumentError, Collapsed, RunFailed
from ._library import lib
from ._outputs import as_output, as_partial_output
from ._response import ResponseLike
from ._sample import Sample, read_sample, view

Model = Callable[[Sample], ArrayLike]
Solver = Callable[[Sample], ResponseLike]
ShapeOf = Callable[[Any], tuple[int, ...]]


def check_callable(function: Any, output: str) -> None:
    if not callable(function):
        raise TypeError(f"{output} needs a function, not {type(function).__name__}")


def as_reason(text: str) -> str:
    """A solver's message may hold anything, and must not stop the study."""
    return text.replace("\0", " ").encode(errors="replace").decode()


def one_value(_pointer: Any) -> tuple[int, ...]:
    return (1,)


def one_value_a_row(pointer: Any) -> tuple[int, ...]:
    return (lib.mfss_sample_count(pointer),)


def values_a_row(pointer: Any) -> tuple[int, ...]:
    rows = lib.mfss_sample_count(pointer)
    return rows, lib.mfss_sample_output_length(pointer) // rows


def model_body(function: Model, output: str, shape_of: ShapeOf) -> Callable[[Any, Any], None]:
    check_callable(function, output)
    batch = shape_of in (one_value_a_row, values_a_row)

    def body(pointer: Any, values: Any) -> None:
        returned = call_user(function, read_sample(pointer, batch=batch))
        shape = shape_of(pointer)
        view(values, shape)[...] = as_array(output, returned, shape)

    return body


def cheap_model_body(model: Solver) -> Callable[[Any, Any], int]:
    check_callable(model, "the low-fidelity response")
    as_solver = solver_body(model)

    def body(pointer: Any, values: Any) -> int:
        if lib.mfss_sample_is_coarse(pointer):
            return as_solver(pointer, values)
        returned = call_user(model, read_sample(pointer))
        try:
            output = as_output(pointer, returned)
        except ArgumentError as error:
            cause = str(error).partition("; if the structure collapsed")[0]  # it may not
            raise ArgumentError(f"the low-fidelity model: {cause}") from None
        view(values, output.shape)[...] = output
        return 0

    return body


def solver_body(solver: Solver) -> Callable[[Any, Any], int]:
    check_callable(solver, "the response")

    def body(pointer: Any, values: Any) -> int:
        try:
            output = as_output(pointer, call_user(solver, read_sample(pointer)))
        except RunFailed as failure:
            if reason := as_reason(str(failure)):
                lib.mfss_sample_set_failure_reason(pointer, reason.encode())
            return 1
        except Collapsed as collapse:
            output = as_partial_output(pointer, collapse.history)
            lib.mfss_sample_set_collapsed(pointer, len(output))
        view(values, output.shape)[...] = output
        hold_run(True)
        return 0

    return body


def quantile_body(distribution: Any) -> Callable[[Any, int], None]:
    quantile = getattr(distribution, "ppf", None) or getattr(distribution, "icdf", distribution)
    check_callable(quantile, "a distribution's quantile")
    if np.size(quantile(np.array([0.5]))) != 1:
        raise ArgumentError("the distribution has array parameters; add each variable by itself")

    def body(values: Any, count: int) -> None:
        own = view(values, (count,))
        quantiles = call_user(quantile, own.copy())
        shape = (count,) if np.ndim(quantiles) else (1,)  # one number is a constant input
        own[...] = as_array("the quantiles", quantiles, shape)

    return body
