import html
import json
import pickle
import threading
import time
import weakref

import mfss
import numpy as np
import pytest
from small_problems import (
    DT,
    EXACT,
    QUICK,
    STEPS,
    Counted,
    answer,
    divides_by_zero,
    dynamic_problem,
    fails_at_first,
    oscillator,
    plain_answer,
    softened,
    static_problem,
    unit_normal,
)


def test_interval_holds_the_exact_answer():
    result = mfss.Estimator(static_problem(), seed=1, phase_one_samples=100_000).run()
    low, high = result["sum"].interval(0.999)
    assert low < EXACT < high and result[0].cov < 0.25
    assert (result.stop_reason, result.counts["solver_runs"]) == ("budget", 240)
    assert result[-1].exceedance(2.5).value == pytest.approx(result[0].probability)
    assert result[0].level(EXACT).value == pytest.approx(2.5, abs=0.15)
    assert result[0].stratum_parts.sum() == pytest.approx(result[0].figures["raw_probability"])
    assert sum(stratum.probability for stratum in result.strata) == pytest.approx(1)
    with pytest.raises(KeyError):
        result["other"]


def test_study_with_a_surrogate():
    problem = dynamic_problem()
    settings = mfss.Surrogate(
        load_shape=(STEPS, 1), load_dt=DT, response_shape=(STEPS, 2), response_dt=DT, epochs=20
    )
    estimator = mfss.Estimator(problem, surrogate=settings, pool_size=500, **QUICK)
    result = estimator.run()
    run = result.runs[-1]
    sample = estimator.sample(run.sample)
    assert run.high_fidelity == problem.quantities(sample, softened(sample))
    assert run.variable == pytest.approx(np.arctanh(run.high_fidelity[0]), rel=1e-3)
    predicted = estimator.surrogate().predict(sample.load)
    assert np.corrcoef(predicted[:, 0], softened(sample)[:, 0])[0, 1] > 0.9

    estimator.close()
    curve = result[0].curve()
    assert (np.diff(curve.probabilities) <= 0).all() and (curve.low <= curve.high).all()
    assert result[0].checkpoints[-1].probability == result[0].probability
    assert len(result[0].stratum_correlations) == len(result.strata)
    assert result.training_rounds[0].modes >= 1
    assert result.history.high_fidelity.shape == result.history.low_fidelity.shape
    assert result.seconds["training"] > 0 and result.settings["seed"] == "3"


def test_files_and_the_notebook_view(tmp_path):
    problem, name = static_problem(), '<script>"étage"'
    problem.add_below_limit(name, channel=0, threshold=-1)
    result = mfss.Estimator(problem, **QUICK).run()
    result.write_json(tmp_path / "a.json")
    result.write_csv(tmp_path / "a.csv")
    result.write_report(tmp_path / "a.html")
    limit = json.loads((tmp_path / "a.json").read_text())["limits"][1]
    assert (limit["name"], limit["probability"]) == (name, pytest.approx(result[name].probability))
    assert "étage" in (tmp_path / "a.csv").read_text() and name in str(result)
    inline = result._repr_html_().split('srcdoc="')[1].split('"')[0]
    assert html.unescape(inline) == (tmp_path / "a.html").read_text()
    with pytest.raises(mfss.FileError):
        result.write_json(tmp_path / "missing" / "a.json")


def test_ask_and_tell_give_the_same_answer():
    problem = static_problem(None)
    estimator = mfss.Estimator(problem, **QUICK)
    with pytest.raises(mfss.StateError, match="no solver"):
        estimator.run()
    seed, lacking = estimator.ask_phase_one()
    values = problem.stratification_values(len(lacking), seed=seed, first=lacking.start)
    estimator.tell_phase_one(lacking.start, values, shared=True)
    while indices := estimator.ask():
        for index in reversed(indices):
            sample = pickle.loads(pickle.dumps(estimator.sample(index)))
            estimator.tell(index, unit_normal(sample), seconds=2)
    assert answer(estimator.result()) == plain_answer()
    assert estimator.result().seconds["solver_calls"] == 2 * QUICK["budget"]


def test_workers_retries_and_scalar_variables_change_nothing():
    problem = static_problem(fails_at_first, reentrant=True)
    problem.set_stratification_variable(lambda sample: sample.inputs[0])
    assert answer(mfss.Estimator(problem, workers=3, retries=1, **QUICK).run()) == plain_answer()


