"""What the cheap models make of scalar outputs, and the warning when they make little."""

import mfss
import numpy as np
import pytest
from scipy import signal

STEPS, DT = 200, 0.04


def sways(sample):
    both = []
    for period in 0.9, 0.37:
        omega = 2 * np.pi / period
        filters = signal.bilinear([1], [1, 0.04 * omega, omega**2], 1 / DT)
        both.append(omega * signal.lfilter(*filters, sample.load[:, 0]))
    return np.transpose(both)


def shaken(solver, **response):
    problem = mfss.Problem()
    motion = mfss.GroundMotion(steps=STEPS, dt=DT, middle_time=2.5, duration=3, frequency=2)
    problem.set_ground_motion(motion)
    problem.set_high_fidelity(solver, steps=None, **response)
    return problem


def with_damage(sample):
    history = sways(sample)
    return mfss.Response(history, scalars=[np.dot(abs(history).max(axis=0), [1, 0.7]) ** 1.5])


def test_histories_teach_the_models_a_scalar_that_follows_their_peaks(tmp_path):
    problem = shaken(with_damage, channels=2, scalars=1)
    problem.add_above_limit("damage", channel=2, threshold=4)
    settings = {"threads": 1, "study_file": tmp_path / "study"}
    with mfss.Estimator(problem, budget=24, **settings) as estimator:
        estimator.run()
    with mfss.Estimator(problem, budget=40, **settings) as estimator:
        result = estimator.run()
    assert result[0].models["equation"].correlation > 0.9
    assert not any("Record" in text for text in result.warnings)


@pytest.mark.parametrize(("steps", "words"), [(1, "few histories"), (4, "signed displacements")])
def test_poor_models_bring_advice_on_what_to_record(steps, words):
    problem = mfss.Problem()
    problem.set_ground_motion(mfss.GroundMotion(steps=32, dt=0.05, middle_time=0.6, duration=0.8))
    problem.set_high_fidelity(
        lambda sample: np.full(steps, np.sin(1e6 * sample.load.sum())),
        channels=1,
        steps=steps,
        dt=0.4,
    )
    problem.add_above_limit("erratic", channel=0, threshold=0.9)
    problem.add_above_limit("as erratic", channel=0, threshold=0.95)
    warnings = mfss.Estimator(problem, budget=30, threads=1).run().warnings
    assert sum("Record" in text and words in text for text in warnings) == 1
