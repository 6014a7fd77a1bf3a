"""Hazards that are flat in places, sharp fragilities, and correlated or discrete inputs."""

import math

import mfss
import numpy as np
import pytest
from scipy import stats

SURE = 0.999
LOW, HIGH = np.geomspace(0.01, 5, 30), np.geomspace(0.05, 10, 20)
POWER_LAW = HIGH, 1e-4 * HIGH**-3
TWO_SOURCES = (
    LOW,
    0.2 * stats.lognorm.sf(LOW, 0.3, scale=0.02) + 2e-3 * stats.lognorm.sf(LOW, 0.3, scale=0.8),
)
PLATEAU = [0.05, 0.2, 0.8, 3], [1e-1, 1e-3, 1e-3, 1e-5]
FLOOR = HIGH, [float(f"{rate:.6E}") for rate in 1e-4 * HIGH**-3 * np.exp(-(HIGH**2) / 4) + 2e-6]
FLAT_END = [0.1, 0.3, 1, 2], [2e-2, 2e-3, 5e-5, 5e-5]


def capacity_study(table, median, dispersion, **settings):
    problem = mfss.Problem()
    problem.add_hazard_input(mfss.Hazard(*table))
    problem.add_normal_inputs(1)
    problem.set_high_fidelity(
        lambda sample: sample.inputs[0] / median * math.exp(dispersion * sample.inputs[1]),
        channels=1,
    )
    problem.add_above_limit("demand over capacity", channel=0, threshold=1)
    return mfss.Estimator(problem, threads=1, **settings).run()


def assert_holds(interval, truth, within):
    low, high = interval[-2:]
    assert truth * (1 - within) < low <= truth <= high < truth * (1 + within)


@pytest.mark.parametrize(
    ("table", "median", "within"),
    [(TWO_SOURCES, 0.4, 1.2), (PLATEAU, 0.5, 0.25), (FLOOR, 1.5, 0.1), (FLAT_END, 1.2, 0.1)],
)
def test_flat_stretches_leave_the_fragility_true(table, median, within, tmp_path):
    result = capacity_study(table, median, 0.4, study_file=tmp_path / "study")
    fragility = result[0].fragility(SURE)
    assert fragility.median == pytest.approx(median, rel=min(within, 0.5) / 3)
    assert_holds(fragility.median_interval, median, within)
    assert fragility.dispersion_interval[0] < 0.4 < fragility.dispersion_interval[1]
    assert np.isfinite(fragility.points).all()
    assert max(run.inputs[0] for run in result.runs) < 100
    assert mfss.read_study(tmp_path / "study")[0].fragility().median == fragility.median


def test_no_failure_is_placed_where_there_are_no_events():
    limit = capacity_study(PLATEAU, 0.5, 0.4)[0]
    for share in np.linspace(0.01, 0.99, 197):
        assert not 0.22 < limit.failure_quantile("intensity", share).value < 0.72


def test_a_fragility_that_no_event_shows_is_refused():
    with pytest.raises(mfss.NumericalError, match="flat"):
        capacity_study(PLATEAU, 0.4, 0.05)[0].fragility()


@pytest.mark.parametrize("axes", ["log_log", "semi_log"])
@pytest.mark.parametrize("table", [FLAT_END, FLOOR, PLATEAU, ([1, 2], [1e-3, 0.9999e-3])])
def test_a_table_keeps_its_values_and_its_tail_falls(table, axes):
    intensities, rates = table
    hazard = mfss.Hazard(intensities, rates, axes=axes)
    assert list(hazard.rate(intensities)) == list(rates)
    rare = hazard.intensity(rates[-1] / 100)
    assert intensities[-1] < rare < 101 * intensities[-1]
    assert hazard.rate(rare) == pytest.approx(rates[-1] / 100)


def test_only_a_level_end_changes_its_slope():
    steepest = math.log(2e-3 / 5e-5) / math.log(1 / 0.3)
    assert mfss.Hazard(*FLAT_END).rate([1.5, 4]) == pytest.approx([5e-5, 5e-5 / 2**steepest])
    for slope in 0.8, 1, 2:
        assert mfss.Hazard(HIGH, HIGH**-slope).rate(100) == pytest.approx(100**-slope)


