"""What a model function is given."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._arrays import Array
from ._library import ffi, lib


@dataclass(frozen=True, kw_only=True, eq=False)
class Sample:
    """One draw of the random inputs. It owns its arrays, and can be kept or pickled.

    A vectorized stratification variable gets many draws in one: `inputs` and `load` then have a
    first axis more, and `index` is that of the first.
    """

    inputs: Array
    """The random variables, (input_count,)."""
    load: Array | None = None
    """(load steps, load channels); None if this function is not given one."""
    response: Array | None = None
    """(response steps, response channels); None except for a custom limit or a model's fit."""
    load_dt: float = 0.0
    response_dt: float = 0.0
    response_steps: int = 0
    """How many steps the solver must return; with a suite of records, it may differ by sample."""
    index: int = 0
    """With the seed, it fixes the inputs."""
    stratum: int = 0
    """From 0 for the lowest. Only a solver run knows it."""
    attempt: int = 0
    """0 on a solver's first try, then 1, 2, ... on retries."""
    worker: int = 0
    """Which of the estimator's `workers` is calling; always 0 under an executor."""
    coarse: bool = False
    """Whether this run is for the low-fidelity model, in a study with a `cost_budget`."""


def view(pointer: Any, shape: tuple[int, ...]) -> Array:
    """The library's memory itself, which must not outlive the callback."""
    return np.frombuffer(ffi.buffer(pointer, 8 * math.prod(shape))).reshape(shape)


def load_shape(pointer: Any) -> tuple[int, int]:
    return lib.mfss_sample_load_steps(pointer), lib.mfss_sample_load_channels(pointer)


def response_shape(pointer: Any) -> tuple[int, int]:
    return lib.mfss_sample_response_steps(pointer), lib.mfss_sample_response_channels(pointer)


def read_sample(pointer: Any, batch: bool = False) -> Sample:
    rows = (lib.mfss_sample_count(pointer),) if batch else ()
    inputs = view(lib.mfss_sample_inputs(pointer), (*rows, lib.mfss_sample_input_count(pointer)))
    load, response = lib.mfss_sample_load(pointer), lib.mfss_sample_response(pointer)
    return Sample(
        inputs=inputs.copy(),
        load=view(load, rows + load_shape(pointer)).copy() if load else None,
        response=view(response, response_shape(pointer)).copy() if response else None,
        load_dt=lib.mfss_sample_load_dt(pointer),
        response_dt=lib.mfss_sample_response_dt(pointer),
        response_steps=lib.mfss_sample_response_steps(pointer),
        index=lib.mfss_sample_index(pointer),
        stratum=lib.mfss_sample_stratum(pointer),
        attempt=lib.mfss_sample_attempt(pointer),
        worker=lib.mfss_sample_worker(pointer),
        coarse=bool(lib.mfss_sample_is_coarse(pointer)),
    )
