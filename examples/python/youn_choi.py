"""Reliability-based design: Youn and Choi's problem, by one study and SciPy.

Find the least d1 + d2 for which each of three limits fails with a probability of at most 1.35e-3,
where X1 and X2 are normal about d1 and d2. By quadrature the optimum is (3.4539, 3.2750).
"""

from collections.abc import Callable
from functools import partial

import mfss
import numpy as np
from numpy.typing import NDArray
from scipy import optimize, stats

TARGET, DEVIATION, RANGE = 1.35e-3, 0.3, (2.0, 6.0)
Array = NDArray[np.float64]


def margins(x: Array) -> list[float]:
    return [
        x[0] ** 2 * x[1] / 20,
        (x[0] + x[1] - 5) ** 2 / 30 + (x[0] - x[1] - 12) ** 2 / 120,
        80 / (x[0] ** 2 + 8 * x[1] + 5),
    ]


def study(problem: mfss.Problem, design_of: Callable[[Array], Array], seed: int) -> mfss.Result:
    noise = problem.add_normal_inputs(2, 0, DEVIATION, name="scatter")
    problem.set_high_fidelity(
        lambda sample: margins(design_of(sample.inputs) + sample.inputs[noise]), channels=3
    )
    for channel in range(3):
        problem.add_below_limit(f"g{channel + 1}", channel=channel, threshold=1)
        if problem.input_count > 2:
            problem.aim_designs(channel, TARGET / 5, 5 * TARGET)
    return mfss.Estimator(problem, budget=240, seed=seed).run()


def spare_index(limit: mfss.Limit, design: Array) -> float:
    """How far the reliability index is above the target's. It is nearly linear in the design."""
    probability = limit.at_design(np.clip(design, *RANGE)).value
    return float(stats.norm.isf(np.clip(probability, 1e-5, 0.9)) - stats.norm.isf(TARGET))


designs = mfss.Problem()
designs.add_design_input(*RANGE, name="d1")
designs.add_design_input(*RANGE, name="d2")
result = study(designs, lambda inputs: inputs[:2], seed=1)

best = optimize.minimize(
    np.sum,
    [4.0, 4.0],
    method="COBYLA",
    constraints=[{"type": "ineq", "fun": partial(spare_index, limit)} for limit in result],
    options={"rhobeg": 0.2, "tol": 1e-3},
).x
print(f"The best design is ({best[0]:.3f}, {best[1]:.3f}).")

# The optimizer settles where the study's errors flatter a design, so confirm it with fresh runs.
for limit, fresh in zip(result, study(mfss.Problem(), lambda _: best, seed=2), strict=True):
    print(f"{fresh}; the study of designs gave {limit.at_design(best).value:.3g}")
