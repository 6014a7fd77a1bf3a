"""`bench/run hazard [CASE=SEEDS...]`: rates and fragilities from 300 runs, with no variable."""

from functools import partial

import mfss
import numpy as np
from hazard_cases import DISPERSION, MEDIAN, SLOPE, exact_rate, hazard_problem
from known import STEPS, each_seed, structure
from scipy import optimize, stats
from studies import print_head, print_row, seeds_asked

SEEDS = {"exact": 200, "rare": 200, "collapse": 20}
RARE = {"median": 10.0, "dispersion": 0.3}
SCALES = np.geomspace(0.3, 12, 12)  # of the structure's own earthquake
BRUTE_FORCE_RUNS = 100_000


def make_problem(case: str) -> mfss.Problem:
    if case != "collapse":
        return hazard_problem(**(RARE if case == "rare" else {}))
    problem = structure("collapse:alone", 3)
    problem.scale_load(problem.add_hazard_input(mfss.Hazard(SCALES, 1e-3 * SCALES**-SLOPE)))
    return problem


def brute_force(seed: int) -> list[float]:
    """Scales are drawn evenly in their logarithm, and weighed back to the hazard."""
    problem, random = make_problem("collapse"), np.random.default_rng(seed)
    logs = random.uniform(np.log(SCALES[0]), np.log(SCALES[-1]), BRUTE_FORCE_RUNS)
    weights = 1e-3 * SLOPE * np.exp(-SLOPE * logs) * np.ptp(np.log(SCALES)) / BRUTE_FORCE_RUNS
    signs = -np.ones(BRUTE_FORCE_RUNS)
    for run, scale in enumerate(np.exp(logs)):
        try:
            problem.solve(mfss.Sample(inputs=np.append(random.standard_normal(STEPS), scale)))
        except mfss.Collapsed:
            signs[run] = 1
    fit = optimize.minimize(
        lambda x: -1e4 * weights @ stats.norm.logcdf(signs * (logs - x[0]) / x[1]),
        [1, 0.4],
        method="Nelder-Mead",
    ).x
    return [weights[signs > 0].sum() + 1e-3 * SCALES[-1] ** -SLOPE, np.exp(fit[0]), fit[1]]


def truths(case: str) -> list[float]:
    if case == "collapse":
        return list(each_seed("brute_force", brute_force, [1])[0])
    return (
        [exact_rate(**RARE), *RARE.values()]
        if case == "rare"
        else [exact_rate(), MEDIAN, DISPERSION]
    )


def study(case: str, seed: int) -> list[float]:
    limit = mfss.Estimator(make_problem(case), budget=300, seed=seed, threads=1).run()[0]
    median, dispersion, *intervals, _ = limit.fragility()
    rate = limit.annual_rate, *limit.rate_interval()
    return [*rate, median, *intervals[0], dispersion, *intervals[1]]


def main() -> None:
    asked = seeds_asked()
    print_head("Case", "Studies", "Answer", "Truth", "Bias", "RMS error", "95% interval holds")
    for case, seeds in (asked or SEEDS).items():
        rows = each_seed(f"hazard_{case}", partial(study, case), range(1, seeds + 1))
        answers = rows.reshape(seeds, 3, 3).transpose(1, 2, 0)
        names = "rate", "median", "dispersion"
        for name, truth, (value, low, high) in zip(names, truths(case), answers, strict=True):
            errors, held = value / truth - 1, np.mean((low <= truth) & (truth <= high))
            cells = f"{errors.mean():+.3f}", f"{np.sqrt(np.mean(errors**2)):.3f}", f"{held:.1%}"
            print_row(case, seeds, name, f"{truth:.3g}", *cells)


if __name__ == "__main__":
    main()
