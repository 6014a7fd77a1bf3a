"""Turns what a solver returns into the doubles that C takes for its sample."""

import contextlib
from typing import Any

import numpy as np

from ._arrays import Array, as_array, as_partial_response, as_response
from ._errors import ArgumentError, SolverError
from ._library import lib
from ._native import call
from ._response import Response, ResponseLike
from ._sample import response_shape


def _at_due_steps(pointer: Any, response: Response, collapsed: bool) -> Array:
    steps, channels = response_shape(pointer)
    times = as_array("times", () if response.times is None else response.times, ("steps",))
    rows = response.history if len(times) else np.reshape(response.history, (-1, channels))
    values = as_array("the history", rows, (len(times), channels))
    output = np.empty(lib.mfss_sample_output_length(pointer))
    arguments = len(times), times, values, collapsed, output, output.size
    with contextlib.suppress(SolverError):  # it leaves NaN, which makes a failed run
        call("sample_fill_history", pointer, *arguments)
    if collapsed:
        steps = call("sample_collapse", pointer)[1]
    return output[: steps * channels].reshape(steps, channels)


def as_output(pointer: Any, returned: ResponseLike) -> Array:
    """The history that is due, then the scalar outputs."""
    response = returned if isinstance(returned, Response) else Response(returned)
    if response.times is None:
        history = as_response(response.history, response_shape(pointer))
    else:
        history = _at_due_steps(pointer, response, collapsed=False)
    count = lib.mfss_sample_output_length(pointer) - history.size
    if response.scalars is None:
        if count:
            raise ArgumentError(
                f"the response lacks its {count} scalar outputs; return "
                "mfss.Response(history, scalars=...)"
            )
        return history.ravel()
    if not count and np.size(response.scalars):
        raise ArgumentError("the response has scalars; give their count to set_high_fidelity")
    return np.append(history, as_array("the scalar outputs", response.scalars, (count,)))


def as_partial_output(pointer: Any, returned: ResponseLike | None) -> Array:
    """The steps before a collapse, (steps, channels)."""
    if not isinstance(returned, Response):
        return as_partial_response(returned, response_shape(pointer))
    if returned.times is None:
        return as_partial_response(returned.history, response_shape(pointer))
    return _at_due_steps(pointer, returned, collapsed=True)
