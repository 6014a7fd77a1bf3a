"""The equation of kernels.py, compiled by Numba: as a user would first write it, and with samples
as the fastest index, so that the compiler can use vectors."""

from collections.abc import Callable
from importlib import import_module
from typing import TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
STOREYS, TERMS, LOAD, RATE, FORCE, BEFORE = 6, 26, 7, 8, 14, 20
ZERO, HALF, ONE, TWO, WEAKENING, SOFTENING, BOUND = np.array(
    [0, 0.5, 1, 2, 0.01, 0.02, 100], np.float32
)
Function = TypeVar("Function", bound=Callable[..., object])


def compiled(function: Function) -> Function:
    return cast(Function, import_module("numba").njit(fastmath=True, error_model="numpy")(function))


@compiled
def spring(force: np.float32, rate: np.float32, work: np.float32) -> tuple[np.float32, np.float32]:
    strength = HALF / (ONE + WEAKENING * work)
    after = min(max(force + rate / (ONE + SOFTENING * work), -strength), strength)
    return after, max(work + TWO * (force + after) * rate, ZERO)


@compiled
def one_by_one(weights: Floats, loads: Floats, responses: Floats) -> None:
    """From [samples][steps] to [samples][steps][storeys]."""
    for n in range(len(loads)):
        x, q = loads[n], responses[n]
        signals, work = np.zeros(TERMS, np.float32), np.zeros(STOREYS, np.float32)
        signals[0] = 1
        for t in range(1, len(x) - 1):
            signals[LOAD] = x[t + 1]
            for s in range(STOREYS):
                rate, force = q[t, s] - q[t - 1, s], signals[FORCE + s]
                signals[1 + s], signals[RATE + s], signals[BEFORE + s] = q[t, s], rate, force
                signals[FORCE + s], work[s] = spring(force, rate, work[s])
            for s in range(STOREYS):
                total = q[t, s] + signals[RATE + s]
                for k in range(TERMS):
                    total += weights[k, s] * signals[k]
                q[t + 1, s] = min(max(total, -BOUND), BOUND)


@compiled
def move_storey(signals: Floats, s: int, now: Floats, earlier: Floats, work: Floats) -> None:
    places, rates = signals[1 + s], signals[RATE + s]
    forces, before = signals[FORCE + s], signals[BEFORE + s]
    for n in range(len(now)):
        places[n], rates[n], before[n] = now[n], now[n] - earlier[n], forces[n]
    for n in range(len(now)):
        forces[n], work[n] = spring(forces[n], rates[n], work[n])


@compiled
def in_blocks(weights: Floats, loads: Floats, responses: Floats) -> None:
    """From [blocks][steps][samples] to [blocks][steps][storeys][samples]."""
    _, steps, width = loads.shape
    for block in range(len(loads)):
        x, q = loads[block], responses[block]
        signals, work = np.zeros((TERMS, width), np.float32), np.zeros((STOREYS, width), np.float32)
        signals[0] = 1
        for t in range(1, steps - 1):
            for n in range(width):
                signals[LOAD, n] = x[t + 1, n]
            for s in range(STOREYS):
                move_storey(signals, s, q[t, s], q[t - 1, s], work[s])
            np.dot(weights.T, signals, q[t + 1])
            for s in range(STOREYS):
                now, rates, later = q[t, s], signals[RATE + s], q[t + 1, s]
                for n in range(width):
                    later[n] = min(max(later[n] + now[n] + rates[n], -BOUND), BOUND)
