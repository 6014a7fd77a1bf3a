"""`bench/run risk`: the OpenSees example's rates by stratified sampling, with no cheap model."""

from concurrent.futures import ProcessPoolExecutor

import mfss
from risk import make_problem
from studies import CORES

RUNS, INTENSITY = 4000, 2


def main() -> None:
    problem = make_problem()
    problem.set_stratification_variable(lambda batch: batch.inputs[:, INTENSITY], vectorized=True)
    estimator = mfss.Estimator(problem, method="gss", budget=RUNS, seed=101, rarest_stratum=5e-4)
    with ProcessPoolExecutor(CORES) as pool:
        result = estimator.run(pool)
    print(result)
    print(result["collapse"].fragility())


if __name__ == "__main__":
    main()
