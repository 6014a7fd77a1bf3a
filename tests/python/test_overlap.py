"""Overlap and coarse runs, through ask and tell and on executors."""

import itertools
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import mfss
import pytest
from scipy.stats import norm

TRUTH = norm.sf(2.5)


def response(sample):
    return 0.8 * sample.inputs[0] + 0.6 * sample.inputs[1]


def problem_with(solver, coarse=None):
    problem = mfss.Problem()
    problem.add_normal_inputs(3)
    problem.set_stratification_variable(lambda sample: sample.inputs[:, 0], vectorized=True)
    problem.set_high_fidelity(solver, channels=1, steps=1)
    problem.add_above_limit("y", channel=0, threshold=2.5)
    if coarse:
        problem.set_low_fidelity(coarse)
    return problem


def assert_holds(result):
    low, high = result[0].interval(0.9999)
    assert low < TRUTH < high


def test_ask_hands_out_each_run_once(tmp_path):
    path = tmp_path / "study.mfss"
    study = mfss.Estimator(
        problem_with(response), overlap=True, budget=80, effort=0.1, study_file=path
    )
    held, *out = study.ask(at_most=5)
    assert len(out) == 4 and held in mfss.read_study(path).runs_out
    seen = [held, *out]
    while out:
        index = out.pop(0)
        study.tell(index, response(study.sample(index)))
        new = study.ask(at_most=4 - len(out))
        out += new
        seen += new
    assert len(seen) == len(set(seen)) == 80 and not study.finished
    study.tell(held, response(study.sample(held)))
    assert study.ask() == [] and study.finished
    assert_holds(study.result())


def test_an_executor_goes_on_past_a_straggler():
    calls, released = itertools.count(), threading.Event()

    def solver(sample):
        call = next(calls)
        if call == 50:
            released.set()
        assert call > 0 or released.wait(60)
        return response(sample)

    with ThreadPoolExecutor(4) as pool:
        study = mfss.Estimator(problem_with(solver), overlap=True, budget=80, effort=0.1)
        assert_holds(study.run(pool))
    assert next(calls) == 80


def test_idle_workers_are_warned_of():
    def solver(sample):
        time.sleep(0.03)
        return response(sample)

    result = mfss.Estimator(problem_with(solver), workers=64, budget=40, effort=0.1).run()
    assert any('Set "overlap"' in warning for warning in result.warnings)


@pytest.mark.parametrize("on_executor", [False, True])
def test_coarse_runs_go_to_the_workers(on_executor):
    calls = []

    def solver(sample):
        calls.append(sample.coarse)
        return response(sample)

    def coarse(sample):
        calls.append(sample.coarse)
        if sample.index % 50 == 0:
            raise mfss.RunFailed("no convergence")
        if response(sample) > 3.2:
            raise mfss.Collapsed
        return 0.9 * response(sample)

    settings = {"cost_ratio": 20, "cost_budget": 60, "low_fidelity": "caller", "effort": 0.1}
    with ThreadPoolExecutor(2) as pool:
        study = mfss.Estimator(problem_with(solver, coarse), **settings)
        result = study.run(pool if on_executor else None)
    assert_holds(result)
    assert result.counts["low_fidelity_runs"] == sum(calls) > 0
    assert 59 <= calls.count(False) + sum(calls) / 20 <= 60
    assert f"{sum(calls)} coarse runs" in result.settings["split of the cost"]
