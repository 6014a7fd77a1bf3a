"""Means, the built-in loss and fatigue, and the files that show them."""

import json
import math

import mfss
import numpy as np
import pytest
from demand_cases import demand_problem, exact_level
from mean_cases import (
    DISPERSIONS,
    MEDIANS,
    exact_annual_loss,
    lognormal_problem,
    loss_problem,
    rate_of_state,
)
from scipy import stats

SURE = 0.9999


def run(problem, **settings):
    defaults = {"budget": 100, "seed": 1, "threads": 1, "effort": 0.2}
    return mfss.Estimator(problem, **defaults | settings).run()


def holds(interval, truth, width=2.0):
    return interval[0] <= truth <= interval[1] < width * interval[0]


def plain(solve=lambda sample: sample.inputs.sum(), channels=1, steps=1):
    problem = mfss.Problem()
    problem.add_normal_inputs(2)
    problem.set_high_fidelity(solve, channels=channels, steps=steps, dt=1.0)
    return problem


def value_of(sample):
    return sample.response[0, 0]


def test_an_annual_loss_beside_a_limit_and_in_every_file(tmp_path):
    result = run(loss_problem(), budget=160, study_file=tmp_path / "loss.study")
    loss = result.means["loss"]
    assert len(result) == 1 and holds(result[0].rate_interval(SURE), 1e-4)
    assert holds(loss.annual_interval(SURE), exact_annual_loss())
    assert loss.annual == pytest.approx(loss.value * result.event_rate)
    stored = mfss.read_study(tmp_path / "loss.study")
    assert repr(stored) == repr(result) and not result.warnings
    stored.write_json(tmp_path / "loss.json")
    stored.write_report(tmp_path / "loss.html")
    [written] = json.loads((tmp_path / "loss.json").read_text())["means"]
    assert written["annual"]["value"] == loss.annual
    assert "<h2>Means</h2>" in (tmp_path / "loss.html").read_text()
    assert result.runs[0].high_fidelity.shape == (2,)


def test_drawn_damage_has_the_exact_exceedance_curve():
    loss = run(loss_problem(draws_damage=True), budget=200).means["loss"]
    assert holds(loss.annual_interval(SURE), exact_annual_loss(), 5)
    curve = loss.rate_curve([0.01, 0.1], SURE)
    for low, high, median, dispersion in zip(*curve[2:], MEDIANS, DISPERSIONS, strict=False):
        assert holds((low, high), rate_of_state(median, dispersion), 8)


def test_a_heavy_tail_is_unbiased_and_its_intervals_hold():
    means = [run(lognormal_problem(1.5, 0.1), seed=seed).means["value"] for seed in range(12)]
    values = [mean.value for mean in means]
    assert abs(np.mean(values) - 1) < 4 * stats.sem(values) and np.std(values) < 0.15
    assert sum(holds(mean.interval(), 1, 3) for mean in means) >= 9


@pytest.mark.parametrize("method", ["guided", "monte_carlo", "gss", "mfss"])
def test_a_signed_mean_by_each_method_with_no_limit(method, tmp_path):
    problem = plain()
    problem.set_stratification_variable(lambda sample: sample.inputs[0])
    problem.add_mean("shifted", lambda sample: value_of(sample) - 3)
    sizes = {} if method in ("guided", "monte_carlo") else {"phase_one_samples": 20000}
    result = run(problem, method=method, budget=200 if sizes else 80, **sizes)
    low, high = result.means["shifted"].interval(SURE)
    assert result and len(result) == 0 and low < -3 < high < low + 8
    result.write_report(tmp_path / "report.html")
    result.write_csv(tmp_path / "curves.csv")
    assert "Expected values" in (tmp_path / "report.html").read_text()


def test_the_value_of_a_collapse_can_be_given_afterwards(tmp_path):
    calls = []

    def solve(sample):
        calls.append(sample.index)
        if sample.inputs[0] > 3:
            raise mfss.Collapsed
        return sample.inputs[0]

    def study(at_collapse):
        problem = plain(solve)
        problem.add_mean("cost", lambda sample: 1 + value_of(sample) / 10, at_collapse=at_collapse)
        return run(problem, study_file=tmp_path / "cost.study")

    without = study(None)
    assert "at_collapse" in without.warnings[0]
    with pytest.raises(mfss.StateError, match="at_collapse"):
        without.means["cost"].interval()
    truth = stats.norm.cdf(3) - stats.norm.pdf(3) / 10 + 1000 * stats.norm.sf(3)
    assert holds(study(1000).means["cost"].interval(SURE), truth, 20) and len(calls) == 100


