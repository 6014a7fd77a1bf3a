"""Levels at a rate, other hazard curves, demands at an intensity, and the files that show them."""

import json
import math
import re
import warnings

import mfss
import numpy as np
import pytest
from demand_cases import DISPERSION, INTENSITIES, demand_problem, exact_level, power_law
from scipy import stats

RATE, SURE, COLLAPSE = 1e-4, 0.9999, 3.0
SLOPES, WEIGHTS = [2.4, 3, 3.6], [0.3, 0.5, 0.2]


def run(problem, **settings):
    return mfss.Estimator(problem, **{"budget": 120, "seed": 1, "threads": 1} | settings).run()


def exact_rate(level, slope):
    return 1e-4 * level**-slope * math.exp((slope * DISPERSION) ** 2 / 2)


def holds(estimate, truth):
    return estimate.low <= truth <= estimate.high < 3 * estimate.low


def whole_problem():
    problem = demand_problem(exact_level(RATE) / 3, COLLAPSE)
    problem.aim_at_rate(0, RATE)
    problem.set_title("Shed <b>")
    problem.set_hazard_branches(mfss.Branches(map(power_law, SLOPES), WEIGHTS))
    return problem


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("answers") / "whole.study"


@pytest.fixture(scope="module")
def result(path):
    return run(whole_problem(), study_file=path)


def files_of(result, folder):
    result.write_json(folder / "result.json")
    result.write_report(folder / "report.html")
    return json.loads((folder / "result.json").read_text()), (folder / "report.html").read_text()


def test_a_guess_too_low_finds_the_level(result):
    level = result[0].level_at_rate(RATE, SURE)
    assert level.low <= exact_level(RATE) <= level.high < 1.4 * level.low
    assert result[0].threshold == pytest.approx(level.value)
    assert result[0].level(RATE / result.event_rate, SURE) == level
    assert result.warnings == []


@pytest.mark.parametrize("kind", ["above", "below"])
def test_a_guess_too_far_finds_the_level_of_a_probability(kind):
    sign, problem = 1 if kind == "above" else -1, mfss.Problem()
    problem.add_normal_inputs(2)
    problem.set_high_fidelity(lambda sample: sample.inputs @ [0.6, 0.8], channels=1)
    getattr(problem, f"add_{kind}_limit")("y", channel=0, threshold=sign * 12)
    problem.aim_at_rate(0, stats.norm.sf(4))
    limit = run(problem, budget=80)[0]
    level = limit.level(stats.norm.sf(4), SURE)
    assert level.low <= sign * 4 <= level.high
    assert level.value == pytest.approx(sign * 4, abs=0.1)  # four errors of 10% in the probability
    with pytest.raises(mfss.StateError, match="no hazard"):
        limit.level_at_rate(RATE)


def test_a_rate_below_that_of_collapse_has_no_level(tmp_path):
    problem = demand_problem(0.5, collapse=1.0)
    problem.aim_at_rate(0, 1e-6)
    result = run(problem, budget=80)
    with pytest.raises(mfss.NumericalError, match="annual rate as low as 1e-06"):
        result[0].level_at_rate(1e-6)
    assert any("was not found" in warning for warning in result.warnings)
    assert "not found" in files_of(result, tmp_path)[1]


def test_a_resumed_study_keeps_its_aim(result, tmp_path):
    def stop(progress):
        if next(steps) == 60:
            raise KeyboardInterrupt

    steps = iter(range(10**6))
    with pytest.raises(KeyboardInterrupt):
        run(whole_problem(), study_file=tmp_path / "cut.study", progress=stop)
    assert (
        run(whole_problem(), study_file=tmp_path / "cut.study")[0].threshold == result[0].threshold
    )


def test_bad_rates_are_refused(result):
    problem = demand_problem(1)
    for rate, words in (475, "return period"), (0, "rate"), (math.nan, "rate"):
        with pytest.raises(mfss.ArgumentError, match=words):
            problem.aim_at_rate(0, rate)
        with pytest.raises(mfss.ArgumentError, match=words):
            result[0].level_at_rate(rate)
    with pytest.raises(mfss.ArgumentError, match="collapse"):
        problem.aim_at_rate(problem.add_collapse_limit(), RATE)


def test_other_curves_give_their_exact_rates(result):
    limit = result[0]
    own = limit.annual_rate, *limit.rate_interval()
    assert limit.rate_under(power_law()) == pytest.approx(own, rel=1e-3)
    assert limit.rate_under(power_law(scale=7e-4)) == pytest.approx(7 * np.array(own), rel=1e-3)
    for slope in SLOPES:
        assert holds(limit.rate_under(power_law(slope), SURE), exact_rate(limit.threshold, slope))


