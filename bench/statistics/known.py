"""The known cases as Python problems, and seeds that are kept between runs of a benchmark."""

import json
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import mfss
import numpy as np
from mfss._library import ffi
from numpy.typing import NDArray
from studies import CORES, open_problem, results_folder

STEPS = 600


def structure(name: str, channels: int) -> mfss.Problem:
    """Its load and solver stay in C. A Problem cannot be made of a C one in any public way."""
    address, _ = open_problem(name)
    problem = mfss.Problem()
    problem._pointer = ffi.cast("mfss_problem *", address)
    problem._channels, problem._solver = channels, problem.solve
    return problem


def kept(name: str, compute: Callable[[int], list[float]], seed: int) -> list[float]:
    path = results_folder() / f"{name}_{seed}.json"
    if not path.exists():
        path.write_text(json.dumps(compute(seed)))
    return list(json.loads(path.read_text()))


def each_seed(
    name: str, compute: Callable[[int], list[float]], seeds: Iterable[int]
) -> NDArray[np.float64]:
    with ProcessPoolExecutor(CORES) as pool:
        return np.array(list(pool.map(partial(kept, name, compute), seeds)))
