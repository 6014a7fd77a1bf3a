"""`bench/run pairs [PART...]`: the space frame's rates beside a reference from stripes.

The parts are `stripes`, `histories` and `peaks`; a study's may name its seeds, as `peaks=4`.
"""

import sys
import time

import mfss
import numpy as np
import space_frame
from numpy.typing import NDArray
from pairs import DRIFTS, HAZARD, make_problem

PAIRS, RUNS = 22, 100
STRIPES = np.geomspace(0.4, 3.2, 10)  # of Sa, in g


def drift_at(problem: mfss.Problem, pair: int, intensity: float) -> float:
    sample = problem.sample([pair, intensity])
    try:
        return float(space_frame.peaks(sample).max())
    except mfss.Collapsed:
        return space_frame.COLLAPSE_DRIFT


def rate_over(drift: float, stripes: NDArray[np.float64]) -> float:
    """Each pair's drift is taken to run straight between the stripes, on logarithmic axes."""
    assert stripes[:, 0].max() < drift < stripes[:, -1].min(), "the stripes are too narrow"
    edges = np.geomspace(STRIPES[0], STRIPES[-1], 4000)
    rates = -np.diff(HAZARD.rate(edges), append=0)
    between = [np.interp(np.log(edges), np.log(STRIPES), np.log(own)) for own in stripes]
    return float(np.mean(np.greater(between, np.log(drift)) @ rates))


def stripes() -> None:
    problem = make_problem(peaks_alone=True)
    drifts = np.array([[drift_at(problem, pair, sa) for sa in STRIPES] for pair in range(PAIRS)])
    for drift in DRIFTS:
        print(f"{drifts.size} runs in stripes: {rate_over(drift, drifts):.3e} over {drift:.0%}")


def study(part: str, seed: int) -> None:
    problem = make_problem(peaks_alone=part == "peaks")
    start, processor = time.perf_counter(), time.process_time()
    result = mfss.Estimator(problem, budget=RUNS, seed=seed, threads=1).run()
    elapsed, processor = time.perf_counter() - start, time.process_time() - processor
    share = 1 - result.seconds["solver"] / elapsed
    print(f"{part}, seed {seed}: {processor:.0f} s of processor time, {share:.0%} in the library")
    print(result)


def main() -> None:
    for argument in sys.argv[1:] or ["stripes", "histories=4", "peaks=4"]:
        part, _, seeds = argument.partition("=")
        if part == "stripes":
            stripes()
        elif part in ("histories", "peaks"):
            for seed in range(int(seeds or 1)):
                study(part, seed)
        else:
            sys.exit(__doc__)


if __name__ == "__main__":
    main()