def test_branches_give_the_mean_and_fractiles_of_their_rates(result):
    limit, branches = result[0], result.branches
    rates = np.array([limit.rate_under(branch.hazard).value for branch in branches])
    assert [branch.weight for branch in branches] == WEIGHTS
    assert limit.rate_under(branches).value == pytest.approx(rates @ WEIGHTS)
    for share in 0, 0.16, 0.5, 0.84, 1:
        fractile = limit.fractile_rate(branches, share)
        assert fractile.value == np.quantile(rates, share, weights=WEIGHTS, method="inverted_cdf")
        assert fractile.low < fractile.value < fractile.high
    with pytest.raises(mfss.ArgumentError, match=r"add up to 0\.8"):
        limit.rate_under(mfss.Branches(map(power_law, SLOPES[:2]), WEIGHTS[:2]))


def test_a_curve_that_is_not_covered_is_said_to_be(result):
    limit, rates = result[0], 1e-4 * INTENSITIES**-3
    for part, words in (slice(13, None), "starts above"), (slice(12), "beyond"):
        with pytest.warns(mfss.CoverageWarning, match=words):
            limit.rate_under(mfss.Hazard(INTENSITIES[part], rates[part]))
    with pytest.warns(mfss.CoverageWarning, match="hardly cover"):
        assert limit.rate_under(power_law(1.4), SURE).high > exact_rate(limit.threshold, 1.4)
    for hazard in power_law(0.3), mfss.Hazard(981 * INTENSITIES, rates):
        with pytest.raises(mfss.NumericalError, match="do not cover"):
            limit.rate_under(hazard)


def test_no_slope_gives_a_wrong_rate_in_silence(result):
    for slope in np.arange(0.5, 9, 0.25):
        with warnings.catch_warnings(action="error"):
            try:
                rate = result[0].rate_under(power_law(slope), SURE)
            except (mfss.CoverageWarning, mfss.NumericalError):
                continue
        assert rate.low <= exact_rate(result[0].threshold, slope) <= rate.high, slope


def write_tree(folder, rows="0,A~A,3.0e-01\n1,A~B,5.0e-01\n2,B~A,2.0e-01\n"):
    levels = INTENSITIES[5:]
    for number, slope in enumerate(SLOPES):
        chances = ",".join(f"{own:.9e}" for own in -np.expm1(-50 * 1e-4 * levels**-slope))
        (folder / f"hazard_curve-rlz-{number:03}-SA(1.0)_7.csv").write_text(
            "#,,\"kind='rlz-000', investigation_time=50.0, imt='SA(1.0)'\"\n"
            f"lon,lat,depth,{','.join(f'poe-{level:.9f}' for level in levels)}\n"
            f"10.0,45.0,0.0,{chances}\n"
        )
    (folder / "realizations_7.csv").write_text(
        f'#,,"checksum=1"\nrlz_id,branch_path,weight\n{rows}'
    )
    return folder / "realizations_7.csv"


def test_openquakes_branches_are_read(tmp_path):
    branches = mfss.Branches.read(write_tree(tmp_path), "SA(1.0)", site=(10, 45))
    assert [branch.name for branch in branches] == ["rlz-000 A~A", "rlz-001 A~B", "rlz-002 B~A"]
    for branch, slope, weight in zip(branches, SLOPES, WEIGHTS, strict=True):
        assert branch.weight == weight
        assert branch.hazard.rate(2.0) == pytest.approx(1e-4 * 2**-slope, rel=1e-6)
    with pytest.raises(mfss.FileError, match=r"rlz-000-PGA_7\.csv"):
        mfss.Branches.read(write_tree(tmp_path), "PGA")


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("0,A,0.3\n1,B,0.5\n", "add up to 0.8"),
        ("0,A,0.5\n0,B,0.5\n", "line 4"),
        ("0,A,0.5\n1.5,B,0.5\n", "line 4"),
        ("0,A,1\n1,B,\n", "not a weight"),
        ("0,A,1\n1,B,0,5\n", "columns"),
        ("", "no line names"),
    ],
)
def test_a_damaged_tree_is_refused(tmp_path, rows, words):
    with pytest.raises(mfss.Error, match=words):
        mfss.Branches.read(write_tree(tmp_path, rows), "SA(1.0)")


