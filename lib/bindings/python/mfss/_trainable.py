"""Cheap models of the limits' quantities that the user adds to a problem."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array
from ._callbacks import call_user
from ._library import ffi, lib
from ._models import Model, check_callable, model_body, values_a_row
from ._sample import Sample, read_sample, view


class TrainableModel(Protocol):
    """What Problem.add_trainable_model needs."""

    def fit(self, runs: list[Sample], quantities: Array) -> object:
        """Learns from these runs alone. `quantities` is (runs, limits), infinite after a collapse.

        A run has its `response`, up to a collapse, if that has at most 262,144 values.
        """

    def predict(self, batch: Sample) -> ArrayLike:
        """(rows, limits), for the rows of `batch.inputs` and `batch.load`."""


def predict_body(predict: Model, name: str) -> Callable[[Any, Any], None]:
    return model_body(predict, f"the prediction of model {name!r}", values_a_row)


class Lessons:
    """Gathers the runs that the library tells of one by one, and hands them over together."""

    def __init__(self, model: TrainableModel) -> None:
        check_callable(getattr(model, "fit", None), "a trainable model's fit")
        self._model = model
        self.forget()

    def forget(self) -> None:
        self._runs: list[Sample] = []
        self._quantities: list[Array] = []

    def tell(self, pointer: Any, quantities: Any, length: int) -> None:
        run, collapsed, steps = read_sample(pointer), ffi.new("int *"), ffi.new("size_t *")
        lib.mfss_sample_collapse(pointer, collapsed, steps)
        if collapsed[0] and run.response is not None:
            run = replace(run, response=run.response[: steps[0]])
        self._runs.append(run)
        self._quantities.append(view(quantities, (length,)).copy())

    def fit(self) -> None:
        runs, quantities = self._runs, np.array(self._quantities)
        self.forget()
        call_user(self._model.fit, runs, quantities)
