"""A power-law hazard and lognormal demands in proportion to the intensity: all is exact."""

import math

import mfss
import numpy as np

SLOPE, DISPERSION = 3, 0.5
INTENSITIES = np.geomspace(0.05, 30, 24)


def power_law(slope: float = SLOPE, scale: float = 1e-4) -> mfss.Hazard:
    return mfss.Hazard(INTENSITIES, scale * INTENSITIES**-slope)


def exact_level(rate: float) -> float:
    return float((1e-4 * math.exp((SLOPE * DISPERSION) ** 2 / 2) / rate) ** (1 / SLOPE))


def demand_problem(threshold: float, collapse: float = math.inf) -> mfss.Problem:
    """Its second channel has the median sqrt(intensity), and the dispersion 0.3."""

    def demands(sample: mfss.Sample) -> list[float]:
        intensity, record, strength, other = sample.inputs[:4]
        drift = intensity * math.exp(DISPERSION * (0.8 * record - 0.6 * strength))
        if drift > collapse:
            raise mfss.Collapsed
        return [drift, math.sqrt(intensity) * math.exp(0.3 * (0.6 * record + 0.8 * other))]

    problem = mfss.Problem()
    problem.add_hazard_input(power_law(), unit="g")
    for name in "record", "strength", "other":
        problem.add_normal_inputs(1, name=name)
    problem.set_high_fidelity(demands, channels=2)
    problem.add_above_limit("drift", channel=0, threshold=threshold)
    return problem