@pytest.mark.parametrize("median", [0.57, 1, 1.03])
def test_a_step_may_have_no_dispersion(median):
    fragility = capacity_study(POWER_LAW, median, 0)[0].fragility()
    assert fragility.dispersion_interval[0] == 0
    assert fragility.dispersion_interval[1] < 0.06
    assert_holds(fragility.median_interval, median, 0.03)


def exact_index(share, threshold):
    """For a standard normal response, of whose variance a factor explains this share."""
    chance = stats.norm.sf(threshold)
    both = stats.norm.expect(
        lambda x: stats.norm.sf((threshold - math.sqrt(share) * x) / math.sqrt(1 - share)) ** 2
    )
    return (both - chance**2) / (chance * (1 - chance))


PAIRS = np.kron([[1, 0.8], [0.8, 1]], np.eye(2))
CHAIN = 0.8 ** abs(np.subtract.outer(range(4), range(4)))


@pytest.mark.parametrize(
    ("first", "correlation", "weights"),
    [
        (0, PAIRS, [1, 1, 0, 0, 0, 0]),
        (2, PAIRS, [0.5, 0, 0, 0, 1, 1]),
        (1, CHAIN, [0.3, 1, 0, 0, 1, 0.3]),
    ],
)
def test_a_groups_index_counts_what_it_tells_of_others(first, correlation, weights):
    covariance = np.eye(6)
    covariance[first : first + 4, first : first + 4] = correlation
    weights = np.divide(weights, math.sqrt(weights @ covariance @ weights))
    problem = mfss.Problem()
    groups = {name: problem.add_normal_inputs(2, name=name) for name in "abc"}
    problem.correlate_inputs(slice(first, first + 4), correlation)
    problem.set_high_fidelity(lambda sample: sample.inputs @ weights, channels=1)
    problem.add_above_limit("sum", channel=0, threshold=3.09)
    found = mfss.Estimator(problem, threads=1).run()[0].sensitivity()
    for name, group in groups.items():
        shared = (covariance @ weights)[group]
        share = min(shared @ np.linalg.solve(covariance[group, group], shared), 1 - 1e-9)
        exact = exact_index(share, 3.09)
        assert found[name].value == pytest.approx(exact, rel=0.2, abs=0.01), name


def category_study(peaks, as_suite, **settings):
    problem = mfss.Problem()
    problem.add_normal_inputs(1, name="scatter")
    if as_suite:
        problem.set_record_suite(peaks[:, None] * np.sin(np.arange(50) * np.pi / 10), dt=0.02)
    else:
        problem.add_inputs(1, stats.randint(0, peaks.size), name="record")
    problem.set_high_fidelity(
        lambda sample: peaks[int(sample.inputs[1])] * math.exp(0.3 * sample.inputs[0]), channels=1
    )
    problem.add_above_limit("peak", channel=0, threshold=3.6)
    return mfss.Estimator(problem, threads=1, **settings).run()[0]


@pytest.mark.parametrize(
    ("count", "strong", "as_suite"),
    [
        (44, [10, 21], True),
        (44, [0, 43], True),
        (300, range(5, 300, 21), True),
        (44, [10, 21], False),
    ],
)
def test_a_categorys_index_is_the_same_in_any_order(count, strong, as_suite, tmp_path):
    peaks = 1 + np.linspace(0, 0.01, count)
    peaks[list(strong)] = 2
    chances = stats.norm.sf(np.log(3.6 / peaks) / 0.3)
    exact = chances.var() / (chances.mean() * (1 - chances.mean()))
    limit = category_study(peaks, as_suite, study_file=tmp_path / "study")
    index = limit.sensitivity(SURE)["record"]
    if as_suite:
        assert_holds(index, exact, 0.45)
    else:  # with no load to tell them by, the models find the strong ones only by chance
        assert index.low <= exact <= index.high < 3 * exact
    assert limit.failure_quantile("record", 0.25).value in strong
    slices = limit.given_failure("record")
    assert slices.of_samples == pytest.approx((slices.ends - slices.starts + 1) / count, rel=0.01)
    assert mfss.read_study(tmp_path / "study")[0].sensitivity(SURE)["record"] == index
