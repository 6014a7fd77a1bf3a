"""A space frame's annual rates of drift under 22 pairs of records. Try `--peaks` too."""

import sys

import mfss
import numpy as np
import space_frame as frame

DRIFTS = 0.02, 0.04
HAZARD = mfss.Hazard([0.1, 0.3, 1, 3, 8], [6e-2, 1e-2, 7e-4, 3e-5, 1e-6])  # of Sa, in g; invented


def make_pair(seed: int) -> list[mfss.Record]:
    """Stands in for two calls of mfss.read_record: 8 to 30 s, at 0.01 or 0.02 s."""
    rng = np.random.default_rng(seed)
    span, dt, hertz = rng.uniform(8, 30), (0.01, 0.02)[seed % 2], rng.uniform(1.5, 5)
    steps = round(span / dt)
    motion = mfss.GroundMotion(
        steps=steps, dt=dt, middle_time=0.3 * span, duration=0.4 * span, frequency=hertz
    )
    return [mfss.Record(motion.generate(rng.standard_normal(steps)), dt) for _ in "xy"]


def make_problem(peaks_alone: bool) -> mfss.Problem:
    problem = mfss.Problem()
    problem.set_record_suite(map(make_pair, range(22)), period=frame.PERIOD, factor=frame.GRAVITY)
    problem.scale_load(problem.add_hazard_input(HAZARD, name="Sa", unit="g"))
    if peaks_alone:
        problem.set_high_fidelity(frame.peaks, channels=4)
    else:
        problem.set_high_fidelity(frame.histories, channels=8, steps=None)
    for drift in DRIFTS:
        name = f"drift over {drift:.0%}"
        if peaks_alone:
            problem.add_combination_limit(name, weights=np.eye(4), threshold=drift)
        else:
            problem.add_vector_limit(name, channels=frame.VECTORS, threshold=drift)
    return problem


if __name__ == "__main__":
    result = mfss.Estimator(make_problem("--peaks" in sys.argv), budget=100).run()
    print(result)
    result.write_report("pairs.html")
