"""Exceptions and signals stop a study, come back whole, and cost no finished run."""

import itertools
import os
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import mfss
import numpy as np
import pytest
from small_problems import (
    QUICK,
    Counted,
    answer,
    divides_by_zero,
    dynamic_problem,
    plain_answer,
    static_problem,
    unit_normal,
)

pytestmark = pytest.mark.filterwarnings("error")  # cffi reports a swallowed exception as one


@pytest.fixture(autouse=True)
def interruptible():
    """A shell's background job starts with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


def press_control_c():
    signal.raise_signal(signal.SIGINT)


def assert_finishes_with_no_run_twice(estimator, solver):
    assert answer(estimator.run()) == plain_answer()
    assert len(solver.finished) == QUICK["budget"]


BROKEN = {
    "solver": lambda p: p.set_high_fidelity(divides_by_zero, channels=1),
    "variable": lambda p: p.set_stratification_variable(divides_by_zero),
    "load": lambda p: p.set_load(divides_by_zero, channels=1, steps=1, dt=0),
    "cheap model": lambda p: p.set_low_fidelity(divides_by_zero),
    "limit": lambda p: p.add_custom_limit("own", quantity=divides_by_zero, threshold=1),
    "quantile": lambda p: p.add_inputs(1, lambda u: u if len(u) == 1 else divides_by_zero(u)),
}


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("model", BROKEN)
def test_exception_comes_back_with_its_traceback(model, workers):
    problem = static_problem()
    BROKEN[model](problem)
    with pytest.raises(ZeroDivisionError) as caught:
        mfss.Estimator(problem, workers=workers, **QUICK).run()
    assert caught.traceback[-1].name == "divides_by_zero"


def test_exception_on_one_of_the_librarys_threads_comes_back():
    def solver(sample):
        time.sleep(0.01)
        return unit_normal(sample) if sample.worker == 0 else divides_by_zero(sample)

    with pytest.raises(ZeroDivisionError):
        mfss.Estimator(static_problem(solver), workers=2, **QUICK).run()


def blame_the_run_for_control_c():
    try:
        press_control_c()
    except BaseException as error:
        raise mfss.RunFailed from error


@pytest.mark.parametrize(
    ("act", "error"),
    [
        (press_control_c, KeyboardInterrupt),
        (blame_the_run_for_control_c, KeyboardInterrupt),
        (sys.exit, SystemExit),
    ],
)
def test_stop_inside_the_solver_keeps_the_earlier_runs(act, error):
    solver = Counted(25, act)
    estimator = mfss.Estimator(static_problem(solver), **QUICK)
    with pytest.raises(error):
        estimator.run()
    assert len(solver.finished) == 25
    assert_finishes_with_no_run_twice(estimator, solver)


def test_progress_function_cancels_by_raising():
    solver = Counted()
    estimator = mfss.Estimator(static_problem(solver), **QUICK)
    estimator.configure(progress=lambda at: at[:2] == ("solver", 30) and 1 / 0)
    with pytest.raises(ZeroDivisionError):
        estimator.run()
    estimator.configure(progress=False)
    assert_finishes_with_no_run_twice(estimator, solver)


@pytest.mark.parametrize("with_executor", [False, True])
def test_control_c_in_a_limit_keeps_the_run_that_it_judges(with_executor):
    solver, calls = Counted(), itertools.count()

    def quantity(sample):
        if next(calls) == 10:
            press_control_c()
        return sample.response[0, 0]

    problem = static_problem(solver)
    problem.add_custom_limit("own", quantity=quantity, threshold=2)
    estimator = mfss.Estimator(problem, **QUICK)
    with ThreadPoolExecutor(1) as pool, pytest.raises(KeyboardInterrupt):
        estimator.run(pool if with_executor else None, in_flight=1)
    assert len(solver.finished) == 11
    estimator.run()
    assert len(solver.finished) == QUICK["budget"]


def test_control_c_at_any_line_between_two_runs_loses_none():
    """A trace function presses it at the n-th line after the solver's return, for every n."""
    solver = Counted()
    estimator = mfss.Estimator(static_problem(solver), **QUICK | {"budget": 200})
    for target in range(150):
        finished, lines = len(solver.finished), itertools.count()

        def trace(frame, event, _, target=target, finished=finished, lines=lines):
            is_ours = "/mfss/_" in frame.f_code.co_filename
            if is_ours and len(solver.finished) > finished and next(lines) == target:
                signal.getsignal(signal.SIGINT)(signal.SIGINT, frame)
            return trace

        with pytest.raises(KeyboardInterrupt):
            sys.settrace(trace)
            try:
                estimator.run()
            finally:
                sys.settrace(None)
        estimator.configure(budget=len(solver.finished) + 200)
    assert len(set(solver.finished)) == len(solver.finished) >= 150


def test_control_c_stops_phase_one_in_c():
    estimator = mfss.Estimator(dynamic_problem(), phase_one_samples=50_000_000, threads=1)
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        estimator.run()
    assert estimator.ask_phase_one()[1].start < 5_000_000


def test_control_c_stops_a_networks_training():
    gru, data = mfss.Gru(inputs=1, units=4, outputs=1, epochs=1_000_000), np.ones((2, 500, 1))
    weights = gru.weights
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        gru.train(data, data)
    assert (gru.weights == weights).all()


def test_two_studies_of_one_problem_keep_their_errors_apart():
    def solver(sample):
        time.sleep(0.001)
        if threading.current_thread().name.startswith("broken"):
            return divides_by_zero(sample)
        return unit_normal(sample)

    problem = static_problem(solver)
    with ThreadPoolExecutor(1, "sound") as one, ThreadPoolExecutor(1, "broken") as other:
        sound, broken = (pool.submit(mfss.Estimator(problem, **QUICK).run) for pool in (one, other))
    assert answer(sound.result()) == plain_answer()
    assert isinstance(broken.exception(), ZeroDivisionError)
