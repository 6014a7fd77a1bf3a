"""The tower's stratification variable, random phases included, against batched NumPy and SciPy.

Both synthesise only the three modal loads, in single precision, and seek the peak every 1/32 s.
The peer draws with NumPy's fastest generator, and libmfss also sorts its values into strata.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from harness import fastest
from native import Native
from numpy.typing import NDArray
from scipy import fft, linalg, signal

Array = NDArray[Any]

FLOORS, STEPS, DT, LINES, LOAD_MODES, MODES, SUBSTEPS = 37, 1201, 0.5, 599, 5, 3, 16
SAMPLES = 4096
HEIGHTS = 6 + 4.0 * np.arange(FLOORS)
FREQUENCIES = np.arange(1, LINES + 1) / 600
ENVELOPE = np.interp(DT * np.arange(STEPS), [0, 60, 480, 540], [0, 1, 1, 0])


@dataclass
class Tower:
    mean: Array
    spectra: Array
    rates: Array
    damping: Array
    participation: Array
    moments: Array


def make_wind() -> tuple[Array, Array]:
    speed, f = 60 * (HEIGHTS / 150) ** 0.22, FREQUENCIES[:, None]
    time = 150 * (HEIGHTS / 150) ** 0.3 / speed
    mean = 0.5 * 1.225 * 1.3 * np.r_[150, np.full(FLOORS - 2, 120), 60] * speed**2
    root = 2 * mean / speed * np.sqrt(4 * 7.8**2 * time / (1 + 70.8 * (f * time) ** 2) ** (5 / 6))
    travel = 2 * np.abs(np.subtract.outer(HEIGHTS, HEIGHTS)) / np.add.outer(speed, speed)
    return mean, root[:, :, None] * root[:, None, :] * np.exp(-10 * f[:, :, None] * travel)


def make_tower() -> Tower:
    springs = 0.25 + 0.75 * np.cumsum(HEIGHTS[::-1])[::-1] / HEIGHTS.sum()
    values, vectors = linalg.eigh_tridiagonal(springs + np.r_[springs[1:], 0], -springs[1:])
    rates = 2 * np.pi * 0.28 * np.sqrt(values[:MODES] / values[0])
    damping = 0.025 * (rates[0] * rates[1] / rates + rates) / (rates[0] + rates[1])
    shapes = np.ascontiguousarray(vectors[:, :MODES].T)  # of unit length, so the mass cancels
    return Tower(*make_wind(), rates, damping, shapes, rates**2 * (shapes @ HEIGHTS))


def make_problem(native: Native, tower: Tower) -> object:
    load = native.new("spectral_load_create", FLOORS, STEPS, DT)
    native.spectral_load_set_modes(load, LOAD_MODES)
    native.spectral_load_set_mean(load, tower.mean, FLOORS)
    native.spectral_load_set_envelope(load, ENVELOPE, STEPS)
    native.spectral_load_fit_spectra(load, LINES, FREQUENCIES, tower.spectra, None)
    modes = tower.rates / (2 * np.pi), tower.damping, tower.participation, tower.moments
    modal = native.new("modal_create", MODES, FLOORS, 1, *modes)
    problem = native.new("problem_create")
    native.problem_set_spectral_load(problem, load)
    native.problem_set_modal_variable(problem, modal, 0, SUBSTEPS)
    native.spectral_load_destroy(load)
    native.modal_destroy(modal)
    return problem


def mode_filter(rate: float, damping: float) -> tuple[Array, Array, Array]:
    """A mode's filter, and the weights that give its substeps from a step's two ends."""
    system = np.zeros((4, 4))  # displacement, velocity, load, and the load's rise over the step
    system[0, 1], system[1, :3], system[2, 3] = 1, (-(rate**2), -2 * damping * rate, 1), 1 / DT
    rows = np.array([linalg.expm(system * DT * s / SUBSTEPS)[0] for s in range(1, SUBSTEPS + 1)])
    ends = np.array([[1, 0, 0, 0], rows[-1], [0, 0, 1, 0], [0, 0, 1, 1]])
    top, bottom, _ = signal.cont2discrete(([1], [1, 2 * damping * rate, rate**2]), DT, "foh")
    return top[0].astype(np.float32), bottom.astype(np.float32), rows @ np.linalg.inv(ends)


class Peer:
    def __init__(self, tower: Tower) -> None:
        values, vectors = np.linalg.eigh(tower.spectra)
        values, vectors = values[:, : -LOAD_MODES - 1 : -1], vectors[..., : -LOAD_MODES - 1 : -1]
        amplitudes = vectors * np.sign(vectors[:, -1:]) * np.sqrt(2 * values / 600)[:, None]
        shares = tower.moments[:, None] * tower.participation
        self.mixing = (shares @ amplitudes / 2).astype(np.float32)
        self.mean = (shares @ tower.mean).astype(np.float32)[:, None]
        self.envelope = ENVELOPE.astype(np.float32)
        self.filters = [mode_filter(*pair) for pair in zip(tower.rates, tower.damping, strict=True)]
        self.between = np.hstack([weights for *_, weights in self.filters]).astype(np.float32)

    def peaks(self, phases: Array) -> Array:
        """From phases of [lines][load modes][samples]."""
        count = phases.shape[-1]
        spectra = np.zeros((count, MODES, LINES + 2), np.complex64)
        spectra[..., 0] = self.mean.T
        spectra.real[..., 1:-1] = (self.mixing @ np.cos(phases)).T
        spectra.imag[..., 1:-1] = (self.mixing @ np.sin(phases)).T
        loads = np.zeros((count, MODES, STEPS), np.float32)  # the storm ends calm
        np.multiply(fft.irfft(spectra, norm="forward"), self.envelope[:-1], out=loads[..., :-1])
        ends = np.empty((count, MODES, 4, STEPS - 1), np.float32)
        ends[:, :, 2], ends[:, :, 3] = loads[..., :-1], loads[..., 1:]
        for mode, (top, bottom, _) in enumerate(self.filters):
            motion = signal.lfilter(top, bottom, loads[:, mode])
            ends[:, mode, 0], ends[:, mode, 1] = motion[:, :-1], motion[:, 1:]
        moment = (self.between @ ends.reshape(count, 4 * MODES, -1)).reshape(count, -1)
        return np.asarray(np.maximum(moment.max(axis=1), -moment.min(axis=1)))

    def draw(self, batch: int, seed: int) -> Array:
        phases = np.random.Generator(np.random.SFC64(seed)).random(
            (LINES, LOAD_MODES, batch), np.float32
        )
        phases *= np.float32(2 * np.pi)
        return self.peaks(phases)


def check_agreement(native: Native, problem: object, peer: Peer) -> None:
    phases, values = np.empty((64, LINES, LOAD_MODES)), np.empty(64)
    native.problem_draw_inputs(problem, 1, 0, len(phases), phases, phases.size)
    native.problem_stratification_values(problem, 1, 0, values, values.size)
    error = np.abs(peer.peaks(phases.transpose(1, 2, 0).astype(np.float32)) / values - 1).max()
    print(f"  the variables differ by {error:.1e} at most")
    if not error < 1e-4:
        raise RuntimeError("libmfss and its peer disagree")


def measure(native: Native, threads: int) -> dict[str, float]:
    tower = make_tower()
    problem, peer = make_problem(native, tower), Peer(tower)
    check_agreement(native, problem, peer)
    stratifier = native.new("stratifier_create")
    native.stratifier_set_threads(stratifier, threads)
    native.stratifier_set_rarest_stratum(stratifier, 0.1)  # needs no subset simulation

    with ThreadPoolExecutor(threads) as pool:

        def run_peer(batch: int) -> None:
            list(pool.map(partial(peer.draw, batch), range(SAMPLES // batch)))

        peers = {
            f"NumPy and SciPy, batches of {b}": partial(run_peer, b) for b in (8, 32, 128, 512)
        }
        ours = partial(native.stratifier_fit_problem, stratifier, problem, 1, SAMPLES)
        times = fastest({"libmfss": ours, **peers})
    native.stratifier_destroy(stratifier)
    native.problem_destroy(problem)
    print(f"  libmfss takes {times['libmfss'] / SAMPLES * 1e6:.1f} microseconds a sample")
    return {"phase1_ratio": min(times[name] for name in peers) / times["libmfss"]}
