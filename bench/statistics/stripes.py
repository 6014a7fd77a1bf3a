"""`bench/run stripes [SEEDS]`: the runs that multiple-stripe analysis needs for a study's error.

The case is `collapse` of `bench/run hazard`. Each stripe's chance of collapse comes from brute
force, so that an analysis, with new records at every stripe, can be repeated by binomial draws. It
fits a lognormal fragility by maximum likelihood, and integrates that over the hazard.
"""

import math
import sys
from functools import partial

import mfss
import numpy as np
from hazard import make_problem, study, truths
from hazard_cases import SLOPE
from known import STEPS, each_seed
from numpy.typing import NDArray
from scipy import special
from studies import print_head, print_row

STRIPES, RECORDS_FOR_A_CHANCE, ANALYSES = 8, 4000, 2000
RECORDS = [10, 20, 30, 50, 100, 200, 400, 800, 1600]
Array = NDArray[np.float64]


def layouts(median: float, dispersion: float) -> dict[str, Array]:
    periods = np.geomspace(475, 100_000, STRIPES)
    return {
        "Return periods of 475 to 100,000 years": (1e-3 * periods) ** (1 / SLOPE),
        "Placed by the true fragility": median * np.exp(dispersion * np.linspace(-2, 1, STRIPES)),
    }


def chance_of_collapse(scales: Array, stripe: int) -> list[float]:
    problem, random = make_problem("collapse"), np.random.default_rng([2, stripe])
    collapses = 0
    for _ in range(RECORDS_FOR_A_CHANCE):
        try:
            inputs = np.append(random.standard_normal(STEPS), scales[stripe])
            problem.solve(mfss.Sample(inputs=inputs))
        except mfss.Collapsed:
            collapses += 1
    return [collapses / RECORDS_FOR_A_CHANCE]


def fitted_rates(scales: Array, shares: Array) -> Array:
    """Probit regression of each row of shares on the log of the scale, by Fisher scoring."""
    design = np.column_stack([np.ones(STRIPES), np.log(scales)])
    fit = np.tile([-2.0, 2.0], (len(shares), 1))
    for _ in range(30):
        reduced = np.clip(fit @ design.T, -6, 6)
        chance, density = special.ndtr(reduced), np.exp(-(reduced**2) / 2) / math.sqrt(2 * math.pi)
        gain = density / (chance * (1 - chance))
        information = np.einsum("as,si,sj->aij", gain * density, design, design)
        fit += np.linalg.solve(information, ((gain * (shares - chance)) @ design)[..., None])[
            ..., 0
        ]
    log_median, dispersion = -fit[:, 0] / fit[:, 1], 1 / fit[:, 1]
    return np.asarray(1e-3 * np.exp(-SLOPE * log_median + (SLOPE * dispersion) ** 2 / 2))


def main() -> None:
    seeds = int(sys.argv[1]) if len(sys.argv) > 1 else 20
    truth, median, dispersion = truths("collapse")
    rates = each_seed("hazard_collapse", partial(study, "collapse"), range(1, seeds + 1))[:, 0]
    ours = math.sqrt(np.mean((rates / truth - 1) ** 2))
    print(f"A study of 300 runs has an RMS error of {ours:.3f} in the rate, over {seeds} seeds.")
    runs, random = STRIPES * np.array(RECORDS), np.random.default_rng(1)
    print_head("Stripes", *(f"{count} runs" for count in runs), "Runs for the study's error")
    for number, (name, scales) in enumerate(layouts(median, dispersion).items()):
        chances = each_seed(
            f"stripes_{number}", partial(chance_of_collapse, scales), range(STRIPES)
        )
        errors = []
        for records in RECORDS:
            shares = random.binomial(records, chances[:, 0], (ANALYSES, STRIPES)) / records
            errors.append(math.sqrt(np.mean((fitted_rates(scales, shares) / truth - 1) ** 2)))
        least = np.minimum.accumulate(errors)
        needed = f"over {runs[-1]}"
        if least[-1] <= ours:
            needed = f"{np.exp(np.interp(-np.log(ours), -np.log(least), np.log(runs))):.0f}"
        print_row(name, *(f"{error:.3g}" for error in errors), needed)


if __name__ == "__main__":
    main()