def test_demands_have_the_distribution_of_those_that_stand(result, tmp_path):
    intensity, file = 1.5, tmp_path / "demands.csv"
    names, units = ["1-PID-1-1", "1-PFA-1-1"], ["rad", "g"]
    collapse = result.write_demands(file, intensity, names=names, units=units, rows=500)
    assert file.read_text().startswith(',"1-PID-1-1","1-PFA-1-1"\nUnits,"rad","g"\n0,')
    logs = np.log(np.loadtxt(file, delimiter=",", skiprows=2)[:, 1:])
    normals = np.random.default_rng(0).standard_normal((100_000, 3))
    exact = np.log([intensity, intensity**0.5]) + normals @ [[0.4, 0.18], [-0.3, 0], [0, 0.24]]
    stands = exact[:, 0] < math.log(COLLAPSE)
    # With no warning there are 50 samples' worth, so these are three standard errors.
    error = 3 / math.sqrt(50)
    assert collapse == pytest.approx(1 - stands.mean(), abs=error * stands.std())
    assert logs.shape == (500, 2)
    assert logs[:, 0].max() <= math.log(COLLAPSE)
    assert (abs(logs.mean(0) - exact[stands].mean(0)) < error * exact[stands].std(0)).all()
    assert logs.std(0) == pytest.approx(exact[stands].std(0), rel=error / math.sqrt(2))
    result.write_demands(file, intensity, rows=500)
    assert file.read_text().startswith(',"drift"\n0,')
    assert np.log(np.loadtxt(file, delimiter=",", skiprows=1)[:, 1]) == pytest.approx(
        logs[:, 0], abs=1e-4
    )


def test_bad_demands_are_refused(result, tmp_path):
    file = tmp_path / "demands.csv"
    with pytest.raises(mfss.NumericalError, match="too few"):
        result.write_demands(file, 100)
    for intensity, given in (0.01, {}), (math.nan, {}), (1, {"names": ["a"]}), (1, {"rows": 0}):
        with pytest.raises(mfss.ArgumentError):
            result.write_demands(file, intensity, **given)
    assert not file.exists()


def test_the_study_file_alone_gives_the_same_files(result, path, tmp_path):
    data, page = files_of(result, tmp_path)
    stored, _ = files_of(mfss.read_study(path), tmp_path)
    for key in "title", "date", "inputs", "hazard", "limits":
        assert stored[key] == data[key]
    limit = data["limits"][0]
    assert tuple(limit["level"].values()) == pytest.approx(result[0].level_at_rate(RATE))
    mean = limit["risk"]["branches"]["mean"]["annual_rate"]
    assert tuple(mean.values()) == result[0].rate_under(result.branches)
    assert (limit["missed_probability"], limit["missed_assumption"]) == result[0].missed()
    assert {model["name"]: model["calls"] for model in limit["models"]} == result.model_calls
    assert data["inputs"][1]["parameters"] == {"mean": 0, "deviation": 1}
    assert re.fullmatch(r"\d{4}-\d\d-\d\d \d\d:\d\d UTC", data["date"])
    for words in (
        "<h1>Shed &#60;b&#62;</h1>",
        "<h2>Levels",
        "<h2>Inputs",
        "class='hazard",
        "84% fra",
    ):
        assert words in page
    assert result[0].missed().assumption in page
    assert "Annual rate" in re.search("<svg class='convergence.*", page)[0]
    assert not re.search("Phase.I|[Ss]trat(a|um)", page)


def test_unknown_runs_are_shown_both_ways_and_a_record_has_no_median(tmp_path):
    def solve(sample):
        if sample.index % 7 == 0:
            raise mfss.RunFailed("time limit")
        return sample.inputs[0] + [0, 1.5, 0][int(sample.inputs[1])]

    problem = mfss.Problem()
    problem.add_normal_inputs(1, name="load")
    problem.add_inputs(1, lambda chance: np.minimum(np.floor(3 * chance), 2), name="record")
    problem.set_high_fidelity(solve, channels=1)
    problem.add_above_limit("y", channel=0, threshold=4)
    result = run(problem, budget=80, failure_policy="unknown")
    data, page = files_of(result, tmp_path)
    safe, exceed = result[0].failed_run_bounds
    assert safe < exceed
    assert data["limits"][0]["probability_if_failed_runs_safe"] == safe
    assert data["limits"][0]["probability_if_failed_runs_exceed"] == exceed
    assert "rate alike. Here are the two extremes" in page
    assert "most often 1<small>" in page
