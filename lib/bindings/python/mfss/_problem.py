"""What is asked: random inputs, the models that they drive, and the limit states."""

import warnings
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_array, as_columns, refuse_mask
from ._callbacks import Callbacks
from ._errors import ArgumentError, Collapsed, StateError
from ._ground import (
    GroundMotion,
    Measure,
    Motion,
    as_record,
    check_same_unit,
    intensities,
    is_recorded,
)
from ._inputs import Inputs
from ._library import ffi, lib
from ._loads import Modal, SpectralLoad
from ._means import Means
from ._models import (
    Model,
    Solver,
    cheap_model_body,
    model_body,
    one_value,
    one_value_a_row,
    solver_body,
)
from ._native import as_count, as_input, call
from ._outputs import as_output
from ._response import Response, ResponseLike
from ._sample import Sample, load_shape, read_sample, response_shape
from ._trainable import Lessons, TrainableModel, predict_body


class Problem(Inputs, Means):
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
        self._solver: Solver | None = None
        self._coarse_model: Solver | None = None
        self._channels = 0
        self._fixed_shape: tuple[int, int] | None = None  # unless a sample must be asked for it
        self._has_motion = False
        self._load_shape: tuple[int, int] | None = None
        self._call("set_reentrant", reentrant)
        self._call("set_deterministic", deterministic)

    def _model(self, body: Callable[[Any, Any], int | None]) -> Any:
        return self._callbacks.add("mfss_callback", body)

    def add_design_input(self, low: float, high: float, *, name: str = "", unit: str = "") -> slice:
        """Appends an input that is to be chosen, one of up to three; see Limit.at_design."""
        return self._append(
            "add_design_input", low, high, name or f"input {self.input_count}", unit
        )

    def add_alternatives(self, count: int, *, name: str = "") -> slice:
        """Appends a design input that is the number, from 0, of one of so many alternatives."""
        return self._append("add_alternatives", count, name or f"input {self.input_count}")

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
        if self._has_motion:
            warnings.warn(
                "this ground motion replaces the first; for a second component, call "
                "add_ground_motion",
                stacklevel=2,
            )
        self._load_shape, self._has_motion = (motion._steps, 1), True
        return noise

    def add_ground_motion(self, motion: GroundMotion) -> slice:
        """The same, as one more channel of the ground motion, which may have three components."""
        noise = self._append("add_ground_motion", motion)
        channels = self._load_shape[1] if self._load_shape else 0
        self._load_shape, self._has_motion = (motion._steps, channels + 1), True
        return noise

    def set_record_suite(
        self,
        histories: Iterable[Motion],
        *,
        dt: float | None = None,
        period: float | None = None,
        damping: float = 0.05,
        measure: Measure = "geometric_mean",
        factor: ArrayLike = 1.0,
        rest: float = 0.0,
    ) -> slice:
        """Makes the load one of these motions, and appends its number as an input.

        A motion is a Record, a tuple of two or three as its components, or an array (steps,
        channels) whose step is `dt`. The solver gets it at its own steps, followed by zeros for the
        time `rest`, and must depend on the inputs alone. The cheap models see all at the step `dt`:
        by default the longest of the records' own.

        With a `period`, each is first divided by its Record.intensity there. Then it is multiplied
        by `factor`, one number or one for each: 9.81 gives a spectral acceleration of 1 g in m/s^2.
        """
        motions: list[Any] = list(histories)
        if not motions:
            raise ArgumentError("a suite needs at least one record")
        is_plain = period is None and rest == 0 and np.array_equal(factor, 1)
        if is_plain and dt is not None and not any(map(is_recorded, motions)):
            arrays = [as_columns("a history", motion, "steps") for motion in motions]
            if len({array.shape for array in arrays}) == 1:
                return self._set_suite_of_one_shape(np.stack(arrays), dt)
        records = [as_record(motion, dt) for motion in motions]
        factors = np.ones(len(records))
        factors *= as_array("factor", factor, factors.shape if np.ndim(factor) else ())
        if period is not None:
            factors /= intensities(records, period, damping, measure)
        elif not np.ndim(factor):
            check_same_unit(records)
        pointers = ffi.new("mfss_record *[]", [record._pointer for record in records])
        number = self._append("set_records", len(records), pointers, factors, rest, dt or 0)
        self._load_shape = None
        return number

    def _set_suite_of_one_shape(self, histories: Array, dt: float) -> slice:
        count, steps, channels = histories.shape
        number = self._append("set_record_suite", count, channels, steps, dt, histories)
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
        self,
        solver: Solver | None,
        *,
        channels: int,
        steps: int | None = 1,
        dt: float = 0.0,
        scalars: int = 0,
    ) -> None:
        """`solver` returns (steps, channels) or a Response, or raises Collapsed or RunFailed.

        None suits ask and tell. With `steps=None`, a response lasts as long as its sample's load,
        and has that load's own steps unless `dt` is given; Sample.response_steps says how many.

        `scalars` is the count of numbers, such as peaks, that a Response has beside its history.
        Limits read them as further channels, numbered on from the history's.
        """
        callback = None if solver is None else self._model(solver_body(solver))
        scalars = as_count("scalars", scalars)
        self._call("set_high_fidelity", channels, 0 if steps is None else steps, dt, callback, None)
        self._call("set_scalar_outputs", scalars)
        self._solver, self._channels = solver, int(channels) + scalars
        self._fixed_shape = (int(steps), int(channels)) if steps and not scalars else None

    def set_low_fidelity(self, model: Solver) -> None:
        """Your own cheap model, which returns a response as the solver does."""
        self._call("set_low_fidelity", self._model(cheap_model_body(model)), None)
        self._coarse_model = model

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

    def _check_has_response(self) -> None:
        if not self._channels:
            raise StateError("the problem has no response; call set_high_fidelity first")

    def sample(self, inputs: ArrayLike) -> Sample:
        """A sample with these inputs and their load, to try the models by hand."""
        refuse_mask("inputs", inputs)
        bare = Sample(inputs=np.asarray(inputs))
        with self._callbacks.watch(), self._native_sample(bare) as pointer:
            return read_sample(pointer)

    def solve(self, sample: Sample) -> Any:
        """The solver's response at the steps that are due, checked as a study would check it.

        It is an array, or with scalar outputs a Response. It may raise Collapsed.
        """
        self._check_has_response()
        with self._callbacks.watch(), self._native_sample(sample) as pointer:
            output = np.empty(lib.mfss_sample_output_length(pointer))
            call("sample_solve", pointer, output, output.size)
            collapsed, reached = call("sample_collapse", pointer)
            steps, channels = response_shape(pointer)
        history, scalars = np.split(output, [steps * channels])
        history = history.reshape(steps, channels)
        if collapsed:
            raise Collapsed(history[:reached])
        return Response(history, scalars=scalars) if scalars.size else history

    def quantities(self, sample: Sample, response: ResponseLike) -> Array:
        """Each limit's quantity for a response to this sample, and then each mean's."""
        self._check_has_response()
        values = np.empty(self.limit_count + self.mean_count)
        with self._callbacks.watch(), self._native_sample(sample) as pointer:
            output = as_output(pointer, response)
            call("sample_quantities", pointer, output, output.size, values, values.size)
        return values
