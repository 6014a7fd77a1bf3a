"""`bench/run surrogate peer`: both forms beside SysIdentPy's polynomial NARX, on the same runs.

Each learns one channel from 100 runs, on one thread, and predicts 100 others. The structures'
noise is made half as strong again, so that plain samples reach into the tail.
"""

import ctypes
import importlib
import time
from collections.abc import Callable

import numpy as np
from native import Native
from numpy.typing import NDArray
from studies import open_problem, print_head, print_row

narx = importlib.import_module("sysidentpy.model_structure_selection")  # it has no type stubs
basis = importlib.import_module("sysidentpy.basis_function")
estimation = importlib.import_module("sysidentpy.parameter_estimation")

Array = NDArray[np.float64]
Predictor = Callable[[Array], Array]
STEPS, RUNS = 600, 100
CHANNELS = {"degrading": 0, "pounding": 1, "roll": 0, "accelerations": 7}
native = Native()


def solve_runs(name: str) -> tuple[Array, Array]:
    problem, _ = open_problem(name)
    loads, responses = [], []
    for inputs in 1.5 * np.random.default_rng(1).standard_normal((2 * RUNS, STEPS)):
        sample = native.new("sample_create", problem, inputs, STEPS, 0, 0, 0, 0)
        response = np.empty((STEPS, native.sample_response_channels(sample)))
        native.sample_solve(sample, response, response.size)
        loads.append(np.array((ctypes.c_double * STEPS).from_address(native.sample_load(sample))))
        responses.append(response)
        native.sample_destroy(sample)
    return np.array(loads), np.array(responses)


def train_ours(form: int, loads: Array, responses: Array, channel: int) -> Predictor:
    surrogate = native.new("surrogate_create", 1, STEPS, 1, responses.shape[2], STEPS, 1)
    native.surrogate_set_form(surrogate, form)
    native.surrogate_set_threads(surrogate, 1)
    for load, response in zip(loads, responses, strict=True):
        native.surrogate_add_run(surrogate, load, None, None, response)
    native.surrogate_train(surrogate)

    def predict(load: Array) -> Array:
        response = np.empty(responses.shape[1:])
        native.surrogate_predict(surrogate, load, None, None, response, response.size)
        return response[:, channel]

    return predict


def train_narx(degree: int, loads: Array, responses: Array, channel: int) -> Predictor:
    """It takes one record, so the runs are joined; the joints are 0.7% of its rows."""
    x, y = loads.reshape(-1, 1), responses[:, :, channel].reshape(-1, 1)
    model = narx.FROLS(
        ylag=4,
        xlag=4,
        order_selection=False,
        n_terms=8 if degree == 1 else 20,
        basis_function=basis.Polynomial(degree=degree),
        estimator=estimation.LeastSquares(),
    )
    model.fit(X=x / x.std(), y=y / y.std())
    rest = np.zeros((4, 1))

    def predict(load: Array) -> Array:
        with np.errstate(all="ignore"):
            scaled = model.predict(X=np.vstack([rest, load[:, None] / x.std()]), y=rest)
        return np.asarray(y.std() * scaled[4:, 0])

    return predict


def main() -> None:
    print_head("Structure", "Model", "Median error of the peak", "Training, s", "A prediction, ms")
    models = {
        "oscillators": (train_ours, 1),
        "equation": (train_ours, 2),
        "linear ARX": (train_narx, 1),
        "cubic NARX": (train_narx, 3),
    }
    for name, channel in CHANNELS.items():
        loads, responses = solve_runs(name)
        known = np.abs(responses[RUNS:, :, channel]).max(axis=1)
        for label, (train, kind) in models.items():
            start = time.process_time()
            predict = train(kind, loads[:RUNS], responses[:RUNS], channel)
            trained = time.process_time()
            peaks = np.array([np.abs(predict(load)).max() for load in loads[RUNS:]])
            each = 1e3 * (time.process_time() - trained) / RUNS
            error = np.median(np.nan_to_num(np.abs(peaks / known - 1), nan=np.inf))
            print_row(name, label, f"{error:.1%}", f"{trained - start:.1f}", f"{each:.2f}")


if __name__ == "__main__":
    main()
