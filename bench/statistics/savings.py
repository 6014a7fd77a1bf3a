"""`bench/run savings`: errors for a budget, and the runs that each method needs for one error.

`bench/run savings PART...` runs some of: towers, rare, methods. The part tower-methods, run
only when named, compares the methods on the mild tower too.
"""

import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from peer import subset_simulation
from studies import CORES, ERROR_COLUMNS, error_cells, print_head, print_row, study

FLOORS = ["floor 10", "floor 20", "floor 30", "roof"]
TOWER_SEEDS = {"mild": 20, "severe": 10}


def towers() -> None:
    print_head("Tower", "Limit", *ERROR_COLUMNS)
    for tower, seeds in TOWER_SEEDS.items():
        for floor, errors in zip(FLOORS, study(tower, "guided", 240, seeds), strict=True):
            print_row(tower, floor, *error_cells(errors))


def rare() -> None:
    print_head("Problem", "Probability", *ERROR_COLUMNS)
    for problem, seeds, phase_one in [("rp107", 200, 0), ("damped", 20, 200_000)]:
        (errors,) = study(problem, "guided", 500, seeds, phase_one=phase_one)
        print_row(problem, f"{errors.truth:.3e}", *error_cells(errors))


def compare(problem: str, guided_seeds: int, seeds: int, phase_one: int) -> None:
    """On the last limit. Error falls as the root of the runs, which scales each to the guided."""
    guided_errors = study(problem, "guided", 240, guided_seeds)
    guided, limit = guided_errors[-1], len(guided_errors) - 1

    def row(method: str, studies: object, runs: float, rms: float) -> None:
        needed = float(f"{runs * (rms / guided.rms) ** 2:.2g}")
        print_row(problem, method, studies, f"{runs:,.0f}", f"{rms:.3f}", f"{needed:,.0f}")

    print_head("Problem", "Method", "Studies", "Runs", "RMS error", "Runs for the guided error")
    row("guided", guided.seeds, guided.runs, guided.rms)
    for name, method, budget, count in [
        ("stratified, optimal", "gss", 1500, seeds),
        ("stratified, equal", "gss-equal", 1500, seeds),
        ("published MFSS", "mfss", 240, seeds // 2),
    ]:
        errors = study(problem, method, budget, count, phase_one=phase_one)[limit]
        row(name, errors.seeds, errors.runs, errors.rms)
    with ProcessPoolExecutor(CORES) as pool:
        simulate = partial(subset_simulation, problem, limit, 500)
        estimates, runs = np.array(list(pool.map(simulate, range(1, seeds + 1)))).T
    rms = np.sqrt(np.mean((estimates / guided.truth - 1) ** 2))
    row("OpenTURNS' subset simulation", seeds, runs.mean(), rms)
    row("plain Monte Carlo", "closed form", 1e5, np.sqrt((1 - guided.truth) / guided.truth / 1e5))


if __name__ == "__main__":
    PARTS: dict[str, Callable[[], None]] = {
        "towers": towers,
        "rare": rare,
        "methods": partial(compare, "elastoplastic", 200, 40, 0),
        "tower-methods": partial(compare, "mild", TOWER_SEEDS["mild"], 10, 500_000),
    }
    for part in sys.argv[1:] or ["towers", "rare", "methods"]:
        PARTS[part]()
