"""Studies whose hazard table levels off. Release 1.1.0 ran this file to write the fixtures, in the
folder that is its argument, so the problem and the settings must never change."""

import contextlib
import math
import sys

import mfss

INTENSITIES = [0.05, 0.2, 0.8, 1.6, 3.2, 6.4]
TABLES = {
    "flat": [1e-1, 4e-3, 1e-4, 1e-5, 1e-5, 1e-5],
    "floor": [1e-1, 4e-3, 1e-4, 1e-5, 6e-6, 5e-6],
}
BUDGET, STORED_RUNS, THRESHOLD, DISPERSION = 100, 70, 1.0, 0.3


class Interrupted(Exception):
    pass


def estimator(rates, path, calls, most_calls=BUDGET):
    def demand(sample):
        if len(calls) == most_calls:
            raise Interrupted
        calls.append(sample.index)
        return sample.inputs[0] * math.exp(DISPERSION * sample.inputs[1])

    problem = mfss.Problem()
    problem.add_hazard_input(mfss.Hazard(INTENSITIES, rates))
    problem.add_normal_inputs(1)
    problem.set_high_fidelity(demand, channels=1)
    problem.add_above_limit("damage", channel=0, threshold=THRESHOLD)
    return mfss.Estimator(
        problem, budget=BUDGET, phase_one_samples=2000, pool_size=200, threads=1, study_file=path
    )


if __name__ == "__main__":
    for name, table in TABLES.items():
        with contextlib.suppress(Interrupted):
            estimator(table, f"{sys.argv[1]}/{name}.study", [], STORED_RUNS).run()
