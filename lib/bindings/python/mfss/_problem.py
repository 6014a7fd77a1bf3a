"""What is asked: random inputs, the models that they drive, and the limit states."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_array, as_columns, refuse_mask
from ._callbacks import Callbacks
from ._errors import ArgumentError, Collapsed, StateError
from ._ground import GroundMotion
from ._inputs import Inputs
from ._limit_states import LimitStates
from ._loads import Modal, SpectralLoad
from ._models import Model, model_body, one_value, one_value_a_row, solver_body
from ._native import as_count, as_input, call
from ._sample import Sample, load_shape, read_sample, response_shape
from ._trainable import Lessons, TrainableModel, predict_body


class Problem(Inputs, LimitStates):
    """Inputs, models and limit states. A model is a function of a Sample that returns an array.

    Each `add_..._inputs` returns the slice of `Sample.inputs` that it added, and each
    `add_..._limit` the limit's number. Means and deviations are those of the variable itself. A
    `name` makes the inputs one factor in Limit.sensitivity; a `unit` is for the report.
    `reentrant` lets the library's own threads call every model but the solver at once.
    `deterministic` says that the response depends on the inputs alone, so that samples with the
    same inputs are solved only once.
    """

    _kind = "problem"

    def __init__(self, *, reentrant: bool = False, deterministic: bool = False) -> None:
        self._own(call("problem_create"))
        self._callbacks = Callbacks()
        self._solver: Model | None = None
        self._response_shape: tuple[int, int] | None = None
        self._load_shape: tuple[int, int] | None = None
        self._call("set_reentrant", reentrant)
        self._call("set_deterministic", deterministic)

    def _model(self, body: Callable[[Any, Any], int | None]) -> Any:
        return self._callbacks.add("mfss_callback", body)

    def set_load(self, load: Model, *, channels: int, steps: int, dt: float) -> None:
        """`load` returns (steps, channels). Step k is at time k dt."""
        callback = self._model(model_body(load, "the load", load_shape))
        self._call("set_load", channels, steps, dt, callback, None)
        self._load_shape = int(steps), int(channels)

    def set_spectral_load(self, load: SpectralLoad) -> slice:
        """Takes a copy of a fitted load, appends its phases to the inputs, and returns them."""
        phases = self._append("set_spectral_load", load)
        self._load_shape = load._steps, load._channels
        return phases

    def set_ground_motion(self, motion: GroundMotion) -> slice:
        """Takes a copy of the motion as the load, appends its noise, and returns that."""
        noise = self._append("set_ground_motion", motion)
        self._load_shape = motion._steps, 1
        return noise

    def set_record_suite(self, histories: Iterable[ArrayLike], *, dt: float) -> slice:
        """Makes the load one of these, each (steps, channels), and appends its number as an input.

        Record.resample brings records to one length and strength. The solver must depend on the
        inputs alone, as identical inputs are solved only once.
        """
        arrays = [as_columns("a history", history, "steps") for history in histories]
        if len({array.shape for array in arrays}) != 1:
            raise ArgumentError("a suite needs histories, all of one shape; see Record.resample")
        steps, channels = arrays[0].shape
        number = self._append(
            "set_record_suite", len(arrays), channels, steps, dt, np.stack(arrays)
        )
        self._load_shape = steps, channels
        return number

    def scale_load(self, by: slice | int, reference: float = 1.0) -> None:
        """Multiplies the load by an input over `reference`, the value at which it is as given."""
        self._call("scale_load", as_input(by), reference)

    def scale_wind(self, speed: slice | int, reference: float) -> None:
        """Says that the spectral load is a wind at `reference`, and that an input is the speed.

        With r their ratio, the load is multiplied by r^2, and its frequencies by r.
        """
        self._call("scale_wind", as_input(speed), reference)

    @property
    def has_stratification_variable(self) -> bool:
        """If not, the study learns one."""
        return bool(self._call("has_stratification_variable"))

    def set_stratification_variable(
        self, variable: Model, *, vectorized: bool = False, uses_load: bool = False
    ) -> None:
        """Optional. `variable` returns a cheap number that is large where failure is likely.

        If `vectorized`, it is given many draws at once, and returns a number for each row of
        `inputs`. It is given the load only if `uses_load`.
        """
        shape_of = one_value_a_row if vectorized else one_value
        callback = self._model(model_body(variable, "the stratification variable", shape_of))
        setter = "set_stratification_batch" if vectorized else "set_stratification_variable"
        self._call(setter, callback, None)
        self._call("set_stratification_uses_load", uses_load)

    def set_modal_variable(self, modal: Modal, *, channel: int, substeps: int = 1) -> None:
        """Stratifies by a channel's elastic peak under the spectral load, wholly in C."""
        self._call("set_modal_variable", modal, channel, substeps)

    def set_high_fidelity(
        self, solver: Model | None, *, channels: int, steps: int = 1, dt: float = 0.0
    ) -> None:
        """`solver` returns (steps, channels), or raises Collapsed or RunFailed.

        None suits ask and tell.
        """
        callback = None if solver is None else self._model(solver_body(solver))
        self._call("set_high_fidelity", channels, steps, dt, callback, None)
        self._solver, self._response_shape = solver, (int(steps), int(channels))

    def set_low_fidelity(self, model: Model) -> None:
        """Your own cheap model, which returns a response of the solver's shape."""
        callback = self._model(model_body(model, "the low-fidelity response", response_shape))
        self._call("set_low_fidelity", callback, None)

    def add_model(self, name: str, predict: Model) -> None:
        """Adds a cheap model of the limits' quantities, which the study weighs against its others.

        `predict` is given many draws at once, and returns (rows, limits).
        """
        self._call("add_model", name, self._model(predict_body(predict, name)), None)

    def add_trainable_model(self, name: str, model: TrainableModel) -> None:
        """The same for a model that learns from the study's runs.

        The study stores nothing of it. On resuming it calls `fit` again, and gives the same answer
        if that is repeatable.
        """
        lessons, add = Lessons(model), self._callbacks.add
        callbacks = (
            add("mfss_step_callback", lessons.forget),
            add("mfss_tell_callback", lessons.tell),
            add("mfss_step_callback", lessons.fit),
            self._model(predict_body(model.predict, name)),
        )
        self._call("add_trainable_model", name, *callbacks, None)

    def draw_inputs(self, count: int, *, seed: int = 0, first: int = 0) -> Array:
        """The inputs, (count, input_count), of the samples from `first` on."""
        shape = (as_count("count", count), self.input_count)
        with self._callbacks.watch():
            return self._fill("draw_inputs", seed, first, count, shape=shape)

    def stratification_values(self, count: int, *, seed: int = 0, first: int = 0) -> Array:
        """The stratification variable of the samples from `first` on."""
        shape = (as_count("count", count),)
        with self._callbacks.watch():
            return self._fill("stratification_values", seed, first, shape=shape)

    def _native_sample(self, sample: Sample) -> Any:
        inputs = as_array("inputs", sample.inputs, (self.input_count,))
        labels = sample.index, sample.stratum, sample.worker, sample.attempt
        return call("sample_create", self, inputs, inputs.size, *labels)

    def _solver_shape(self) -> tuple[int, int]:
        if self._response_shape is None:
            raise StateError("the problem has no response; call set_high_fidelity first")
        return self._response_shape

    def sample(self, inputs: ArrayLike) -> Sample:
        """A sample with these inputs and their load, to try the models by hand."""
        refuse_mask("inputs", inputs)
        bare = Sample(inputs=np.asarray(inputs))
        with self._callbacks.watch(), self._native_sample(bare) as pointer:
            return read_sample(pointer)

    def solve(self, sample: Sample) -> Array:
        """The solver's response, checked as a study would check it. It may raise Collapsed."""
        response = np.empty(self._solver_shape())
        with self._callbacks.watch(), self._native_sample(sample) as pointer:
            call("sample_solve", pointer, response, response.size)
            collapsed, steps = call("sample_collapse", pointer)
        if collapsed:
            raise Collapsed(response[:steps])
        return response

    def quantities(self, sample: Sample, response: ArrayLike) -> Array:
        """Each limit's quantity for a response to this sample."""
        history = as_array("the response", response, self._solver_shape())
        values = np.empty(self.limit_count)
        with self._callbacks.watch(), self._native_sample(sample) as pointer:
            call("sample_quantities", pointer, history, history.size, values, values.size)
        return values
