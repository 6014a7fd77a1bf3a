"""Design problems with exact answers."""

import math

import mfss
import numpy as np
from scipy import stats

LOAD = 1.4622e6
COLUMN = {"k": (0.6, 0.1), "E": (1e4, 0.05), "L": (3000, 0.01)}  # means and COVs
_VARIANCES = np.log1p(np.square([cov for _, cov in COLUMN.values()]))
_POWERS = np.array([1, 1, -2])
_DEVIATION = math.sqrt(_POWERS**2 @ _VARIANCES)
_CENTRE = _POWERS @ (np.log([mean for mean, _ in COLUMN.values()]) - _VARIANCES / 2)
_MEDIAN_WIDTH = (12 * LOAD / math.pi**2 / math.exp(_CENTRE)) ** 0.25


def column_probability(width: float) -> float:
    return float(stats.norm.sf(4 * math.log(width / _MEDIAN_WIDTH) / _DEVIATION))


def column_width(probability: float) -> float:
    return float(_MEDIAN_WIDTH * math.exp(stats.norm.isf(probability) * _DEVIATION / 4))


def column_problem() -> mfss.Problem:
    """A square column that buckles, from UQLab's manual of reliability-based design."""

    def margin(sample: mfss.Sample) -> float:
        width, k, modulus, length = sample.inputs
        return float(k * math.pi**2 * modulus * width**4 / (12 * length**2) - LOAD)

    problem = mfss.Problem()
    problem.add_design_input(150, 350, name="width", unit="mm")
    for name, (mean, cov) in COLUMN.items():
        problem.add_lognormal_inputs(1, mean, cov * mean, name=name)
    problem.set_high_fidelity(margin, channels=1)
    problem.add_below_limit("buckling", channel=0, threshold=0)
    return problem


INDICES = (3.0, 1.5, 4.0)


def alternatives_problem() -> mfss.Problem:
    """Each alternative fails along a direction of its own, with one of INDICES."""

    def demand(sample: mfss.Sample) -> float:
        number, first, second = sample.inputs
        along = math.cos(number) * first + math.sin(number) * second
        return float(math.exp(0.3 * (along - INDICES[int(number)])))

    problem = mfss.Problem()
    problem.add_alternatives(len(INDICES), name="scheme")
    problem.add_normal_inputs(2)
    problem.set_high_fidelity(demand, channels=1)
    problem.add_above_limit("demand", channel=0, threshold=1)
    return problem
