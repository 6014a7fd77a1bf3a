"""Cheap problems, with functions that other processes can import."""

import math
import os
import time

import mfss
import numpy as np

QUICK = {"seed": 3, "budget": 60, "phase_one_samples": 20_000, "threads": 1}
EXACT = math.erfc(2.5 / math.sqrt(2)) / 2
STEPS, DT = 128, 0.1


def first_input(samples):
    return samples.inputs[..., 0]


def unit_normal(sample):
    return 0.96 * sample.inputs[0] + 0.28 * sample.inputs[1]


def static_problem(solver=unit_normal, variable=first_input, **options):
    """Fails with the probability EXACT."""
    problem = mfss.Problem(**options)
    problem.add_normal_inputs(2)
    problem.set_stratification_variable(variable, vectorized=True)
    problem.set_high_fidelity(solver, channels=1)
    problem.add_above_limit("sum", channel=0, threshold=2.5)
    return problem


def oscillator():
    return mfss.Modal(frequencies=[0.5], damping=[0.05], participation=[1], shapes=[[1, 0.5]])


def softened(sample):
    return np.tanh(oscillator().respond(sample.load, dt=sample.load_dt))


def dynamic_problem(solver=softened):
    """Its load and its stratification variable are wholly in C."""
    load = mfss.SpectralLoad(channels=1, steps=STEPS, dt=DT)
    load.fit_spectra([0.5, 1.5], [1, 1])
    problem = mfss.Problem()
    problem.set_spectral_load(load)
    problem.set_modal_variable(oscillator(), channel=0)
    problem.set_high_fidelity(solver, channels=2, steps=STEPS, dt=DT)
    problem.add_peak_limit("peak", channel=0, threshold=0.6)
    return problem


def answer(result):
    """All that must repeat to the bit."""
    return result[0].probability, result[0].interval(), [run.sample for run in result.runs]


def plain_answer():
    return answer(mfss.Estimator(static_problem(), **QUICK).run())


def fails_at_first(sample):
    if sample.attempt == 0 and sample.index % 3 == 0:
        raise mfss.RunFailed("no convergence")
    return unit_normal(sample)


def kills_its_worker(sample):
    return os._exit(9) if sample.inputs[0] > 3.2 else unit_normal(sample)


def kills_its_neighbours(sample):
    time.sleep(0.02)
    return os._exit(9) if sample.index == 9 else unit_normal(sample)


def notes_its_process(folder, sample):
    if sample.index == 0:
        os._exit(9)
    (folder / f"{os.getpid()}.{sample.index}").touch()
    return unit_normal(sample)


def divides_by_zero(sample):
    return 1 / 0


class Counted:
    """A solver that records its finished runs, and calls `act` once, in its run number `at`."""

    def __init__(self, at=None, act=None):
        self.finished, self.at, self.act = [], at, act

    def __call__(self, sample):
        if len(self.finished) == self.at:
            self.at = None
            self.act()
        self.finished.append(sample.index)
        return unit_normal(sample)
