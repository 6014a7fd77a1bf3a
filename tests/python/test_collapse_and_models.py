import pickle
from concurrent.futures import ThreadPoolExecutor

import mfss
import numpy as np
import pytest
from small_problems import EXACT, QUICK, STEPS, answer, dynamic_problem, softened, static_problem


def falls(sample):
    history = softened(sample)
    beyond = np.flatnonzero(abs(history[:, 0]) > 0.6)
    if beyond.size:
        raise mfss.Collapsed(history[: beyond[0]])
    return history


def falling_study():
    problem = dynamic_problem(falls)
    problem.add_collapse_limit()
    return mfss.Estimator(problem, effort=0.1, pool_size=500, **QUICK)


def test_collapse_is_the_same_through_every_driver():
    result = falling_study().run()
    assert result.counts["collapsed_runs"] == len(result.collapses) > 0
    assert result.counts["failed_runs"] == 0
    assert all(0 < steps < STEPS for steps in result.collapses.values())
    assert result["collapse"].probability == pytest.approx(result["peak"].probability, rel=0.2)
    assert set(result["peak"].models) >= {"oscillators", "equation"}

    with ThreadPoolExecutor(2) as pool:
        assert answer(falling_study().run(pool)) == answer(result)
    by_hand = falling_study()
    while indices := by_hand.ask():
        for index in indices:
            try:
                by_hand.tell(index, falls(by_hand.sample(index)))
            except mfss.Collapsed as collapse:
                by_hand.tell_collapse(index, pickle.loads(pickle.dumps(collapse)).history)
    assert answer(by_hand.result()) == answer(result)


def test_a_short_history_points_to_collapse():
    with pytest.raises(mfss.ArgumentError, match="mfss.Collapsed"):
        mfss.Estimator(dynamic_problem(lambda sample: softened(sample)[:50]), **QUICK).run()


class Plane:
    def fit(self, runs, quantities):
        assert [run.response[0, 0] for run in runs] == list(quantities[:, 0])
        self.slopes = np.linalg.lstsq([run.inputs for run in runs], quantities, rcond=None)[0]

    def predict(self, batch):
        return batch.inputs @ self.slopes


def with_models(model):
    problem = static_problem()
    problem.add_trainable_model("plane", model)
    problem.add_model("noise", lambda batch: np.sin(1e4 * batch.inputs[:, 1]))
    return problem


def test_added_models_are_weighed_and_the_study_resumes(tmp_path):
    def stop_midway(at):
        if at.event == "solver" and at.done >= 40:
            raise TimeoutError

    (limit,) = whole = mfss.Estimator(with_models(Plane()), **QUICK).run()
    assert abs(limit.probability - EXACT) < 3.5 * limit.cov * EXACT
    assert limit.models["plane"].error < 1e-12
    assert limit.models["noise"].dropped

    settings = {"study_file": tmp_path / "study", **QUICK}
    with (
        mfss.Estimator(with_models(Plane()), progress=stop_midway, **settings) as first,
        pytest.raises(TimeoutError),
    ):
        first.run()
    assert answer(mfss.Estimator(with_models(Plane()), **settings).run()) == answer(whole)


def test_a_models_mistakes_are_named():
    class Wide(Plane):
        def predict(self, batch):
            return batch.inputs

    with pytest.raises(mfss.ArgumentError, match="model 'plane' has shape"):
        mfss.Estimator(with_models(Wide()), **QUICK).run()
    with pytest.raises(TypeError, match="fit"):
        with_models(np.sin)
