"""What is asked: random inputs, the models that they drive, and the limit states."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_array
from ._callbacks import Callbacks
from ._errors import ArgumentError, Collapsed, StateError
from ._loads import Modal, SpectralLoad
from ._models import Model, model_body, one_value, one_value_a_row, quantile_body, solver_body
from ._native import Handle, as_count, call
from ._sample import Sample, load_shape, read_sample, response_shape
from ._trainable import Lessons, TrainableModel, predict_body


class Problem(Handle):
    """Inputs, models and limit states. A model is a function of a Sample that returns an array.

    Each `add_..._inputs` returns the slice of `Sample.inputs` that it added, and each
    `add_..._limit` the limit's number. Means and deviations are those of the variable itself.
    `reentrant` lets the library's own threads call every model but the solver at once.
    """

    _kind = "problem"

    def __init__(self, *, reentrant: bool = False) -> None:
        self._own(call("problem_create"))
        self._callbacks = Callbacks()
        self._solver: Model | None = None
        self._response_shape: tuple[int, int] | None = None
        self._call("set_reentrant", reentrant)

    @property
    def input_count(self) -> int:
        """How many random variables a sample has."""
        return int(self._call("input_count"))

    @property
    def limit_count(self) -> int:
        """How many limit states there are."""
        return int(self._call("limit_count"))

    def _add_inputs(self, kind: str, *arguments: Any) -> slice:
        first = self.input_count
        self._call(f"add_{kind}_inputs", *arguments)
        return slice(first, self.input_count)

    def add_uniform_inputs(self, count: int, low: float = 0.0, high: float = 1.0) -> slice:
        """Appends uniform variables."""
        return self._add_inputs("uniform", count, low, high)

    def add_normal_inputs(self, count: int, mean: float = 0.0, deviation: float = 1.0) -> slice:
        """Appends normal variables."""
        return self._add_inputs("normal", count, mean, deviation)

    def add_lognormal_inputs(self, count: int, mean: float, deviation: float) -> slice:
        """Appends log-normal variables."""
        return self._add_inputs("lognormal", count, mean, deviation)

    def add_gumbel_inputs(self, count: int, mean: float, deviation: float) -> slice:
        """Appends variables with the distribution of largest values."""
        return self._add_inputs("gumbel", count, mean, deviation)

    def add_weibull_inputs(self, count: int, shape: float, scale: float) -> slice:
        """Appends Weibull variables."""
        return self._add_inputs("weibull", count, shape, scale)

    def add_exponential_inputs(self, count: int, mean: float) -> slice:
        """Appends exponential variables."""
        return self._add_inputs("exponential", count, mean)

    def add_truncated_normal_inputs(
        self, count: int, mean: float, deviation: float, low: float = -np.inf, high: float = np.inf
    ) -> slice:
        """Appends truncated normal variables; mean and deviation are those before truncation."""
        return self._add_inputs("truncated_normal", count, mean, deviation, low, high)

    def add_inputs(self, count: int, distribution: Any) -> slice:
        """Appends variables of a frozen `scipy.stats` distribution, or of a quantile function."""
        quantile = self._callbacks.add("mfss_quantile_function", quantile_body(distribution))
        return self._add_inputs("quantile", count, quantile, None)

    def _span(self, inputs: slice) -> tuple[int, int]:
        if not isinstance(inputs, slice):
            raise TypeError(f"inputs must be a slice, not {inputs!r}")
        first, stop, step = inputs.indices(self.input_count)
        if step != 1 or stop <= first or (inputs.stop or 0) > stop:
            raise ArgumentError(f"{inputs} is not a stretch of the {self.input_count} inputs")
        return first, stop - first

    def correlate_inputs(self, inputs: slice, correlation: ArrayLike) -> None:
        """Joins inputs by a Gaussian copula; `correlation` is that of the underlying normals."""
        first, count = self._span(inputs)
        matrix = as_array("correlation", correlation, (count, count))
        self._call("correlate_inputs", first, count, matrix)

    def mark_parameters(self, inputs: slice) -> None:
        """Marks inputs that act on the structure (a yield strength), for the surrogate to see."""
        self._call("mark_parameters", *self._span(inputs))

    def _model(self, body: Callable[[Any, Any], int | None]) -> Any:
        return self._callbacks.add("mfss_callback", body)

    def set_load(self, load: Model, *, channels: int, steps: int, dt: float) -> None:
        """`load` returns (steps, channels). Step k is at time k dt."""
        callback = self._model(model_body(load, "the load", load_shape))
        self._call("set_load", channels, steps, dt, callback, None)

    def set_spectral_load(self, load: SpectralLoad) -> slice:
        """Takes a copy of a fitted load, appends its phases to the inputs, and returns them."""
        first = self.input_count
        self._call("set_spectral_load", load)
        return slice(first, self.input_count)

    def set_stratification_variable(
        self, variable: Model, *, vectorized: bool = False, uses_load: bool = False
    ) -> None:
        """`variable` returns a cheap number that is large where failure is likely.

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

    def _add_limit(self, kind: str, *arguments: Any) -> int:
        self._call(f"add_{kind}_limit", *arguments)
        return self.limit_count - 1

    def add_peak_limit(self, name: str, *, channel: int, threshold: float) -> int:
        """Fails if |channel| is ever above the threshold."""
        return self._add_limit("peak", name, channel, threshold)

    def add_above_limit(self, name: str, *, channel: int, threshold: float) -> int:
        """Fails if the channel's signed value is ever above the threshold."""
        return self._add_limit("above", name, channel, threshold)

    def add_below_limit(self, name: str, *, channel: int, threshold: float) -> int:
        """Fails if the channel's signed value is ever below the threshold, as in g < 0."""
        return self._add_limit("below", name, channel, threshold)

    def add_final_limit(self, name: str, *, channel: int, threshold: float) -> int:
        """Fails if |channel| at the last step is above the threshold."""
        return self._add_limit("final", name, channel, threshold)

    def add_combination_limit(
        self,
        name: str,
        *,
        weights: ArrayLike,
        threshold: float,
        kind: Literal["peak", "above", "below", "final"] = "peak",
    ) -> int:
        """A limit on the worst of the combinations in `weights`, (rows, channels) or one row."""
        channels = self._response_shape[1] if self._response_shape else "channels"
        rows = as_array("weights", weights, (1 if np.ndim(weights) == 1 else "rows", channels))
        return self._add_limit("combination", name, kind, *rows.shape, rows, threshold)

    def add_custom_limit(self, name: str, *, quantity: Model, threshold: float) -> int:
        """Fails if `quantity`, a number made from `Sample.response`, is above the threshold."""
        callback = self._model(model_body(quantity, "the limit's quantity", one_value))
        return self._add_limit("custom", name, callback, None, threshold)

    def add_collapse_limit(self, name: str = "collapse") -> int:
        """Fails only if the solver raises Collapsed."""
        return self._add_limit("collapse", name)

    def set_collapse_exceeds(self, limit: int, exceeds: bool) -> None:
        """If False, the limit reads a collapsed run's history; by default a collapse exceeds it."""
        self._call("set_collapse_exceeds", limit, exceeds)

    def set_kernel_bandwidth(self, limit: int, bandwidth: float) -> None:
        """Replaces a limit's indicator by Phi(ln(quantity / threshold) / bandwidth)."""
        self._call("set_kernel_bandwidth", limit, bandwidth)

    def set_curve_range(self, limit: int, low: float, high: float) -> None:
        """Aims the guided estimator's runs at a limit's whole curve between two levels."""
        self._call("set_curve_range", limit, low, high)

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
