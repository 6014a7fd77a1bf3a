"""Spectral loads and modal response against NumPy and SciPy."""

import numpy as np
import pytest
from scipy import signal


def coloured_records(steps, channels):
    rng = np.random.default_rng(steps)
    noise = rng.standard_normal((steps, channels)) @ rng.standard_normal((channels, channels))
    columns = [signal.lfilter([1], [1, -0.2 * c], np.roll(noise[:, c], c)) for c in range(channels)]
    return np.column_stack(columns) + np.arange(channels)


def scipy_spectra(records, dt, segment):
    centred = records - records.mean(axis=0)
    return signal.csd(
        centred[:, :, None], centred[:, None, :], 1 / dt, nperseg=segment, detrend=False, axis=0
    )


def sum_of_cosines(frequencies, spectra, phases, times):
    values, vectors = np.linalg.eigh(spectra.conj())
    modes = phases.shape[1]
    values, vectors = values[:, ::-1][:, :modes], vectors[:, :, ::-1][:, :, :modes]
    vectors = vectors * np.exp(-1j * np.angle(vectors[:, -1:, :]))
    weights = np.sqrt(2 * values * frequencies[0]) * np.exp(1j * phases)
    lines = np.einsum("jcm,jm->jc", vectors, weights)
    return (np.exp(2j * np.pi * np.outer(times, frequencies)) @ lines).real


def generate(native, load, phases, shape):
    history = np.empty(shape)
    native.spectral_load_generate(load, phases, phases.size, history, history.size)
    native.spectral_load_destroy(load)
    return history


@pytest.mark.parametrize(("steps", "segment"), [(4096, 256), (1000, 97), (64, 64), (50, 4)])
def test_welch_equals_scipy(native, steps, segment):
    records = coloured_records(steps, 3)
    _, expected = scipy_spectra(records, 0.02, segment)
    real, imaginary = np.empty((2, *expected.shape))
    native.welch_spectra(3, steps, 0.02, records, segment, real, imaginary, real.size)
    assert np.abs(real + 1j * imaginary - expected).max() < 1e-12 * np.abs(expected).max()


@pytest.mark.parametrize(("modes", "length", "speed"), [(5, 1, 1), (2, 1, 1), (3, 400, 3.5)])
def test_calibrated_load_equals_a_sum_of_cosines(native, modes, length, speed):
    segment, dt, powers = 120, 0.02, np.array([2.0, 2, 3, 2, 2])
    records = coloured_records(3000, 5)
    slowing, gains = length / speed, speed**2 * length**powers
    phases = np.random.default_rng(1).uniform(0, 2 * np.pi, (segment // 2 - 1, modes))
    load = native.new("spectral_load_create", 5, segment + 1, dt * slowing)
    native.spectral_load_set_modes(load, modes)
    native.spectral_load_set_scale(load, length, speed, powers)
    native.spectral_load_fit_records(load, len(records), dt, records, segment)
    history = generate(native, load, phases, (segment + 1, 5))

    frequencies, spectra = scipy_spectra(records * gains, dt * slowing, segment)
    times = np.arange(segment + 1) * dt * slowing
    expected = sum_of_cosines(frequencies[1:-1], spectra[1:-1], phases, times)
    expected += gains * records.mean(axis=0)
    assert np.abs((history - expected) / gains).max() < 1e-7


def test_modal_response_equals_lsim(native):
    rng = np.random.default_rng(2)
    frequencies, damping = np.array([0.28, 0.9, 7.0]), np.array([0.025, 0.0, 1.5])
    participation, shapes = rng.standard_normal((3, 4)), rng.standard_normal((3, 2))
    load, dt, substeps = rng.standard_normal((100, 4)), 0.5, 5
    times = np.linspace(0, 99 * dt, 99 * substeps + 1)
    response = np.empty((len(times), 2))
    modal = native.new("modal_create", 3, 4, 2, frequencies, damping, participation, shapes)
    native.modal_respond(modal, len(load), dt, load, substeps, response, response.size)
    native.modal_destroy(modal)

    expected = np.zeros_like(response)
    for mode, rate in enumerate(2 * np.pi * frequencies):
        force = np.interp(times, times[::substeps], load @ participation[mode])
        _, motion, _ = signal.lsim(([1], [1, 2 * damping[mode] * rate, rate**2]), force, times)
        expected += np.outer(motion, shapes[mode])
    assert np.abs(response - expected).max() < 1e-10 * np.abs(expected).max()
