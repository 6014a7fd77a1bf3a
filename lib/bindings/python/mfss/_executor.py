"""Runs a study's solver on a `concurrent.futures` executor, through ask and tell."""

import contextlib
import itertools
import time
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import TYPE_CHECKING, NamedTuple

from numpy.typing import ArrayLike

from ._errors import Collapsed, RunFailed
from ._models import Model
from ._sample import Sample

if TYPE_CHECKING:
    from ._estimator import Estimator


class Outcome(NamedTuple):
    seconds: float
    failed: bool
    response: ArrayLike = ()
    collapsed: bool = False


Flight = dict[Future[Outcome], int]  # each future's sample index


def solve(solver: Model, sample: Sample) -> Outcome:
    """What the executor's workers run."""
    start = time.perf_counter()
    try:
        response = solver(sample)
    except RunFailed:
        return Outcome(time.perf_counter() - start, True)
    except Collapsed as collapse:
        history = () if collapse.history is None else collapse.history
        return Outcome(time.perf_counter() - start, False, history, collapsed=True)
    return Outcome(time.perf_counter() - start, False, response)


def default_in_flight(executor: Executor) -> int:
    """Twice the workers, so that none waits; only the standard pools tell how many they have."""
    return 2 * int(getattr(executor, "_max_workers", 32))


def _tell(estimator: "Estimator", index: int, outcome: Outcome) -> None:
    if outcome.failed:
        estimator.tell_failure(index, seconds=outcome.seconds)
    elif outcome.collapsed:
        estimator.tell_collapse(index, outcome.response, seconds=outcome.seconds)
    else:
        estimator.tell(index, outcome.response, seconds=outcome.seconds)


def _salvage(estimator: "Estimator", flight: Flight) -> None:
    """Keeps the responses that have arrived. One that was told already is refused, harmlessly.

    Failures are left to be run again, since whatever stopped the study may have caused them.
    """
    for future, index in flight.items():
        with contextlib.suppress(Exception):
            if future.done() and future.exception() is None and not future.result().failed:
                _tell(estimator, index, future.result())


def run_wave(
    estimator: "Estimator", indices: list[int], solver: Model, executor: Executor, in_flight: int
) -> None:
    waiting = iter(indices)
    flight: Flight = {}
    try:
        while True:
            for index in itertools.islice(waiting, in_flight - len(flight)):
                flight[executor.submit(solve, solver, estimator.sample(index))] = index
            if not flight:
                return
            for future in wait(flight, return_when=FIRST_COMPLETED).done:
                _tell(estimator, flight[future], future.result())
                del flight[future]
    except BaseException as error:
        try:
            running = [future for future in flight if not future.cancel()]
            # After an error the runs under way are worth waiting for; Ctrl-C must be prompt.
            if isinstance(error, Exception):
                wait(running)
        finally:
            _salvage(estimator, flight)
        raise
