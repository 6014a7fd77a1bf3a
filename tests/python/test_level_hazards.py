"""Release 1.1.0 read a table that levels off in another way, and its studies keep that reading."""

import shutil
from pathlib import Path

import mfss
import numpy as np
import pytest
from level_hazards import BUDGET, DISPERSION, INTENSITIES, STORED_RUNS, TABLES, THRESHOLD, estimator
from scipy import stats

FIXTURES = Path(__file__).parents[1] / "fixtures" / "level_hazards"
WARNING = "begun by release 1.1"


def rate_by_release_1_1(rates):
    """Its last falling stretch goes on."""
    count = len(set(rates))
    logs, log_rates = np.log(INTENSITIES[:count]), np.log(rates[:count])
    slope = (log_rates[-1] - log_rates[-2]) / (logs[-1] - logs[-2])
    at = np.linspace(-3, 3, 6001)
    curve = np.interp(at, [*logs, logs[-1] + 9], [*log_rates, log_rates[-1] + 9 * slope])
    return np.trapezoid(np.exp(curve) * stats.norm.pdf(at, np.log(THRESHOLD), DISPERSION), at)


@pytest.mark.parametrize("name", TABLES)
def test_it_resumes_with_every_run_and_says_how_it_reads_the_curve(name, tmp_path):
    path, calls = shutil.copy(FIXTURES / f"{name}.study", tmp_path), []
    before = mfss.read_study(path).runs
    result = estimator(TABLES[name], path, calls).run()
    assert len(before) == STORED_RUNS
    assert STORED_RUNS + len(calls) == len(result.runs) >= BUDGET - 5
    for old, new in zip(before, result.runs, strict=False):
        assert (old.inputs == new.inputs).all()
        assert old.high_fidelity == new.high_fidelity
    low, high = result[0].rate_interval(0.999)
    assert low < rate_by_release_1_1(TABLES[name]) < high < 10 * low
    if name == "flat":  # a seventh of the failures lie beyond 1.6, and now they would be beyond 6.4
        assert 1.6 < result[0].failure_quantile("intensity", 0.95).high < 6
    for again in result, mfss.read_study(path), estimator(TABLES[name], path, [], 0).run():
        assert again[0].annual_rate == result[0].annual_rate
        assert sum(WARNING in warning for warning in again.warnings) == 1


@pytest.mark.parametrize("name", TABLES)
def test_another_curve_is_still_refused(name, tmp_path):
    path = shutil.copy(FIXTURES / f"{name}.study", tmp_path)
    with pytest.raises(mfss.MismatchError, match="inputs"):
        estimator([0.2, *TABLES[name][1:]], path, []).run()


def test_a_new_study_has_the_present_reading(tmp_path):
    for _ in "begun", "resumed":
        result = estimator(TABLES["flat"], tmp_path / "new.study", []).run()
        assert not any(WARNING in warning for warning in result.warnings)
        assert not any(1.61 < run.inputs[0] < 6.39 for run in result.runs)
