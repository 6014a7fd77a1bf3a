"""The handles that work without a study, each against an identity or SciPy."""

import inspect
import re
from pathlib import Path

import mfss
import numpy as np
import pytest
from mfss import _estimator, _gru, _library, _loads, _pod, _stratifier, _surrogate
from scipy import signal
from small_problems import DT, STEPS, oscillator, static_problem


def noise(*shape):
    return np.random.default_rng(1).normal(size=shape)


def reloaded(handle, folder):
    handle.save(folder / "saved")
    return type(handle).load(folder / "saved")


def test_stratifier(tmp_path):
    problem, stratifier = static_problem(), mfss.Stratifier(strata=3, rarest_stratum=0.01)
    stratifier.fit_problem(problem, 20_000, seed=1)
    top = reloaded(stratifier, tmp_path).strata[2]
    assert top.probability == pytest.approx(0.01)
    for index in stratifier.draw(2, 5):
        assert stratifier.inputs(problem, index)[0] == stratifier.value(index) > top.low
    stratifier.configure(bounds=[249.5])
    stratifier.fit_values(range(1000))
    assert [stratum.samples for stratum in stratifier.strata] == [250, 750]


def test_pod(tmp_path):
    snapshots, pod = noise(20, 2) @ noise(2, 5), mfss.Pod(channels=5)
    with pytest.raises(mfss.StateError):
        pod.lift([[1]])
    pod.fit(snapshots)
    pod = reloaded(pod, tmp_path)
    assert pod.singular_values == pytest.approx(np.linalg.svd(snapshots)[1][:2])
    assert pod.project(snapshots) == pytest.approx(snapshots @ pod.basis.T)
    assert pod.lift(pod.project(snapshots)) == pytest.approx(snapshots)
    assert pod.kept_energy == pytest.approx(1)
    with pytest.raises(mfss.NumericalError):
        pod.fit(0 * snapshots)
    with pytest.raises(mfss.FormatError):
        mfss.Gru.load(tmp_path / "saved")


def test_wavelet():
    wavelet, history = mfss.Wavelet(4), noise(101, 2)
    coefficients = wavelet.decompose(history, level=3)
    assert wavelet.reconstruct(coefficients, steps=101, level=3) == pytest.approx(history)
    smooth = np.sin(np.arange(400) / 40)
    level = wavelet.choose_level(smooth)
    short = wavelet.approximate(smooth, level=level)
    assert level > 2 and short.shape == wavelet.rows(steps=400, level=level)[:1]
    assert np.std(wavelet.expand(short, steps=400, level=level) - smooth) < 0.1
    assert wavelet.filter.sum() == pytest.approx(np.sqrt(2))


def test_gru(tmp_path):
    inputs, seen = noise(8, 20, 2), []
    targets = inputs[..., :1] / 2
    gru = mfss.Gru(inputs=2, units=6, outputs=1, epochs=60, learning_rate=(0.05, 0.01), seed=1)
    loss, gradient = gru.gradient(inputs, targets)
    assert loss == pytest.approx(np.mean((gru.predict(inputs) - targets) ** 2), rel=1e-4)
    gru.weights = gru.weights - 0.01 * gradient
    assert gru.gradient(inputs, targets)[0] < loss
    gru.train(inputs, targets, progress=seen.append)
    assert gru.losses[-1, 0] < loss / 10 and seen[-1] == ("training", 60, 60, "")
    assert (reloaded(gru, tmp_path).predict(inputs) == gru.predict(inputs)).all()
    assert (mfss.Gru(**gru.shape, seed=1).weights != mfss.Gru(**gru.shape, seed=2).weights).any()


def test_surrogate(tmp_path):
    shape = {
        "load_shape": (STEPS, 1),
        "load_dt": DT,
        "response_shape": (STEPS, 2),
        "response_dt": DT,
    }
    surrogate = mfss.Surrogate(**shape, epochs=20, wavelet_level=0, parameters=1, load_map=[0])
    *loads, unseen = noise(9, STEPS)
    for number, load in enumerate(loads):
        surrogate.add_run(load, oscillator().respond(load, dt=DT), parameters=[number])
    surrogate.train()
    surrogate = reloaded(surrogate, tmp_path)
    exact = oscillator().respond(unseen, dt=DT)
    assert np.std(surrogate.predict(unseen, parameters=[4]) - exact) < 0.3 * np.std(exact)
    assert (surrogate.shape, surrogate.modes, surrogate.wavelet_level) == (shape, 1, 0)
    with pytest.raises(TypeError, match="together"):
        surrogate.configure(dropout=0.1)


