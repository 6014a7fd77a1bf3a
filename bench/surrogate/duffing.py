"""The surrogate on the Duffing records of Zhang, Liu and Sun (PhyCNN), trained on their first ten.

Usage: duffing.py FOLDER, with MFSS_LIBRARY naming the shared library. The folder holds
phycnn_duffing_ag.csv (ground acceleration) and phycnn_duffing_x.csv (displacement), each of 100
rows of 1,001 steps at 0.05 s: data/data_num.mat of the repository zhry10/PhyCNN, as CSV.
"""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "speed"))
from native import Native

DT, TRAINING_RECORDS, SEEDS = 0.05, 10, 5


def correlations(
    native: Native, loads: NDArray[np.float64], responses: NDArray[np.float64], seed: int
) -> list[float]:
    """That of prediction and response, for each record left out of training."""
    steps = loads.shape[1]
    surrogate = native.new("surrogate_create", 1, steps, DT, 1, steps, DT)
    native.surrogate_set_seed(surrogate, seed)
    for record in range(TRAINING_RECORDS):
        native.surrogate_add_run(surrogate, loads[record], None, None, responses[record])
    native.surrogate_train(surrogate)
    found = []
    predicted = np.empty(steps)
    for record in range(TRAINING_RECORDS, len(loads)):
        native.surrogate_predict(surrogate, loads[record], None, None, predicted, steps)
        found.append(float(np.corrcoef(predicted, responses[record])[0, 1]))
    native.surrogate_destroy(surrogate)
    return found


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    folder = Path(sys.argv[1])
    loads = np.loadtxt(folder / "phycnn_duffing_ag.csv", delimiter=",")
    responses = np.loadtxt(folder / "phycnn_duffing_x.csv", delimiter=",")
    native = Native()
    medians = []
    for seed in range(SEEDS):
        found = correlations(native, loads, responses, seed)
        medians.append(float(np.median(found)))
        print(
            f"seed {seed}: median correlation {medians[-1]:.4f}, lowest {min(found):.4f}, "
            f"{sum(value > 0.9 for value in found)} of {len(found)} above 0.9"
        )
    print(f"duffing_median_correlation {min(medians):.4f}")


if __name__ == "__main__":
    main()
