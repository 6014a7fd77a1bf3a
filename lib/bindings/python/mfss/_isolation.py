"""Stands in for a process pool that a run has broken."""

from collections.abc import Callable
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any


class Isolation(Executor):
    """Pools of one worker each, set up as the broken one was. A death then names its task."""

    def __init__(self, broken: Any) -> None:
        self.workers: int = broken._max_workers
        self._setup = broken._mp_context, broken._initializer, broken._initargs
        self._tasks: dict[ProcessPoolExecutor, Future[Any]] = {}

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        for pool, task in list(self._tasks.items()):
            if task.done():
                try:
                    self._tasks[pool] = pool.submit(fn, *args, **kwargs)
                    return self._tasks[pool]
                except BrokenProcessPool:
                    del self._tasks[pool]
        pool = ProcessPoolExecutor(1, *self._setup)
        self._tasks[pool] = pool.submit(fn, *args, **kwargs)
        return self._tasks[pool]

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        for pool in self._tasks:
            pool.shutdown(wait, cancel_futures=cancel_futures)
