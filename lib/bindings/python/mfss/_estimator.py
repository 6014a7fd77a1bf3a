"""The study: Phase I, solver runs, training, and the estimate."""

import contextlib
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from typing import Any, Self, Unpack, cast

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import (
    Array,
    as_array,
    as_indices,
    as_optional_array,
    as_partial_response,
    as_response,
)
from ._errors import ArgumentError, StateError
from ._executor import Dispatcher, default_in_flight
from ._library import ffi
from ._models import as_reason
from ._native import Handle, PathLike, as_count, call
from ._outputs import as_output, as_partial_output
from ._problem import Problem
from ._progress import Bar, Relay
from ._response import Response, ResponseLike
from ._result import Result
from ._sample import Sample, read_sample
from ._settings import SETTINGS, EstimatorSettings
from ._stratifier import set_bounds
from ._surrogate import Surrogate

MOST_TAKEN = 1 << 16


def _joint_settings() -> dict[str, dict[str, Any]]:
    """Each C setter's keywords, in the order of its arguments, with their defaults."""
    joint = {}
    for setter in {row[0] for row in SETTINGS.values()}:
        keywords = [name for name, row in SETTINGS.items() if row[0] == setter]
        if setter == "training_target":  # its stored form has the folds last
            keywords.insert(0, keywords.pop())
        if len(keywords) > 1:
            joint[setter] = {name: SETTINGS[name][1] for name in keywords}
    return joint