def test_spectral_load():
    records = noise(2000, 2)
    records -= records.mean(axis=0)
    hertz, theirs = signal.csd(*records.T, fs=1 / DT, nperseg=64, detrend=False)
    spectra = mfss.welch_spectra(records, dt=DT, segment=64)
    assert spectra[:, 0, 1] == pytest.approx(theirs)

    spectra[0] *= 2  # as a fit to records does, since only half of that band is above 0 Hz
    by_records, by_spectra = (mfss.SpectralLoad(channels=2, steps=STEPS, dt=DT) for _ in range(2))
    by_records.fit_records(records, dt=DT, segment=64)
    by_spectra.fit_spectra(hertz, spectra)
    phases = np.random.default_rng(1).uniform(0, 2 * np.pi, by_spectra.phase_count)
    history = by_spectra.generate(phases)
    assert by_records.generate(phases) == pytest.approx(history)
    assert history.var(axis=0) == pytest.approx(by_spectra.variances.kept, rel=0.2)

    by_spectra.configure(mean=[1, 2], envelope=np.full(STEPS, 3))
    assert by_spectra.generate(phases) == pytest.approx(3 * (history + [1, 2]))
    by_spectra.configure(length_ratio=2, speed_ratio=2, length_powers=[0, 1])
    by_spectra.fit_spectra(hertz, spectra)
    assert by_spectra.variances.total == pytest.approx(by_records.variances.total * [16, 64])
    assert (by_spectra.mode_count, by_spectra.period) == (2, pytest.approx(STEPS * DT))


def test_modal():
    load, omega = noise(STEPS), np.pi
    _, exact, _ = signal.lsim(([1], [1, 0.1 * omega, omega**2]), load, DT * np.arange(STEPS))
    assert oscillator().respond(load, dt=DT, substeps=2)[::2, 0] == pytest.approx(exact, abs=1e-9)


SETTINGS = {
    mfss.Estimator: _estimator.EstimatorSettings,
    mfss.Gru: _gru.GruSettings,
    mfss.Pod: _pod.PodSettings,
    mfss.SpectralLoad: _loads.SpectralLoadSettings,
    mfss.Stratifier: _stratifier.StratifierSettings,
    mfss.Surrogate: _surrogate.SurrogateSettings,
}


def functions_behind_settings():
    for handle, settings in SETTINGS.items():
        joint = {key: setter for setter, keys in handle._joint_settings.items() for key in keys}
        for name in settings.__annotations__:
            yield f"{handle._kind}_set_{joint.get(name, name)}"


def test_every_setting_is_a_c_function():
    assert set(functions_behind_settings()) <= set(_library.PARAMETERS)


def test_every_c_function_is_reached():
    source = "".join(path.read_text() for path in Path(mfss.__file__).parent.glob("*.py"))
    named = set(re.findall(r'(?:"|lib\.mfss_)(\w+)', source)) | set(dir(mfss.Problem))
    kinds = [own._kind + "_" for own in vars(mfss).values() if hasattr(own, "_kind")]
    reached = {kind + name for kind in ["", *kinds] for name in named | {"destroy"}}
    reached |= {*functions_behind_settings(), "sample_destroy", "problem_add_quantile_inputs"}
    needless = {"status_text", "set_last_error", "record_read"}
    assert set(_library.PARAMETERS) - reached == needless


def test_everything_public_has_a_docstring():
    for name in mfss.__all__:
        public = getattr(mfss, name)
        assert public.__doc__, name
        for key, member in vars(public).items():
            if not key.startswith("_") and (inspect.isfunction(member) or type(member) is property):
                assert member.__doc__, f"{name}.{key}"
