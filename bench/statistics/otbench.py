"""`bench/run otbench [SEEDS]`: default studies of otbenchmark's reliability problems."""

import importlib
import sys
from functools import partial
from typing import Any

import mfss
import numpy as np
from known import each_seed
from studies import print_head, print_row

# The package's own figures for these are off; ours are by quadrature.
CORRECTED = {"RP77": 2.691e-7, "RP111": 8.035e-7}


def peers_problems() -> list[Any]:
    return list(importlib.import_module("otbenchmark").ReliabilityBenchmarkProblemList())


def as_problem(event: Any) -> mfss.Problem:
    """The solver maps standard normals to the inputs, so that no population calls Python."""
    distribution = event.getAntecedent().getDistribution()
    assert distribution.hasIndependentCopula()
    marginals = [distribution.getMarginal(i) for i in range(distribution.getDimension())]
    function, normal = event.getFunction(), importlib.import_module("openturns").Normal()

    def solve(sample: mfss.Sample) -> float:
        point = [
            own.computeQuantile(normal.computeCDF(-abs(value)), value > 0)[0]
            for own, value in zip(marginals, map(float, sample.inputs), strict=True)
        ]
        return float(function(point)[0])

    problem = mfss.Problem()
    problem.add_normal_inputs(len(marginals))
    problem.set_high_fidelity(solve, channels=1)
    add = problem.add_below_limit if event.getOperator()(0.0, 1.0) else problem.add_above_limit
    add("g", channel=0, threshold=event.getThreshold())
    return problem


def one_study(number: int, seed: int) -> list[float]:
    problem = as_problem(peers_problems()[number].getEvent())
    result = mfss.Estimator(problem, seed=seed, threads=1).run()
    return [result[0].probability, *result[0].interval(), len(result.warnings)]


def main() -> None:
    seeds = range(1, 1 + (int(sys.argv[1]) if len(sys.argv) > 1 else 20))
    print_head("Problem", "Probability", "Intervals hold", "Miss unwarned", "Bias", "RMS error")
    for number, known in enumerate(peers_problems()):
        truth = CORRECTED.get(known.getName(), known.getProbability())
        rows = each_seed(f"otbench{number}", partial(one_study, number), seeds)
        errors, holds = rows[:, 0] / truth - 1, (rows[:, 1] <= truth) & (truth <= rows[:, 2])
        print_row(
            known.getName(),
            f"{truth:.3e}",
            f"{holds.sum()} of {len(rows)}",
            np.sum(~holds & (rows[:, 3] == 0)),
            f"{errors.mean():+.3f}",
            f"{np.sqrt(np.mean(errors**2)):.3f}",
        )


if __name__ == "__main__":
    main()
