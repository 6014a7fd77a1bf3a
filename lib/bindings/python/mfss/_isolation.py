"""Stands in for a process pool that a run has broken."""

import contextlib
from collections.abc import Callable
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from typing import Any


@dataclass
class Worker:
    pool: ProcessPoolExecutor
    last_task: Future[Any]
    tasks: int = 1


class Isolation(Executor):
    """Pools of one worker each, set up as the broken one was. A death then names its task."""

    def __init__(self, broken: Any) -> None:
        self.workers: int = broken._max_workers
        self._setup = broken._mp_context, broken._initializer, broken._initargs
        # Counted here, as a pool of one worker can hang when it replaces that worker itself.
        self._most_tasks: int | None = broken._max_tasks_per_child
        self._workers: list[Worker] = []

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        for idle in [worker for worker in self._workers if worker.last_task.done()]:
            if idle.tasks != self._most_tasks:
                with contextlib.suppress(BrokenProcessPool):
                    idle.last_task = idle.pool.submit(fn, *args, **kwargs)
                    idle.tasks += 1
                    return idle.last_task
            self._workers.remove(idle)
            idle.pool.shutdown()
        pool = ProcessPoolExecutor(1, *self._setup)
        self._workers.append(Worker(pool, pool.submit(fn, *args, **kwargs)))
        return self._workers[-1].last_task

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        for worker in self._workers:
            worker.pool.shutdown(wait, cancel_futures=cancel_futures)
