"""The frame of study.py at two time steps, within one budget of cost."""

import argparse
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import frame
import mfss
import study

STRIDE = 5  # the coarse model takes one step for every five of the solver's


def solve_coarsely(sample: mfss.Sample) -> mfss.Response:
    times, floors = frame.shake(sample, STRIDE)
    return mfss.Response(floors, times=times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cost", type=int, default=120, help="in solver runs; default 120")
    problem = study.make_problem()
    problem.set_low_fidelity(solve_coarsely)
    cost = parser.parse_args().cost
    estimator = mfss.Estimator(problem, cost_ratio=4, cost_budget=cost, overlap=True, progress=True)
    with estimator, ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        result = estimator.run(pool)
    print(result)
    print(result.settings["split of the cost"])


if __name__ == "__main__":
    main()
