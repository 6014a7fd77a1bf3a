"""A power-law hazard and a lognormal demand that collapses above 1: every answer is exact."""

import math

import mfss
import numpy as np

SLOPE, MEDIAN, DISPERSION = 3, 1.5, 0.5
SHARES = {"record": 0.8, "strength": 0.6, "idle": 0.0}  # of the dispersion
INTENSITIES = np.geomspace(0.05, 30, 24)


def exact_rate(
    scale: float = 1e-4, median: float = MEDIAN, dispersion: float = DISPERSION
) -> float:
    return scale * median**-SLOPE * math.exp((SLOPE * dispersion) ** 2 / 2)


def hazard_problem(
    scale: float = 1e-4, median: float = MEDIAN, dispersion: float = DISPERSION
) -> mfss.Problem:
    def demand(sample: mfss.Sample) -> float:
        scatter = dispersion * np.dot(list(SHARES.values()), sample.inputs[1:])
        value = float(sample.inputs[0]) / median * math.exp(scatter)
        if value > 1:
            raise mfss.Collapsed
        return value

    problem = mfss.Problem()
    problem.add_hazard_input(mfss.Hazard(INTENSITIES, scale * INTENSITIES**-SLOPE), unit="g")
    for name in SHARES:
        problem.add_normal_inputs(1, name=name)
    problem.set_high_fidelity(demand, channels=1)
    problem.add_collapse_limit()
    return problem
