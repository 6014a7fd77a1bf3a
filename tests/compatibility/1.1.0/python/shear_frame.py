"""A three-storey frame with yielding storeys, under white-noise ground motion.

Writes shear_frame.html, a report with the exceedance curve, and shear_frame.json.
"""

import mfss
import numpy as np
from numpy.typing import ArrayLike

STOREYS, STEPS, SUBSTEPS, DT = 3, 400, 5, 0.05
SHAKING, STIFFNESS, DAMPING, STRENGTH = 0.5, 200.0, 3.0, 6.0  # for floors of unit mass


def make_load(sample: mfss.Sample) -> ArrayLike:
    return SHAKING * sample.inputs


def elastic_peak(samples: mfss.Sample) -> ArrayLike:
    """The peak of an oscillator like the first mode, for many samples at once."""
    position, velocity, peak = np.zeros((3, len(samples.inputs)))
    for noise in samples.inputs.T:
        velocity -= DT * (SHAKING * noise + 0.6 * velocity + 39 * position)
        position += DT * velocity
        peak = np.maximum(peak, np.abs(position))
    return np.asarray(peak)


def solve(sample: mfss.Sample) -> ArrayLike:
    """The storeys' drifts, (steps, storeys), by the semi-implicit Euler method."""
    assert sample.load is not None
    h = DT / SUBSTEPS
    velocity, shear = [0.0] * (STOREYS + 1), [0.0] * (STOREYS + 1)
    drift, spring = [0.0] * STOREYS, [0.0] * STOREYS
    response = np.zeros((STEPS, STOREYS))
    for step, ground in enumerate(sample.load[:-1, 0].tolist(), start=1):
        for _ in range(SUBSTEPS):
            for i in range(STOREYS):
                velocity[i + 1] += h * (shear[i + 1] - shear[i] - ground)
            for i in range(STOREYS):
                rate = velocity[i + 1] - velocity[i]
                drift[i] += h * rate
                spring[i] = min(max(spring[i] + STIFFNESS * h * rate, -STRENGTH), STRENGTH)
                shear[i] = spring[i] + DAMPING * rate
        response[step] = drift
    return response


problem = mfss.Problem()
problem.add_normal_inputs(STEPS)
problem.set_load(make_load, channels=1, steps=STEPS, dt=DT)
problem.set_stratification_variable(elastic_peak, vectorized=True)
problem.set_high_fidelity(solve, channels=STOREYS, steps=STEPS, dt=DT)
problem.add_peak_limit("first storey", channel=0, threshold=0.04)

result = mfss.Estimator(problem, seed=1, budget=240, phase_one_samples=100_000, progress=True).run()
print(result)
result.write_json("shear_frame.json")
result.write_report("shear_frame.html")
print("the report is shear_frame.html")