class Estimator(Handle):
    """A study of a copy of `problem`. The settings, with their defaults:"""

    _kind = "estimator"
    _joint_settings = _joint_settings()

    def __init__(self, problem: Problem, **settings: Unpack[EstimatorSettings]) -> None:
        self._own(call("estimator_create", problem))
        self._callbacks, self._solver = problem._callbacks, problem._solver
        self._coarse_model = problem._coarse_model
        problem._check_has_response()
        self._problem, self._fixed_shape = problem, problem._fixed_shape
        self._load_shape = problem._load_shape
        self._relay = Relay()
        self._on_progress = self._callbacks.make("mfss_progress_callback", self._relay)
        self._call("set_progress", self._on_progress, None)
        self.configure(**settings)

    def configure(self, **settings: Unpack[EstimatorSettings]) -> None:
        """Changes settings. Once the study has begun, only those of its budget and pace may."""
        self._configure(settings, EstimatorSettings.__annotations__)

    def _apply(self, name: str, settings: Mapping[str, Any]) -> None:
        value = settings[name]
        if name == "progress":
            self._relay.close()
            self._relay.listener = value if callable(value) else Bar() if value else None
        elif name == "kept_channels":
            channels = as_indices(name, value)
            self._call("set_kept_channels", channels, channels.size)
        elif name == "bounds":
            set_bounds(self, value)
        elif name == "strata" and "bounds_rule" not in self._settings:
            rule = "equal_squared" if self._settings.get("method") == "mfss" else "geometric"
            super()._apply(name, {"bounds_rule": rule, **settings})
        else:
            super()._apply(name, settings)

    def close(self) -> None:
        """Frees the study and unlocks its file now. A `with` block does so at its end."""
        pointer, self._pointer = self._pointer, None
        if self._calls:
            self._pointer = pointer
            raise StateError("the estimator is running, and cannot be closed")
        self._relay.close()
        if pointer is not None:
            ffi.release(pointer)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _drive(self, name: str, *arguments: Any, holds_run: bool = False) -> Any:
        with self._callbacks.watch(holds_run):
            return self._call(name, *arguments)

    def _as_output(
        self, response: ResponseLike | None, collapsed: bool, open_sample: Callable[[], Any]
    ) -> Array:
        """Opening the sample makes its load, so that is done only if its shapes are needed."""
        if self._fixed_shape and not isinstance(response, Response):
            if collapsed:
                return as_partial_response(response, self._fixed_shape)
            return as_response(cast(ArrayLike, response), self._fixed_shape)
        with self._callbacks.watch(), open_sample() as pointer:
            if collapsed:
                return as_partial_output(pointer, response)
            return as_output(pointer, cast(ResponseLike, response))

    def run(self, executor: Executor | None = None, *, in_flight: int | None = None) -> Result:
        """Runs the study to its end, or goes on with one that was stopped.

        An `executor` runs the solver, with at most `in_flight` samples handed to it at a time: by
        default twice the workers of a standard pool, and otherwise 64; with `overlap`, just its
        workers, or the `workers` setting. An exception in a model, or Ctrl-C, stops the study and
        keeps its finished runs. A run that kills its worker process is found, and fails.
        """
        if self._solver is None:
            raise StateError("the problem has no solver; give it one, or use ask and tell")
        with contextlib.closing(self._relay):
            if executor is None:
                return Result._adopt(self._drive("run"))
            if not isinstance(executor, Executor):
                raise TypeError("expected an Executor; for Dask, pass client.get_executor()")
            most = default_in_flight(executor, self._settings) if in_flight is None else in_flight
            if as_count("in_flight", most) == 0:
                raise ArgumentError("in_flight is 0; it must be at least 1")
            Dispatcher(self, self._solver, self._coarse_model, executor, most).run()
            return Result._adopt(self._drive("run"))  # it has ended; this announces the warnings

    def add_earlier_run(
        self,
        inputs: ArrayLike,
        response: ResponseLike | None,
        *,
        load: ArrayLike | None = None,
        collapsed: bool = False,
    ) -> None:
        """Hands in a run from earlier work, which only trains the cheap models.

        `load` is None if it is the problem's own for these inputs. The study file does not keep
        earlier runs, so hand them in again when the study resumes.
        """
        values = as_array("inputs", inputs, ("count",))
        if load is not None and self._load_shape is None:
            raise ArgumentError("the run has a load, but the problem has none of one shape")
        forces = as_optional_array("load", load, self._load_shape or ())
        history = self._as_output(
            response,
            collapsed or response is None,
            lambda: self._problem._native_sample(Sample(inputs=values)),
        )
        self._drive(
            "add_earlier_run", values, values.size, forces, history, history.size, collapsed
        )

    def add_earlier_study(self, path: PathLike) -> None:
        """The same for the runs whose whole responses another study's file has kept."""
        self._drive("add_earlier_study", path)

    def result(self) -> Result:
        """The result of the runs so far, also after a stop, or of those in the study file."""
        return Result._adopt(self._drive("result"))

    def surrogate(self) -> Surrogate:
        """A copy of the surrogate as last trained."""
        return Surrogate._adopt(self._drive("surrogate"))

    def ask(self, at_most: int | None = None) -> list[int]:
        """Works until runs are needed, and returns their samples; none once it has ended.

        With `overlap` or `at_most`, it returns only those that it has not returned before, and
        those that are to be tried again. None then means that a run must be told first, unless the
        study is `finished`. Give `at_most` the number of free workers.
        """
        if at_most is None and not self._settings.get("overlap"):
            return self._recall()
        most = MOST_TAKEN if at_most is None else min(as_count("at_most", at_most), MOST_TAKEN)
        indices = np.empty(most, np.uintp)
        return [int(index) for index in indices[: self._drive("take", indices, most)]]

    @property
    def finished(self) -> bool:
        """True once `ask` or `run` has found that the study has ended."""
        return bool(self._drive("finished"))

    @contextlib.contextmanager
    def _dispatching(self, serve: Callable[[], None]) -> Iterator[None]:
        """While `ask` plans, it calls `serve`, which may tell and ask."""

        def body() -> None:
            under_way = dict(self._calls)
            self._calls.clear()
            try:
                serve()
            finally:
                self._calls.update(under_way)

        callback = self._callbacks.make("mfss_dispatch_callback", body)
        self._call("set_dispatcher", callback, None)
        try:
            yield
        finally:
            self._call("set_dispatcher", None, None)

    def _recall(self) -> list[int]:
        """All pending samples, which are then as if they had never been handed out."""
        indices = np.empty(self._drive("ask"), np.uintp)
        self._call("pending", indices, indices.size)
        return [int(index) for index in indices]

    def sample(self, index: int) -> Sample:
        """A pending or solved sample, with its load."""
        with self._drive("sample", index) as pointer:
            return read_sample(pointer)

    def tell(self, index: int, response: ResponseLike, *, seconds: float = 0.0) -> None:
        """Hands in a pending sample's response, in any order. NaN or infinity is a failed run.

        `seconds`, how long the run took, is only reported.
        """
        history = self._as_output(response, False, lambda: self._call("sample", index))
        self._tell_seconds(index, seconds)
        self._drive("tell", index, history, history.size, holds_run=True)

    def tell_collapse(
        self, index: int, history: ResponseLike | None = None, *, seconds: float = 0.0
    ) -> None:
        """Says that a pending sample's structure collapsed, and gives its history up to then."""
        steps = self._as_output(history, True, lambda: self._call("sample", index))
        self._tell_seconds(index, seconds)
        self._drive("tell_collapse", index, steps, steps.size, holds_run=True)

    def tell_failure(self, index: int, reason: str = "", *, seconds: float = 0.0) -> None:
        """Says that a pending sample's run failed. It stays pending while it has retries left."""
        self._tell_seconds(index, seconds)
        if reason:
            self._drive("tell_failure_reason", index, as_reason(reason))
        else:
            self._drive("tell_failure", index)

    def _tell_seconds(self, index: int, seconds: float) -> None:
        # If the sample is not pending, it is for the tell that follows to say so, or to mend it.
        if seconds:
            with contextlib.suppress(StateError):
                self._call("tell_seconds", index, seconds)

    def ask_phase_one(self) -> tuple[int, range]:
        """The seed, and the samples whose stratification values Phase I still lacks."""
        seed, first, count = self._drive("ask_phase_one")
        return seed, range(first, first + count)

    def tell_phase_one(self, first: int, values: ArrayLike, *, shared: bool = False) -> None:
        """Hands in the next values, from Problem.stratification_values. They need not be all.

        The study then keeps this variable, unless `shared` says that only the work is shared out.
        """
        array = as_array("values", values, ("count",))
        self._drive("share_phase_one" if shared else "tell_phase_one", first, array, array.size)


Estimator.__doc__ = f"{Estimator.__doc__}\n" + "".join(
    f"\n    {name}{'' if default is None else f'={default!r}'}\n        {meaning}"
    for name, (_, default, meaning) in SETTINGS.items()
)
