"""Runs a study's solver on a `concurrent.futures` executor, through ask and tell."""

import contextlib
import queue
import time
import uuid
from collections.abc import Callable, Mapping
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager
from typing import Any, NamedTuple, Protocol

from ._errors import Collapsed, RunFailed, StateError
from ._isolation import Isolation
from ._models import Solver
from ._response import ResponseLike
from ._sample import Sample


class Asker(Protocol):
    """What a Dispatcher needs of an Estimator."""

    def ask(self, at_most: int) -> list[int]: ...
    def sample(self, index: int) -> Sample: ...
    def tell(self, index: int, response: ResponseLike, *, seconds: float) -> None: ...
    def tell_collapse(self, index: int, history: ResponseLike, *, seconds: float) -> None: ...
    def tell_failure(self, index: int, reason: str, *, seconds: float) -> None: ...
    def _recall(self) -> list[int]: ...
    def _dispatching(self, serve: Callable[[], None]) -> AbstractContextManager[None]: ...


class Outcome(NamedTuple):
    seconds: float
    failure: str | None = None
    response: ResponseLike = ()
    collapsed: bool = False


WORKER_DIED = Outcome(0, "the worker process died")


def solve(solver: Solver, sample: Sample) -> Outcome:
    """What the executor's workers run."""
    start = time.perf_counter()
    try:
        response = solver(sample)
    except RunFailed as failure:
        return Outcome(time.perf_counter() - start, str(failure))
    except Collapsed as collapse:
        history = () if collapse.history is None else collapse.history
        return Outcome(time.perf_counter() - start, None, history, collapsed=True)
    return Outcome(time.perf_counter() - start, None, response)


def solve_anew(solver: Solver, sample: Sample, _unique: str) -> Outcome:
    """Dask would answer the same call with the error that it remembers."""
    return solve(solver, sample)


def checked(future: Future[Outcome]) -> Future[Outcome]:
    if future.cancelled():
        raise StateError("the executor cancelled a run; was it shut down?")
    return future


def is_given_up(future: Future[Outcome]) -> bool:
    """Dask raises KilledWorker once several workers have died while they held a task."""
    return type(future.exception()).__name__ == "KilledWorker"


def default_in_flight(executor: Executor, settings: Mapping[str, Any]) -> int:
    """Twice the workers, so that none waits; only the standard pools tell how many they have.

    With overlap, a run that only queues in the executor would count as under way.
    """
    if settings.get("overlap"):
        return int(getattr(executor, "_max_workers", settings.get("workers", 64)))
    return 2 * int(getattr(executor, "_max_workers", 32))


class Dispatcher:
    """Hands out a study's runs, and tells it their outcomes."""

    def __init__(
        self,
        estimator: Asker,
        solver: Solver,
        coarse_model: Solver | None,
        executor: Executor,
        in_flight: int,
    ) -> None:
        self._estimator, self._solver, self._coarse_model = estimator, solver, coarse_model
        self._executor, self._most = executor, in_flight
        self._flight: dict[Future[Outcome], int] = {}  # each future's sample
        self._suspects: list[int] = []
        # `wait` never returns for a future that its pool cancelled; a callback does come.
        self._ended: queue.SimpleQueue[Future[Outcome]] = queue.SimpleQueue()

    def run(self) -> None:
        try:
            while self._estimator._recall():
                try:
                    with self._estimator._dispatching(self._serve):
                        self._run_to_the_end()
                except BrokenProcessPool:
                    if not self._isolate():
                        raise
        except BaseException as error:
            self._abandon(wait_for_runs=isinstance(error, Exception))  # Ctrl-C must be prompt
            raise
        finally:
            if isinstance(self._executor, Isolation):
                self._executor.shutdown(wait=False)

    def _run_to_the_end(self) -> None:
        """Dask gives up on every task of a worker that keeps dying, so each is then run alone."""
        self._fill()
        while self._flight or self._suspects:
            if self._flight:
                self._collect(self._next_ended())
            else:
                self._submit(solve_anew, self._suspects.pop(0), uuid.uuid4().hex)
                self._finish(self._next_ended())
            self._fill()

    def _fill(self) -> None:
        """The last ask, which finds no run or no free worker, may plan the next wave."""
        while indices := self._estimator.ask(at_most=self._most - len(self._flight)):
            for index in indices:
                self._submit(solve, index)

    def _serve(self) -> None:
        while not self._ended.empty():
            if (future := self._ended.get()) in self._flight:
                self._collect(checked(future))
        self._fill()

    def _collect(self, future: Future[Outcome]) -> None:
        if is_given_up(future):
            self._suspects.append(self._flight.pop(future))
        else:
            self._finish(future)

    def _submit(self, work: Callable[..., Outcome], index: int, *more: str) -> None:
        sample = self._estimator.sample(index)
        model = self._coarse_model if sample.coarse else self._solver
        future = self._executor.submit(work, model, sample, *more)
        self._flight[future] = index
        future.add_done_callback(self._ended.put)

    def _next_ended(self) -> Future[Outcome]:
        future = self._ended.get()
        while future not in self._flight:
            future = self._ended.get()
        return checked(future)

    def _finish(self, future: Future[Outcome]) -> None:
        broke_own_pool = isinstance(self._executor, Isolation) and isinstance(
            future.exception(), BrokenProcessPool
        )
        died = broke_own_pool or is_given_up(future)
        self._tell(self._flight[future], WORKER_DIED if died else future.result())
        del self._flight[future]

    def _tell(self, index: int, outcome: Outcome) -> None:
        if outcome.failure is not None:
            self._estimator.tell_failure(index, outcome.failure, seconds=outcome.seconds)
        elif outcome.collapsed:
            self._estimator.tell_collapse(index, outcome.response, seconds=outcome.seconds)
        else:
            self._estimator.tell(index, outcome.response, seconds=outcome.seconds)

    def _isolate(self) -> bool:
        """A pool that broke cannot say which run broke it, so each gets a pool of its own."""
        if not isinstance(self._executor, ProcessPoolExecutor):
            return False
        self._abandon(wait_for_runs=False)
        isolation = self._executor = Isolation(self._executor)
        self._most = min(self._most, isolation.workers)
        # If a worker dies with no run at all, no sample is to blame.
        return isolation.submit(callable, self._solver).exception() is None

    def _abandon(self, wait_for_runs: bool) -> None:
        """Keeps the responses that arrive. One that was told already is refused, harmlessly.

        Failures are left to be run again, since whatever stopped the study may have caused them.
        """
        flight, self._flight = self._flight, {}
        # Other executors, such as Dask's, would also cancel runs that are under way.
        spares_running = isinstance(self._executor, ProcessPoolExecutor | ThreadPoolExecutor)
        try:
            if spares_running or not wait_for_runs:
                for future in flight:
                    future.cancel()
            if wait_for_runs:
                wait([future for future in flight if not future.cancelled()])
        finally:
            for future, index in flight.items():
                with contextlib.suppress(Exception):
                    if future.done() and future.result().failure is None:
                        self._tell(index, future.result())
