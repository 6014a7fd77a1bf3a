"""`bench/run coverage`: whether the guided estimator's error bars hold, with default settings."""

from studies import ERROR_COLUMNS, error_cells, print_head, print_row, study

STATIC = ["four-branch", "axial-beam", "rp8", "rp14", "rp22", "rp54", "rp107"]
DYNAMIC = ["duffing", "elastoplastic"]


def main() -> None:
    print_head("Problem", "Probability", *ERROR_COLUMNS)
    for problem in STATIC + DYNAMIC:
        (errors,) = study(problem, "guided", 240, 1000 if problem in STATIC else 200)
        print_row(problem, f"{errors.truth:.3e}", *error_cells(errors))

    print_head("Problem", "Target COV", *ERROR_COLUMNS)
    for problem, target in [("rp22", 0.1), ("axial-beam", 0.2), ("axial-beam", 0.1)]:
        (errors,) = study(problem, "guided", 5000, 400, target)
        print_row(problem, target, *error_cells(errors))


if __name__ == "__main__":
    main()
