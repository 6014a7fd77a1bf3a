"""`bench/run coverage [PART...]`: whether the guided estimator's error bars hold.

The parts are static, transforms, series, dynamic, targets and published.
"""

import sys
from collections.abc import Callable
from functools import partial

from studies import ERROR_COLUMNS, error_cells, print_head, print_row, study

STATIC = ["four-branch", "axial-beam", "rp8", "rp14", "rp22", "rp54", "rp107", "rare-exponential"]
TRANSFORMS = ["smooth", "logarithm", "exponential", "runaway", "floor", "states", "flag", "jump"]
SERIES = ["series-one", "series-both", "series-both-and-noise"]
SERIES += [f"{name}:given" for name in SERIES]


def beside_stratified(problems: list[str], seeds: int, phase_one: int) -> None:
    print_head("Problem", "Probability", *ERROR_COLUMNS, "Stratified: RMS error")
    for problem in problems:
        (errors,) = study(problem, "guided", 240, seeds, phase_one=phase_one)
        (plain,) = study(problem, "gss-equal", 240, seeds, phase_one=phase_one)
        print_row(problem, f"{errors.truth:.3e}", *error_cells(errors), f"{plain.rms:.3f}")


def targets() -> None:
    print_head("Problem", "Target COV", *ERROR_COLUMNS)
    for problem, target in [("rp22", 0.1), ("axial-beam", 0.2), ("axial-beam", 0.1)]:
        (errors,) = study(problem, "guided", 5000, 200, target)
        print_row(problem, target, *error_cells(errors))


def published() -> None:
    print_head("Problem", "Studies", "95% interval holds", "RMS error", "Stated standard error")
    for problem, seeds in [("elastoplastic", 10), ("mild", 8)]:
        for errors in study(problem, "mfss", 240, seeds):
            figures = f"{errors.coverage:.0%}", f"{errors.rms:.2f}", f"{errors.stated_error:.2f}"
            print_row(problem, seeds, *figures)


if __name__ == "__main__":
    PARTS: dict[str, Callable[[], None]] = {
        "static": partial(beside_stratified, STATIC, 200, 100_000),
        "transforms": partial(beside_stratified, TRANSFORMS, 200, 100_000),
        "series": partial(beside_stratified, SERIES, 200, 100_000),
        "dynamic": partial(beside_stratified, ["duffing", "elastoplastic"], 200, 0),
        "targets": targets,
        "published": published,
    }
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