def test_a_mean_that_only_rare_runs_make():
    problem = plain()
    problem.add_above_limit("far", channel=0, threshold=4 * math.sqrt(2))
    problem.add_mean("excess", lambda sample: max(value_of(sample) / math.sqrt(2) - 4, 0))
    truth = stats.norm.pdf(4) - 4 * stats.norm.sf(4)
    assert holds(run(problem, budget=160).means["excess"].interval(SURE), truth, 10)


def test_a_mean_is_added_to_a_finished_study(tmp_path):
    problem = demand_problem(exact_level(1e-4))
    before = run(problem, study_file=tmp_path / "later.study")[0].probability
    result = run(loss_problem(), study_file=tmp_path / "later.study")
    assert result[0].probability == before
    assert holds(result.means["loss"].annual_interval(SURE), exact_annual_loss(), 30)


def test_a_target_cov_holds_for_a_mean():
    result = run(lognormal_problem(1, 0.2), budget=2000, target_cov=0.05)
    assert result.stop_reason == "target_cov" and result.counts["solver_runs"] < 1000
    assert holds(result.means["value"].interval(SURE), 1, 1.8)


def test_warnings_of_one_value_and_of_a_table_that_starts_high():
    problem = demand_problem(exact_level(1e-4))
    problem.add_mean("nothing", lambda sample: 0.0)
    problem.add_mean("drift", value_of)
    result = run(problem)
    assert result.means["nothing"].interval() == (0, math.inf)
    assert '"nothing" the same value' in result.warnings[0]
    assert 'starts too high for "drift"' in result.warnings[1]


def damage_of(series, exponent=3):
    problem = plain(lambda sample: series, steps=len(series))
    problem.add_fatigue("damage", channel=0, exponent=exponent)
    return problem.quantities(problem.sample([0, 0]), np.reshape(series, (-1, 1)))[0]


def by_three_points(series, exponent):
    """ASTM E1049's rainflow counting, which reads one point fewer than the library's."""
    series = series[np.append(True, np.diff(series) != 0)]
    turns = np.concatenate([[True], np.diff(np.sign(np.diff(series))) != 0, [True]])
    stack, total = [], 0
    for value in series[turns]:
        stack.append(value)
        while len(stack) > 2 and abs(value - stack[-2]) >= (size := abs(stack[-2] - stack[-3])):
            total += size**exponent / (2 if len(stack) == 3 else 1)
            del stack[-3 : -2 if len(stack) == 3 else -1]
    return total + np.sum(np.abs(np.diff(stack)) ** exponent) / 2


def test_rainflow_counting():
    assert damage_of([-2, 1, -3, 5, -1, 3, -4, 4, -2]) == 1094
    assert damage_of([2, 2, 2]) == 0
    random = np.random.default_rng(1)
    for _ in range(30):
        series = np.round(3 * random.standard_normal(60)).cumsum()
        assert damage_of(series, 4.5) == pytest.approx(by_three_points(series, 4.5))


def test_the_equivalent_load_is_the_root_of_the_mean():
    wave = np.tile([1.0, -1.0], 6)[:11]
    problem = plain(lambda sample: wave * math.exp(0.3 * sample.inputs[0]), steps=11)
    problem.add_fatigue("damage", channel=0, exponent=4, constant=1e6)
    load = run(problem).means["damage"].equivalent_load(5, SURE)
    assert holds(load[1:], 2 * math.exp(4 * 0.3**2 / 2), 1.1)


def test_limits_keep_their_numbers_and_bad_means_are_refused():
    problem = plain(channels=2)
    assert problem.add_mean("first", value_of) == 0
    assert problem.add_peak_limit("peak", channel=1, threshold=1, unit="m") == 0
    assert list(problem.quantities(problem.sample([0, 0]), [[2, -3]])) == [3, 2]
    states = {"medians": [1, 2], "dispersions": 0.3, "losses": [1, 1]}
    for call, message in [
        (lambda: problem.add_mean("first", value_of), "already named"),
        (lambda: problem.add_mean("b", value_of, at_collapse=math.inf), "at_collapse"),
        (lambda: problem.set_target_rate(1, 1e-3), "limit"),
        (lambda: problem.add_loss("b", channels=2, **states), "no channel 2"),
        (lambda: problem.add_loss("b", channels=0, **states | {"medians": 0}), "median"),
        (lambda: problem.add_loss("b", channels=0, **states | {"losses": [1] * 3}), "shapes"),
        (lambda: problem.add_fatigue("b", weights=[0, 0], exponent=3), "all zero"),
        (lambda: problem.add_fatigue("b", channel=0, exponent=0), "exponent"),
    ]:
        with pytest.raises(mfss.ArgumentError, match=message):
            call()
    assert (problem.limit_count, problem.mean_count) == (1, 1)
