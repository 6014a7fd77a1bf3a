import json
import math

import mfss
import numpy as np
import pytest
from hazard_cases import DISPERSION, INTENSITIES, MEDIAN, SLOPE, exact_rate, hazard_problem
from scipy import integrate, stats
from small_problems import QUICK, static_problem

SURE = 0.999


@pytest.fixture(scope="module")
def result():
    problem = hazard_problem()
    problem.add_above_limit("half", channel=0, threshold=0.5, unit="of capacity")
    problem.set_target_rate(0, 2e-4)
    return mfss.Estimator(problem, budget=300, seed=1, threads=1).run()


def holds(interval, truth):
    return interval[-2] < truth < interval[-1]


def test_tables_give_their_rates():
    power = mfss.Hazard(INTENSITIES[::-1], 1e-4 * INTENSITIES[::-1] ** -3)
    assert power.rate([0.3, 100]) == pytest.approx([1e-4 / 0.3**3, 1e-10], rel=1e-9)
    assert power.intensity(1e-4) == pytest.approx(1)
    by_chance = mfss.Hazard.from_probabilities([0.2, 0.5], [0.1, 0.02], years=50)
    assert 1 / by_chance.table[1] == pytest.approx([474.56, 2474.9], rel=1e-4)
    wind = mfss.Hazard.from_return_periods([30, 40], [10, 1000], axes="semi_log")
    assert wind.rate(35) == pytest.approx(0.01)


@pytest.mark.parametrize("shape", [-0.1, 0, 0.2])
def test_annual_maxima_follow_scipy(shape):
    speeds = np.array([28.0, 35, 50])
    expected = -stats.genextreme(-shape, 25, 4).logcdf(speeds)
    assert mfss.Hazard.extreme_value(25, 4, shape).rate(speeds) == pytest.approx(expected, rel=2e-3)
    law = stats.gumbel_r(25, 4)
    assert mfss.Hazard.gumbel(law.mean(), law.std()).rate(60) == pytest.approx(-law.logcdf(60))


def test_bad_tables_are_refused():
    for intensities, rates in [([1, 2], [1e-3, 1e-2]), ([1], [1e-3]), ([1, 2], [1e-3, math.nan])]:
        with pytest.raises((mfss.ArgumentError, mfss.NumericalError)):
            mfss.Hazard(intensities, rates)
    with pytest.raises(mfss.StateError, match="hazard"):
        mfss.Estimator(static_problem(), **QUICK).run()[0].annual_rate  # noqa: B018


def test_rates_are_the_exact_ones(result):
    limit, rate = result["collapse"], exact_rate()
    assert rate == pytest.approx(9.12657e-5, rel=1e-6)
    assert holds(limit.rate_interval(SURE), rate)
    assert limit.cov < 0.12
    assert limit.return_period == pytest.approx(1 / limit.annual_rate)
    assert limit.probability_in(50) == pytest.approx(-math.expm1(-50 * limit.annual_rate))
    assert limit.reliability_index(50) == pytest.approx(stats.norm.isf(limit.probability_in(50)))
    assert holds(limit.reliability_interval(50, SURE), stats.norm.isf(-math.expm1(-50 * rate)))
    curve = result["half"].rate_curve([0.4, 0.7], SURE)
    assert all(curve.low < rate * curve.levels**-SLOPE)
    assert all(curve.high > rate * curve.levels**-SLOPE)
    assert max(limit.table_shares) < 0.01
    assert not result.warnings


def test_fragility_is_the_exact_one(result):
    fragility = result["collapse"].fragility(SURE)
    assert holds(fragility.median_interval, MEDIAN)
    assert holds(fragility.dispersion_interval, DISPERSION)
    assert fragility(fragility.median) == pytest.approx(0.5)
    assert fragility.points.of_failures.sum() == pytest.approx(1, abs=0.02)
    # Failures come from a normal in the logarithm, shifted by the slope times the variance.
    level = result["collapse"].failure_quantile("record", 0.5, SURE)
    assert holds(level, SLOPE * DISPERSION * 0.8)


def test_sobol_indices_are_the_exact_ones(result):
    """Given one normal, the rate is exp(k b x) times a constant; given the intensity, Phi."""
    chance = exact_rate() / result.event_rate
    exact = {
        name: chance * math.expm1((SLOPE * DISPERSION * share) ** 2)
        for name, share in [("record", 0.8), ("strength", 0.6)]
    }

    def squared_fragility(x):
        density = SLOPE * x ** (-SLOPE - 1) * INTENSITIES[0] ** SLOPE
        return stats.norm.cdf(math.log(x / MEDIAN) / DISPERSION) ** 2 * density

    exact["intensity"] = integrate.quad(squared_fragility, 0.05, 200, points=[1, 5])[0] / chance
    found = result["collapse"].sensitivity(SURE)
    assert list(found) == ["intensity", "record", "strength", "idle"]
    for name, index in exact.items():
        assert holds(found[name], index), name
    assert found["idle"].low == 0


def test_weights_make_the_runs_an_unbiased_sample():
    estimates = []
    for seed in range(12):
        settings = QUICK | {"seed": seed, "low_fidelity": "variable"}
        runs = mfss.Estimator(static_problem(), **settings).run().runs
        estimates.append(sum(run.weight * (run.inputs[0] > 2) for run in runs))
    error = np.std(estimates, ddof=1) / math.sqrt(12)
    assert abs(np.mean(estimates) - stats.norm.sf(2)) < 4 * error < stats.norm.sf(2)


def test_a_table_that_ends_too_soon_is_warned_of():
    problem = mfss.Problem()
    problem.add_hazard_input(mfss.Hazard([0.1, 1], [1e-1, 1e-4]))
    problem.add_normal_inputs(1, 1, 0.01)
    problem.set_high_fidelity(lambda sample: sample.inputs.prod(), channels=1)
    problem.add_above_limit("beyond", channel=0, threshold=1.2)
    short = mfss.Estimator(problem, budget=80, threads=1).run()
    assert short[0].table_shares.beyond == pytest.approx(1, abs=0.05)
    assert any("beyond" in text and "table" in text for text in short.warnings)
    assert holds(short[0].rate_interval(SURE), 1e-4 / 1.2**3)


def test_the_report_leads_with_the_rate(result, tmp_path):
    result.write_report(tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    order = [page.index(words) for words in ["50 years", "Fragility", "What matters", "Settings"]]
    assert order == sorted(order)
    assert "of capacity" in page
    assert "uncertainty" in page
    result.write_json(tmp_path / "r.json")
    risk = json.loads((tmp_path / "r.json").read_text())["limits"][0]["risk"]
    assert risk["annual_rate"]["value"] == result[0].annual_rate
