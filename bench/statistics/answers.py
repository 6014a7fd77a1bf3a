"""`bench/run answers [CASE=SEEDS...]`: levels at a rate, and rates under other hazard curves."""

import math
import warnings
from functools import partial

import mfss
import numpy as np
from demand_cases import DISPERSION, SLOPE, demand_problem, exact_level, power_law
from known import each_seed
from studies import print_head, print_row, seeds_asked

RATE, BUDGET = 1e-4, 240
GUESSES = {"low": 1 / 3, "high": 3, "right": 1}
SEEDS = {"low": 100, "high": 100, "curves": 100}
SLOPES = [0.8 * SLOPE, 1.2 * SLOPE]


def find_level(guess: float, seed: int) -> list[float]:
    problem = demand_problem(guess * exact_level(RATE))
    problem.aim_at_rate(0, RATE)
    limit = mfss.Estimator(problem, budget=BUDGET, seed=seed, threads=1).run()[0]
    return list(limit.level_at_rate(RATE))


def reweigh(seed: int) -> list[float]:
    problem = demand_problem(exact_level(RATE))
    limit = mfss.Estimator(problem, budget=BUDGET, seed=seed, threads=1).run()[0]
    warnings.simplefilter("error", mfss.CoverageWarning)
    return [end for slope in [SLOPE, *SLOPES] for end in limit.rate_under(power_law(slope))]


def exact_under(slope: float) -> float:
    return 1e-4 * float(exact_level(RATE) ** -slope) * math.exp((slope * DISPERSION) ** 2 / 2)


def main() -> None:
    print_head("Answer", "Studies", "Truth", "Bias", "RMS error", "95% interval holds")
    for case, seeds in (seeds_asked() or SEEDS).items():
        if case == "curves":
            truths = {f"Rate under the slope {k:.1f}": exact_under(k) for k in [SLOPE, *SLOPES]}
            rows = each_seed("answers_curves", reweigh, range(1, seeds + 1))
        else:
            truths = {f"Level, from {GUESSES[case]:.2g} times it": exact_level(RATE)}
            study = partial(find_level, GUESSES[case])
            rows = each_seed(f"answers_{case}", study, range(1, seeds + 1))
        answers = rows.reshape(seeds, -1, 3).transpose(1, 2, 0)
        for (name, truth), (value, low, high) in zip(truths.items(), answers, strict=True):
            errors, held = value / truth - 1, np.mean((low <= truth) & (truth <= high))
            cells = f"{errors.mean():+.4f}", f"{np.sqrt(np.mean(errors**2)):.4f}", f"{held:.0%}"
            print_row(name, seeds, f"{truth:.4g}", *cells)


if __name__ == "__main__":
    main()
