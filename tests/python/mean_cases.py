"""Means with exact answers."""

import math

import mfss
import numpy as np
from demand_cases import DISPERSION, SLOPE, demand_problem, exact_level

MEDIANS, DISPERSIONS, LOSSES = (0.6, 1.2, 2.4), (0.3, 0.3, 0.4), (0.05, 0.25, 0.7)


def rate_of_state(median: float, dispersion: float) -> float:
    return float(1e-4 * median**-SLOPE * math.exp(SLOPE**2 * (DISPERSION**2 + dispersion**2) / 2))


def exact_annual_loss() -> float:
    return float(np.dot(LOSSES, list(map(rate_of_state, MEDIANS, DISPERSIONS))))


def loss_problem(draws_damage: bool = False) -> mfss.Problem:
    """Its limit is exceeded 1e-4 times a year."""
    problem = demand_problem(exact_level(1e-4))
    problem.add_loss(
        "loss",
        channels=0,
        medians=MEDIANS,
        dispersions=DISPERSIONS,
        losses=LOSSES,
        draws_damage=draws_damage,
    )
    return problem


def lognormal_problem(spread: float, hidden: float = 0.0, inputs: int = 4) -> mfss.Problem:
    """A lognormal value with the mean 1. The share `hidden` of its variance is past any model."""

    def solve(sample: mfss.Sample) -> float:
        noise = math.sqrt(2) * math.sin(1e3 * sample.inputs[0])
        normal = sample.inputs.sum() / math.sqrt(inputs)
        return float(spread * (math.sqrt(1 - hidden) * normal + math.sqrt(hidden) * noise))

    mean = math.exp(spread**2 * (1 - hidden) / 2) * np.i0(spread * math.sqrt(2 * hidden))

    def value(run: mfss.Sample) -> float:
        assert run.response is not None
        return float(np.exp(run.response[0, 0]) / mean)

    problem = mfss.Problem()
    problem.add_normal_inputs(inputs)
    problem.set_high_fidelity(solve, channels=1)
    problem.add_mean("value", value)
    return problem
