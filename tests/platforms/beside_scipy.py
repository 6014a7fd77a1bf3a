"""A study with the surrogate, whose solver uses NumPy's and SciPy's own OpenBLAS."""

import subprocess
import sys

import mfss
import numpy as np
from scipy import linalg, stats

STEPS = 64
IMPULSES = linalg.toeplitz(
    np.sin(0.4 * np.arange(STEPS)) * 0.95 ** np.arange(STEPS), np.zeros(STEPS)
)
DEVIATION = np.linalg.norm(IMPULSES[-1])

problem = mfss.Problem()
problem.add_normal_inputs(STEPS)
problem.set_load(lambda sample: sample.inputs, channels=1, steps=STEPS, dt=0.1)
problem.set_high_fidelity(
    lambda sample: linalg.solve(np.eye(STEPS), IMPULSES @ sample.load),
    channels=1,
    steps=STEPS,
    dt=0.1,
)
problem.add_final_limit("last", channel=0, threshold=3 * DEVIATION)
with mfss.Estimator(problem, budget=100, study_file="/tmp/study.mfss") as estimator:
    low, high = estimator.run()[0].interval(0.999)
assert low < 2 * stats.norm.sf(3) < high < 2 * low

assert "100 done" in subprocess.check_output(
    [sys.executable, "bin/mfss", "status", "/tmp/study.mfss"], text=True
)
print("The wheel works.")
