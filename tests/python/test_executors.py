import collections
import contextlib
import functools
import multiprocessing
import os
import signal
import threading
import time
import traceback
from concurrent.futures import (
    Executor,
    Future,
    InvalidStateError,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)
from concurrent.futures.process import BrokenProcessPool

import dask
import mfss
import pytest
from distributed import Client, KilledWorker, LocalCluster
from small_problems import (
    QUICK,
    Counted,
    answer,
    divides_by_zero,
    fails_at_first,
    kills_its_neighbours,
    kills_its_worker,
    notes_its_process,
    plain_answer,
    static_problem,
)


def check_executor(executor):
    result = mfss.Estimator(static_problem(fails_at_first), retries=1, **QUICK).run(executor)
    assert answer(result) == plain_answer()
    assert result.seconds["solver_calls"] > 0
    with pytest.raises(ZeroDivisionError) as caught:
        mfss.Estimator(static_problem(divides_by_zero), **QUICK).run(executor)
    assert "in divides_by_zero" in "".join(traceback.format_exception(caught.value))


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_process_pool(start):
    with ProcessPoolExecutor(2, multiprocessing.get_context(start)) as pool:
        check_executor(pool)


@contextlib.contextmanager
def dask_client(workers, threads):
    loopback = {"host": "127.0.0.1", "dashboard_address": None}
    # Without a dashboard the scheduler still serves HTTP, by default on every interface.
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(
            n_workers=workers, threads_per_worker=threads, scheduler_kwargs=scheduler, **loopback
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_dask_cluster():
    with dask_client(2, 1) as client:
        check_executor(client.get_executor())
        with pytest.raises(TypeError, match="get_executor"):
            mfss.Estimator(static_problem(), **QUICK).run(client)


def test_samples_in_flight_are_bounded():
    told, in_flight = [0], []

    class Counting(ThreadPoolExecutor):
        def submit(self, *arguments):
            in_flight.append(len(in_flight) + 1 - told[-1])
            return super().submit(*arguments)

    def progress(at):
        if at.event == "solver":
            told.append(at.done)

    with Counting(2) as pool:
        mfss.Estimator(static_problem(), progress=progress, **QUICK).run(pool, in_flight=3)
    assert max(in_flight) == 3


def test_runs_under_way_at_an_error_are_kept():
    counted, lock = Counted(25, lambda: 1 / 0), threading.Lock()

    def solver(sample):
        time.sleep(0.005)
        with lock:
            return counted(sample)

    estimator = mfss.Estimator(static_problem(solver), **QUICK)
    with ThreadPoolExecutor(4) as pool:
        with pytest.raises(ZeroDivisionError):
            estimator.run(pool)
        assert answer(estimator.run(pool)) == plain_answer()
    assert len(counted.finished) == QUICK["budget"]


def test_control_c_does_not_wait_for_a_run():
    released, waits = threading.Event(), []

    def hang():
        time.sleep(0.1)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        waits.append(released.wait(30))

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    solver = Counted(5, hang)
    estimator = mfss.Estimator(static_problem(solver), **QUICK)
    with ThreadPoolExecutor(1) as pool:
        with pytest.raises(KeyboardInterrupt):
            estimator.run(pool)
        released.set()
    signal.signal(signal.SIGINT, before)
    assert waits == [True]
    assert set(solver.finished) - set(estimator.ask()) == set(solver.finished[:5])


def test_a_sample_that_kills_its_worker_is_found_and_fails():
    with ProcessPoolExecutor(2, multiprocessing.get_context("fork")) as pool:
        result = mfss.Estimator(static_problem(kills_its_worker), retries=1, **QUICK).run(pool)
    assert len(result.runs) == QUICK["budget"]
    assert any(run.failed for run in result.runs)
    for run in result.runs:
        assert run.failed == (run.inputs[0] > 3.2)
        assert run.reason == ("the worker process died" if run.failed else "")


def test_a_crash_on_a_dask_worker_fails_none_of_its_other_runs():
    estimator = mfss.Estimator(
        static_problem(kills_its_neighbours), method="monte_carlo", budget=20
    )
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        dask_client(1, 4) as client,
    ):
        runs = estimator.run(client.get_executor()).runs
    assert len(runs) == 20
    assert [run.sample for run in runs if run.failed] == [9]


def test_new_pools_keep_the_limit_on_a_workers_tasks(tmp_path):
    problem = static_problem(functools.partial(notes_its_process, tmp_path))
    with ProcessPoolExecutor(1, max_tasks_per_child=2) as pool:
        runs = mfss.Estimator(problem, method="monte_carlo", budget=6).run(pool).runs
    assert [run.sample for run in runs if run.failed] == [0]
    assert max(collections.Counter(path.stem for path in tmp_path.iterdir()).values()) == 2


def test_a_task_that_dask_gives_up_on_is_a_failed_run():
    class GivingUp(ThreadPoolExecutor):
        def submit(self, work, solver, sample, *rest):
            if sample.inputs[0] <= 3.2:
                return super().submit(work, solver, sample, *rest)
            future = Future()
            future.set_exception(KilledWorker("solve", None, 3))
            return future

    with GivingUp(1) as pool:
        result = mfss.Estimator(static_problem(), **QUICK).run(pool)
    died = [run.reason == "the worker process died" for run in result.runs]
    assert any(died) and died == [run.inputs[0] > 3.2 for run in result.runs]


def test_a_pool_that_cannot_start_blames_no_sample():
    estimator = mfss.Estimator(static_problem(), **QUICK)
    pool = ProcessPoolExecutor(1, multiprocessing.get_context("fork"), os._exit, (1,))
    with pool, pytest.raises(BrokenProcessPool):
        estimator.run(pool)
    assert answer(estimator.run()) == plain_answer()


def test_runs_are_kept_by_an_executor_that_never_says_they_are_running():
    counted, lock = Counted(25, lambda: 1 / 0), threading.Lock()

    class LikeDask(Executor):
        def submit(self, function, *arguments):
            def work():
                time.sleep(0.01)
                with lock, contextlib.suppress(InvalidStateError):
                    try:
                        future.set_result(function(*arguments))
                    except ZeroDivisionError as error:
                        future.set_exception(error)

            future = Future()
            threading.Thread(target=work).start()
            return future

    estimator = mfss.Estimator(static_problem(counted), **QUICK)
    with pytest.raises(ZeroDivisionError):
        estimator.run(LikeDask(), in_flight=4)
    assert answer(estimator.run(LikeDask(), in_flight=4)) == plain_answer()
    assert len(counted.finished) == QUICK["budget"]


def test_a_pool_that_is_shut_down_gives_an_error():
    pool = ThreadPoolExecutor(1)
    solver = Counted(3, lambda: (time.sleep(0.2), pool.shutdown(wait=False, cancel_futures=True)))
    with pytest.raises(mfss.StateError, match="cancelled"):
        mfss.Estimator(static_problem(solver), **QUICK).run(pool, in_flight=100)
