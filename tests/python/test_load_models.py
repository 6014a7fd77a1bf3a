"""The ready-made loads against closed forms and SciPy."""

import math

import mfss
import numpy as np
import pytest
from scipy import integrate, signal, stats
from small_problems import oscillator

RNG = np.random.default_rng(1)


def histories(load, count):
    return np.array(
        [load.generate(RNG.uniform(0, 2 * np.pi, load.phase_count)) for _ in range(count)]
    )


def test_spectra_hold_their_variances():
    hertz = np.geomspace(1e-6, 1e5, 4000)
    wind = {"deviation": 3, "integral_length": 150, "speed": 30}
    sea = {"significant_height": 8, "peak_period": 12}
    for densities, variance in [
        (mfss.spectra.von_karman(hertz, **wind), 9),
        (mfss.spectra.kaimal(hertz, **wind), 9),
        (mfss.spectra.jonswap(hertz, **sea), 4),
        (mfss.spectra.pierson_moskowitz(hertz, **sea), 4),
        (mfss.spectra.kanai_tajimi(hertz, density=1), np.pi * 2.39 * (1 + 4 * 0.36) / (4 * 0.6)),
    ]:
        assert integrate.trapezoid(densities, hertz) == pytest.approx(variance, rel=5e-3)
    _, soil = signal.freqs([1.2 * 2.39, 2.39**2], [1, 1.2 * 2.39, 2.39**2], hertz)
    _, high = signal.freqs([1, 0, 0], [1, 1.2 * 0.239, 0.239**2], hertz)
    assert mfss.spectra.clough_penzien(hertz, density=2) == pytest.approx(2 * abs(soil * high) ** 2)
    assert mfss.spectra.davenport_coherence([0.3], distance=5, speed=15) == pytest.approx(
        1 / math.e
    )


@pytest.mark.parametrize(
    ("table", "densities", "variance"),
    [
        ("linear", [0.1, 0.1], 0.4),
        ("linear", [0.1, 0.3], 0.8),
        ("log_log", [3, 1], 6 * math.log(3)),
    ],
)
def test_tables_run_as_asked(table, densities, variance):
    load = mfss.SpectralLoad(channels=1, steps=1000, dt=0.02, table=table)
    load.fit_spectra([2, 6], densities)
    assert load.variances.kept[0] == pytest.approx(variance, rel=1e-6)


def test_repeated_eigenvalues_are_fitted():
    for channels in range(3, 24):
        load = mfss.SpectralLoad(channels=channels, steps=16, dt=0.1, modes=2)
        load.fit_spectra([1, 3], [0.3 + 0.7 * np.eye(channels)] * 2)
        kept = load.variances.kept.sum() / load.variances.covered.sum()
        assert kept == pytest.approx((0.3 * channels + 1.4) / channels)


def test_a_translated_load_has_its_moments_and_its_spectrum():
    load = mfss.SpectralLoad(channels=1, steps=4096, dt=0.05, table="linear")
    load.set_moments(skewness=[-0.8], kurtosis=[5])
    hertz = np.linspace(0.01, 9, 400)
    densities = mfss.spectra.kaimal(hertz, deviation=1, integral_length=10, speed=20)
    load.fit_spectra(hertz, densities)
    values = histories(load, 100)[:, :, 0]
    for measure, expected in [(stats.skew, -0.8), (stats.kurtosis, 2)]:
        each = measure(values, axis=1)
        assert measure(values.ravel()) == pytest.approx(expected, abs=4 * each.std() / 10)
    lines, found = signal.welch(values, 20, nperseg=512, detrend=False)
    for low, high in [(0.2, 1), (1, 4), (4, 8)]:
        band = (lines > low) & (lines < high)
        given = np.interp(lines[band], hertz, densities).sum()
        assert found.mean(axis=0)[band].sum() == pytest.approx(given, rel=0.03)
    with pytest.raises(mfss.ArgumentError, match="kurtosis"):
        load.set_moments(skewness=[2], kurtosis=[3])


def test_a_ground_motion_has_its_intensity_duration_and_frequency():
    motion = mfss.GroundMotion(steps=2500, dt=0.01, corner_frequency=0)
    shaken = np.array([motion.generate(RNG.standard_normal(2500)) for _ in range(200)])
    arias = np.pi / (2 * 9.80665) * 0.01 * np.cumsum(shaken**2, axis=1)
    assert arias[:, -1].mean() == pytest.approx(1.069, abs=4 * arias[:, -1].std() / math.sqrt(200))
    early, middle, late = np.searchsorted(
        arias.mean(axis=0) / arias[:, -1].mean(), [0.05, 0.45, 0.95]
    )
    assert (0.01 * (late - early), 0.01 * middle) == pytest.approx((7.96, 7.78), rel=0.03)
    around = shaken[:, 578:979]
    upcrossings = ((around[:, :-1] < 0) & (around[:, 1:] >= 0)).sum(axis=1).mean() / 4
    assert upcrossings == pytest.approx(4.66, rel=0.06)