def test_failed_runs_follow_the_policy():
    result = mfss.Estimator(static_problem(fails_at_first), **QUICK).run()
    assert [run.failed for run in result.runs] == [run.sample % 3 == 0 for run in result.runs]
    assert result.warnings
    with pytest.raises(mfss.SolverError):
        mfss.Estimator(static_problem(fails_at_first), failure_policy="stops", **QUICK).run()


def test_own_cheap_model_is_used():
    problem = static_problem()
    problem.set_low_fidelity(lambda sample: 0.9 * unit_normal(sample))
    run = mfss.Estimator(problem, low_fidelity="caller", pool_size=500, **QUICK).run().runs[-1]
    assert run.low_fidelity == pytest.approx(0.9 * run.high_fidelity)
    beside_kriging = mfss.Estimator(problem, pool_size=500, **QUICK).run()
    assert beside_kriging[0].models["caller"].correlation == pytest.approx(1, abs=0.01)


def test_estimator_keeps_its_own_copy_of_the_problem():
    problem = static_problem(lambda sample: unit_normal(sample))
    estimator = mfss.Estimator(problem, **QUICK)
    problem.set_high_fidelity(divides_by_zero, channels=5)
    del problem
    assert answer(estimator.run()) == plain_answer()


def test_study_file_resumes_and_unlocks(tmp_path):
    settings = {**QUICK, "study_file": tmp_path / "study.mfss"}
    solver = Counted(25, lambda: 1 / 0)
    with mfss.Estimator(static_problem(solver), **settings) as first:
        with pytest.raises(ZeroDivisionError):
            first.run()
        with pytest.raises(mfss.BusyError):
            mfss.Estimator(static_problem(), **settings).run()
    with pytest.raises(mfss.StateError, match="closed"):
        first.run()
    second = mfss.Estimator(static_problem(solver), **settings)
    assert answer(second.run()) == plain_answer()
    assert len(solver.finished) == QUICK["budget"]

    alive = weakref.ref(second)
    del second
    assert alive() is None  # with no help from the cycle collector
    with pytest.raises(mfss.MismatchError):
        mfss.Estimator(static_problem(), model_tag="other", **settings).run()


def test_progress_reaches_a_function_or_a_bar(capsys):
    seen = []
    mfss.Estimator(static_problem(), progress=seen.append, **QUICK).run()
    assert {("phase_one", 20_000, 20_000, ""), ("solver", 60, 60, "")} <= set(seen)
    assert capsys.readouterr() == ("", "")
    mfss.Estimator(static_problem(), progress=True, **QUICK).run()
    assert "60/60" in capsys.readouterr().err


def test_strata_keep_the_methods_own_rule():
    def bounds(**settings):
        result = mfss.Estimator(static_problem(), method="mfss", **QUICK | settings).run()
        return [stratum.high for stratum in result.strata]

    assert bounds(strata=4) == bounds(strata=4, bounds_rule="equal_squared")
    assert bounds(strata=4) != bounds(strata=4, bounds_rule="geometric")
    assert bounds(bounds=[0, 2]) == [0, 2, np.inf]


@pytest.mark.parametrize(
    ("setting", "error", "message"),
    [
        ({"bugdet": 5}, TypeError, "bugdet"),
        ({"budget": -1}, ValueError, "budget"),
        ({"budget": 0}, mfss.ArgumentError, "budget"),
        ({"budget": 2.5}, TypeError, "integer"),
        ({"method": "best"}, ValueError, "guided, monte_carlo"),
        ({"target_cov": "0.1"}, TypeError, "number"),
        ({"model_tag": "a\0b"}, ValueError, "null"),
        ({"surrogate": oscillator()}, TypeError, "mfss.Surrogate, not Modal"),
    ],
)
def test_bad_settings_are_named(setting, error, message):
    with pytest.raises(error, match=message):
        mfss.Estimator(static_problem(), **setting)


@pytest.mark.parametrize("method", ["close", "result", "run"])
def test_running_estimator_refuses_other_calls(method):
    estimator = mfss.Estimator(static_problem(lambda _: getattr(estimator, method)()), **QUICK)
    with pytest.raises(mfss.StateError):
        estimator.run()


def test_gil_is_released_and_a_handle_in_use_cannot_change():
    problem, refusals = dynamic_problem(), 0
    thread = threading.Thread(target=problem.stratification_values, args=(500_000,))
    thread.start()
    while thread.is_alive() and not problem._calls:
        time.sleep(0.001)
    while thread.is_alive():
        try:
            problem.set_curve_range(0, 0.1, 0.5)
        except mfss.StateError:
            refusals += 1
        time.sleep(0.001)
    assert refusals > 3
