"""A limit's answers as a function of the design, and the files that show them."""

import json
import math
import runpy
from pathlib import Path

import mfss
import numpy as np
import pytest
from demand_cases import DISPERSION, SLOPE, power_law
from design_cases import (
    INDICES,
    alternatives_problem,
    column_probability,
    column_problem,
    column_width,
)
from scipy import stats

SURE = 0.9999


def run(problem, **settings):
    defaults = {"budget": 120, "seed": 1, "threads": 1, "effort": 0.5}
    return mfss.Estimator(problem, **defaults | settings).run()


def holds(estimate, truth, width):
    return estimate.low <= truth <= estimate.high < width * estimate.low


def designed(margin, *ranges):
    """It fails if a standard normal input is above the margin, a function of the design."""
    problem = mfss.Problem()
    for low, high in ranges:
        problem.add_design_input(low, high)
    problem.add_normal_inputs(1)
    problem.set_high_fidelity(lambda run: run.inputs[-1] - margin(*run.inputs[:-1]), channels=1)
    problem.add_above_limit("failure", channel=0, threshold=0)
    return problem


@pytest.fixture(scope="module")
def column(tmp_path_factory):
    path, problem = tmp_path_factory.mktemp("designs") / "column.study", column_problem()
    problem.set_target_rate(0, 1.35e-3)
    run(problem, study_file=path, budget=100)
    return run(problem, study_file=path, budget=160), path


def test_the_column_is_resolved_over_five_decades(column):
    limit = column[0][0]
    for probability in 0.05, 1.35e-3, 1e-5:
        assert holds(limit.design_for(probability, SURE), column_width(probability), 1.04)
    assert holds(limit.at_design(245, SURE), column_probability(245), 8)
    ratio = column_probability(250) / column_probability(240)
    assert holds(limit.design_ratio(250, 240, SURE), ratio, 10)
    assert limit.design_ratio(240, 240) == pytest.approx((1, 1, 1))


def test_designs_beyond_the_study_get_bounds(column):
    limit = column[0][0]
    assert limit.at_design(160).value > 0.98 and limit.at_design(160).high == 1
    assert limit.at_design(340).low == 0 and limit.at_design(340).high < 1e-5
    with pytest.raises(mfss.NumericalError, match="too seldom"):
        limit.design_ratio(340, 240)
    with pytest.raises(mfss.NumericalError, match="aim_designs"):
        limit.design_for(1e-12)
    with pytest.raises(mfss.ArgumentError, match="width"):
        limit.at_design(351)
    with pytest.raises(mfss.ArgumentError, match="design"):
        limit.at_design([240, 240])
    with pytest.raises(mfss.StateError, match="no hazard"):
        limit.rate_at_design(240)


def test_the_files_show_the_designs(column, tmp_path):
    result, stored = column[0], mfss.read_study(column[1])
    assert stored.design_inputs == [("width", "mm", 150, 350, 0)]
    assert stored[0].at_design(245) == result[0].at_design(245)
    assert "averaged over the designs" in repr(stored)
    stored.write_json(tmp_path / "column.json")
    stored.write_report(tmp_path / "column.html")
    written = json.loads((tmp_path / "column.json").read_text())
    curve, widths = written["limits"][0]["by_design"], written["designs"][0]["values"]
    assert curve["probability"][28] == pytest.approx(result[0].at_design(widths[28]).value)
    assert curve["for_target"]["value"] == result[0].design_for(1.35e-3).value
    assert "Design that meets it" in (tmp_path / "column.html").read_text()


def test_alternatives_that_fail_in_different_ways(tmp_path):
    result = run(alternatives_problem(), budget=160)
    truths = stats.norm.sf(INDICES)
    for number, truth in enumerate(truths):
        assert holds(result[0].at_design(number, SURE), truth, 5)
    assert holds(result[0].design_ratio(2, 0, SURE), truths[2] / truths[0], 8)
    result.write_report(tmp_path / "report.html")
    assert "scheme 2" in (tmp_path / "report.html").read_text()
    with pytest.raises(mfss.ArgumentError, match="alternative's number"):
        result[0].at_design(0.5)
    with pytest.raises(mfss.StateError, match="one design input"):
        result[0].design_for(1e-3)


def test_annual_rates_beside_a_mean():
    def drift(sample):
        intensity, strength, record = sample.inputs
        return intensity * math.exp(DISPERSION * record) / strength

    problem = mfss.Problem()
    problem.add_hazard_input(power_law())
    problem.add_design_input(0.5, 3, name="strength")
    problem.add_normal_inputs(1)
    problem.set_high_fidelity(drift, channels=1)
    problem.add_mean("strength", lambda sample: sample.inputs[1])
    problem.aim_designs(problem.add_above_limit("drift", channel=0, threshold=1), 3e-5, 3e-4)
    result, at_one = run(problem), 1e-4 * math.exp((SLOPE * DISPERSION) ** 2 / 2)
    assert holds(result[0].rate_at_design(1.5, SURE), at_one / 1.5**SLOPE, 4)
    assert holds(result[0].design_for_rate(1e-4, SURE), (at_one / 1e-4) ** (1 / SLOPE), 1.6)
    assert result.means["strength"].value == pytest.approx(1.75, rel=0.2)


@pytest.mark.parametrize("count", [2, 3])
def test_several_design_inputs(count):
    limit = run(designed(lambda *design: 1 + 3 * np.mean(design), *[(0, 1)] * count))[0]
    for design in np.random.default_rng(1).uniform(0.2, 0.8, (3, count)):
        assert holds(limit.at_design(design, SURE), stats.norm.sf(1 + 3 * design.mean()), 8)


def test_a_target_that_is_met_twice_or_never():
    limit = run(designed(lambda design: 4 - 2.5 * math.exp(-(design**2)), (-3, 3)))[0]
    assert holds(limit.at_design(0, SURE), stats.norm.sf(1.5), 2)
    with pytest.raises(mfss.NumericalError, match="more than one"):
        limit.design_for(1e-3)
    with pytest.raises(mfss.NumericalError, match="less often"):
        limit.design_for(0.5)


def test_plain_sampling_gives_designs_too():
    limit = run(designed(lambda design: design, (0, 2)), method="monte_carlo", budget=4000)[0]
    assert holds(limit.at_design(1, SURE), stats.norm.sf(1), 2)


def test_bad_designs_are_refused():
    problem = designed(lambda *design: 3, (0, 1), (0, 1))
    for call, message in [
        (lambda: problem.add_design_input(1, 1), "high - low"),
        (lambda: problem.add_design_input(0, 1, name="input 0"), "already named"),
        (lambda: problem.add_alternatives(1), "alternatives"),
        (lambda: problem.aim_designs(0, 1e-2, 1e-3), "likeliest"),
        (lambda: run(problem, target_cov=0.1), "budget alone"),
        (lambda: (problem.aim_at_rate(0, 1e-3), run(problem)), "aimed at a rate"),
        (lambda: (problem.correlate_inputs(slice(0, 2), np.eye(2)), run(problem)), "correlated"),
    ]:
        with pytest.raises(mfss.ArgumentError, match=message):
            call()
    assert problem.input_count == 3
    problem.add_alternatives(2)
    with pytest.raises(mfss.ArgumentError, match="number of design inputs"):
        problem.add_design_input(0, 1)


def test_the_example_finds_youn_and_chois_optimum():
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples/python/youn_choi.py"))
    # A probability that is off by a third moves its boundary by a tenth of a deviation, 0.03.
    assert example["best"] == pytest.approx([3.4539, 3.2750], abs=0.05)