def test_a_ground_motions_parameter_can_be_an_input():
    problem = mfss.Problem()
    intensity = problem.add_uniform_inputs(1, 1, 5)
    noise = problem.set_ground_motion(
        mfss.GroundMotion(steps=900, dt=0.02, arias_intensity=intensity)
    )
    inputs = problem.draw_inputs(1)[0]
    alone = mfss.GroundMotion(steps=900, dt=0.02, arias_intensity=inputs[0])
    assert problem.sample(inputs).load[:, 0] == pytest.approx(alone.generate(inputs[noise]))


def test_spectral_acceleration_is_scipys():
    ground = np.convolve(RNG.standard_normal(1500), np.hanning(9), "same")
    omega, time = 2 * np.pi / 0.8, 0.01 * np.arange(2000)
    _, moved, _ = signal.lsim(([1], [1, 0.1 * omega, omega**2]), np.pad(ground, (0, 500)), time)
    found = mfss.Record(ground, 0.01).spectral_acceleration(0.8)
    assert found == pytest.approx(omega**2 * abs(moved).max(), rel=0.005)


def gusts():
    load = mfss.SpectralLoad(channels=1, steps=512, dt=0.05, table="linear", mean=[2])
    load.fit_spectra([0.4, 0.6], [1, 1])
    return load


def test_a_scaled_load_keeps_the_modal_variable():
    problem = mfss.Problem()
    size = problem.add_uniform_inputs(1, 1, 3)
    phases = problem.set_spectral_load(gusts())
    problem.scale_load(size, 2)
    problem.set_modal_variable(oscillator(), channel=0)
    for inputs, value in zip(problem.draw_inputs(3), problem.stratification_values(3), strict=True):
        load = problem.sample(inputs).load
        assert load == pytest.approx(inputs[0] / 2 * gusts().generate(inputs[phases]))
        assert value == pytest.approx(
            abs(oscillator().respond(load, dt=0.05)[:, 0]).max(), rel=1e-3
        )


def test_wind_grows_with_the_square_of_its_speed_and_quickens():
    def turbulence(hertz, speed):
        return mfss.spectra.von_karman(hertz, deviation=1, integral_length=40, speed=speed)

    wind = mfss.SpectralLoad(channels=1, steps=2048, dt=0.1, table="linear", mean=[2])
    wind.fit_spectra(np.linspace(0, 5, 2000), turbulence(np.linspace(0, 5, 2000), 20))
    problem = mfss.Problem()
    speed = problem.add_normal_inputs(1, 40, 0)
    problem.set_spectral_load(gusts())
    with pytest.raises(mfss.ArgumentError, match="top third"):
        problem.scale_wind(speed, 20)
    problem.set_spectral_load(wind)
    problem.scale_wind(speed, 20)
    load = problem.sample(problem.draw_inputs(1)[0]).load[:, 0]
    assert load.mean() == pytest.approx(8)
    hertz, found = signal.periodogram(load, 10)
    assert found[2:-1] == pytest.approx(16 * turbulence(hertz[2:-1], 40), rel=0.02)


def test_a_suite_never_solves_the_same_inputs_twice():
    solved = []

    def solver(sample):
        solved.append(tuple(sample.inputs))
        return np.abs(sample.load).max()

    records = RNG.standard_normal((8, 20))
    problem = mfss.Problem()
    problem.set_record_suite(records, dt=0.1)
    problem.scale_load(problem.add_inputs(1, stats.randint(1, 4)))
    problem.set_stratification_variable(lambda samples: samples.inputs[:, 1], vectorized=True)
    problem.set_high_fidelity(solver, channels=1)
    problem.add_above_limit("peak", channel=0, threshold=5)
    limit = mfss.Estimator(problem, budget=80, phase_one_samples=20_000, threads=1).run()[0]
    assert len(set(solved)) == len(solved) <= 24
    low, high = limit.interval(0.999)
    assert low < np.mean(np.outer(abs(records).max(axis=1), [1, 2, 3]) > 5) < high
