"""`bench/run reuse [SEEDS SEEDS]`: a limit added to a finished study of `degrading`, and then that
study's runs handed to one of a design 5% stronger."""

import shutil
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import mfss
import numpy as np
from known import STEPS, each_seed, structure
from studies import ERROR_COLUMNS, Errors, error_cells, print_head, print_row, results_folder

STOREYS, STRONGER, RESIDUAL = 6, 1.05, 0.04


def with_residual() -> mfss.Problem:
    problem = structure("degrading", STOREYS)
    problem.add_combination_limit(
        "residual", weights=np.eye(STOREYS), threshold=RESIDUAL, kind="final"
    )
    return problem


def stronger() -> mfss.Problem:
    """By similarity, scaling the strength is scaling the load back, and then the response."""
    original, problem = structure("degrading", STOREYS), structure("degrading", STOREYS)
    problem.set_high_fidelity(
        lambda sample: STRONGER * original.solve(mfss.Sample(inputs=sample.inputs / STRONGER)),
        channels=STOREYS,
        steps=STEPS,
        dt=0.02,
    )
    return problem


def row(result: mfss.Result, seed: int) -> list[float]:
    """As `trials` prints it, for the last limit and with no truth."""
    limit = result[-1]
    estimate = limit.probability, limit.figures["raw_probability"], limit.cov, *limit.interval()
    return [seed, 0, 0, *estimate, result.counts["solver_runs"], 0]


def first_study(seed: int) -> Path:
    path = results_folder() / f"degrading_{seed}.mfss"
    with mfss.Estimator(
        structure("degrading", STOREYS), seed=seed, threads=1, study_file=path
    ) as own:
        own.run()
    return path


def later_limit(seed: int) -> list[float]:
    path = Path(shutil.copy(first_study(seed), results_folder() / f"residual_{seed}.mfss"))
    with mfss.Estimator(with_residual(), study_file=path, threads=1) as estimator:
        result = estimator.run()
    path.unlink()
    return row(result, seed)


def redesign(budget: int, reuses: bool, seed: int) -> list[float]:
    estimator = mfss.Estimator(stronger(), seed=seed, budget=budget, threads=1)
    if reuses:
        estimator.add_earlier_study(first_study(seed))
    return row(estimator.run(), seed)


def reference(is_stronger: bool, seed: int) -> list[float]:
    """A larger study, aimed at the limit from its start."""
    problem = stronger() if is_stronger else with_residual()
    estimator = mfss.Estimator(
        problem, seed=seed, budget=600, phase_one_samples=2_000_000, threads=1
    )
    return row(estimator.run(), seed)


def main() -> None:
    later, redesigns = map(int, sys.argv[1:] or ["40", "20"])
    print_head("Study", *ERROR_COLUMNS, "Reference", "Its COV")
    studies: list[tuple[str, Callable[[int], list[float]], int]] = [
        ("A later limit", later_limit, later),
        ("Stronger, with the earlier runs", partial(redesign, 120, True), redesigns),
        ("Stronger, without", partial(redesign, 200, False), redesigns),
    ]
    for name, compute, seeds in studies:
        is_stronger = compute is not later_limit
        (truth,) = each_seed(f"reference_{is_stronger}", partial(reference, is_stronger), [1000])
        rows = each_seed(name, compute, range(1, seeds + 1))
        rows[:, 2] = truth[3]
        print_row(name, *error_cells(Errors.of(rows)), f"{truth[3]:.2e}", f"{truth[5]:.3f}")


if __name__ == "__main__":
    main()
