"""A record's response spectrum, and resampling."""

import mfss
import numpy as np
import pytest
from scipy import signal

pytestmark = pytest.mark.filterwarnings("error")
TIMES = 0.005 * np.arange(4000)
NOISE = np.random.default_rng(3).standard_normal(TIMES.size)
HALF_SINE = np.sin(np.linspace(0, np.pi, 201))


def scipys_spectral_acceleration(ground, dt, period, damping):
    omega, padded = 2 * np.pi / period, np.pad(ground, (0, round(2 * period / dt)))
    system = [omega**2], [1, 2 * damping * omega, omega**2]
    return abs(signal.lsim(system, padded, dt * np.arange(padded.size))[1]).max()


@pytest.mark.parametrize("damping", [0, 0.05, 0.9, 2])
@pytest.mark.parametrize("ground", [HALF_SINE, np.ones(60), NOISE[:300]])
def test_the_peak_may_come_after_the_records_end(ground, damping):
    periods = [0.5, 2, 8, 20]
    expected = [scipys_spectral_acceleration(ground, 0.005, one, damping) for one in periods]
    found = mfss.Record(ground, 0.005).spectral_acceleration(periods, damping)
    assert found == pytest.approx(expected, rel=0.002)


def test_a_spectrum_starts_at_the_grounds_peak():
    record = mfss.Record(np.column_stack([HALF_SINE, -3 * HALF_SINE]), 0.005)
    assert record.spectral_acceleration(8) == pytest.approx(0.457, abs=0.001)
    assert record.spectral_acceleration(0, channel=1) == 3
    assert record.spectral_acceleration(1e-4, channel=1) == pytest.approx(3, rel=1e-3)
    for period, damping in (-1, 0.05), (np.inf, 0.05), (0, -0.1):
        with pytest.raises((mfss.ArgumentError, mfss.NumericalError)):
            record.spectral_acceleration(period, damping)


@pytest.mark.parametrize("phase", [0, 1.5])
@pytest.mark.parametrize(("hertz", "dt"), [(49, 0.02), (99, 0.01), (26, 0.02), (79, 0.0125)])
def test_fast_motion_does_not_turn_into_slow(hertz, dt, phase):
    fast, slow = np.sin(2 * np.pi * hertz * TIMES + phase), np.sin(2 * np.pi * 3 * TIMES)
    resampled = mfss.Record(np.column_stack([fast, fast + slow]), 0.005).resample(dt=dt, factor=2)
    assert mfss.Record(resampled / 2, dt).spectral_acceleration(1) < 0.05
    expected = 2 * np.sin(2 * np.pi * 3 * dt * np.arange(len(resampled)))
    assert resampled[30:-30, 1] == pytest.approx(expected[30:-30], abs=0.005)


def test_filtering_keeps_the_mean_and_the_spectrum():
    record = mfss.Record(NOISE * np.hanning(NOISE.size), 0.005)
    coarse = mfss.Record(record.resample(dt=0.02), 0.02)
    periods = [0.5, 1, 3]
    expected = record.spectral_acceleration(periods)
    assert coarse.spectral_acceleration(periods) == pytest.approx(expected, rel=0.01)
    assert abs(mfss.Record(100 + NOISE, 0.005).resample(dt=0.02) - 100).max() < 2.5


@pytest.mark.parametrize("dt", [0.002, 0.005, 0.0125, 0.02])
def test_a_record_that_the_step_resolves_is_only_interpolated(dt):
    slow = np.sin(2 * np.pi * TIMES)
    found = mfss.Record(slow, 0.005).resample(steps=11000, dt=dt)[:, 0]
    assert found == pytest.approx(np.interp(dt * np.arange(11000), TIMES, slow, right=0), abs=1e-9)


def test_a_cut_is_told():
    record = mfss.Record(np.column_stack([np.zeros(4000), NOISE]), 0.005)
    share = (NOISE[3000:] ** 2).sum() / (NOISE**2).sum()
    assert record.share_cut(steps=750, dt=0.02) == pytest.approx(share)
    assert record.share_cut(steps=1000, dt=0.02) == 0
    with pytest.warns(UserWarning, match=f"{share:.1%}"):
        assert record.resample(steps=750, dt=0.02).shape == (750, 2)
    assert record.resample(dt=0.02).shape == (1000, 2)
