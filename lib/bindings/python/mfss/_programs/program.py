"""A solver that is a program, as a function of a Sample."""

import threading
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np

from .._errors import Collapsed, RunFailed, SolverError, StateError
from .._native import PathLike, as_input
from .._response import Response, ResponseLike
from .._sample import Sample
from .attempt import Attempt
from .keys import Table
from .recipe import Recipe


class Program:
    """A solver that runs `command` in a folder of its own, for Problem.set_high_fidelity.

    `inputs` names a sample's first inputs in order, or gives each name its input's slice. `outputs`
    and the other keywords are the [outputs] and [solver] sections of the file that `mfss run`
    reads. Paths are relative to `base`.

    A call returns the response, or raises Collapsed or RunFailed. It raises SolverError, which
    stops a study, for a wrong set-up or for trouble with the machine that does not pass. Many
    threads may call it at once, and it can be pickled.
    """

    def __init__(
        self,
        command: str | Sequence[str],
        *,
        inputs: Sequence[str] | Mapping[str, slice | int] = (),
        outputs: Mapping[str, Mapping[str, Any]],
        base: PathLike = ".",
        **solver: Any,
    ) -> None:
        if isinstance(inputs, Mapping):
            places = {name: as_input(which) for name, which in inputs.items()}
        else:
            names = [inputs] if isinstance(inputs, str) else inputs
            places = {name: place for place, name in enumerate(names)}
        keys = Table({"command": command, **solver, "outputs": outputs})
        sections = Table({"command": command, **solver}), keys.table("outputs")
        self.__setstate__((Recipe(*sections, places, Path(base), "mfss.runs"), "run"))

    @classmethod
    def _of(cls, recipe: Recipe, label: str) -> Self:
        program = cls.__new__(cls)
        program.__setstate__((recipe, label))
        return program

    def __getstate__(self) -> tuple[Recipe, str]:
        return self._recipe, self._label

    def __setstate__(self, state: tuple[Recipe, str]) -> None:
        self._recipe, self._label = state
        self._stop = threading.Event()

    @property
    def outputs(self) -> list[str]:
        """The outputs' names, in the order of the response's channels: histories come first."""
        return [output.name for output in self._recipe.outputs]

    @property
    def shape(self) -> dict[str, Any]:
        """The keywords for Problem.set_high_fidelity."""
        recipe = self._recipe
        histories = sum(output.is_history for output in recipe.outputs)
        scalars = len(recipe.outputs) - histories
        if not histories:
            return {"channels": scalars}
        times = {"steps": recipe.steps, "dt": recipe.dt or 0.0}
        return {"channels": histories, "scalars": scalars, **times}

    @property
    def tag(self) -> str:
        """A fingerprint of the files and the keywords, for an Estimator's `model_tag`."""
        return "; ".join(f"{name} #{own}" for name, own in self._recipe.fingerprints.items())

    def stop(self) -> None:
        """Ends the runs that are under way in this process, and refuses any more."""
        self._stop.set()

    def __call__(self, sample: Sample) -> ResponseLike:
        """Runs the program, again if the machine is to blame, and reads its outputs."""
        waits = list(self._recipe.waits)
        attempt = self._attempt(sample, self._label)
        while attempt.verdict.kind == "trouble" and waits:
            attempt.discard()
            again = f"sample {sample.index} is run again in {waits[0]:g} s"
            warnings.warn(f"{again}: {attempt.verdict.reason}", stacklevel=2)
            self._stop.wait(waits.pop(0))
            attempt = self._attempt(sample, self._label)
        kind = attempt.verdict.kind
        is_plain_collapse = kind == "past_bound" and self._recipe.becomes[kind] == "collapsed"
        if (kind == "finished" or is_plain_collapse) and not self._recipe.keeps_all:
            attempt.discard()
        else:
            attempt.leave_note()
        return self._answer(attempt)

    def _attempt(self, sample: Sample, label: str) -> Attempt:
        stop = self._stop
        if not stop.is_set():
            try:
                attempt = Attempt(self._recipe, sample, f"{label}-{sample.index}", stop)
            except KeyboardInterrupt:  # other threads' runs end too, and later ones may start
                self._stop = threading.Event()
                stop.set()
                raise
            if not stop.is_set() or attempt.verdict.kind == "finished":
                return attempt
            attempt.discard()
        raise StateError("the program was stopped")

    def _answer(self, attempt: Attempt) -> ResponseLike:
        kind, reason = attempt.verdict
        if kind == "mistake":
            raise SolverError(f"the set-up is wrong: {reason}\n{attempt.account()}")
        if kind == "trouble":
            problem = f"the machine's trouble has not passed: {reason}"
            raise SolverError(f"{problem}\n{attempt.account()}")
        if kind == "finished":
            return self._response(attempt)
        if self._recipe.becomes.get(kind) == "collapsed":
            assert attempt.reading
            history, times = attempt.reading.history, attempt.reading.times
            raise Collapsed(Response(history, times=times) if history.size else None)
        assert attempt.folder
        raise RunFailed(f"{reason} ({attempt.folder.name})")

    @staticmethod
    def _response(attempt: Attempt) -> ResponseLike:
        reading, clock = attempt.reading, attempt.clock
        assert reading
        scalars = list(reading.scalars.values())
        if not reading.history.size:
            return np.array([scalars])
        assert clock
        times = reading.times.copy()
        times[-1] = max(times[-1], clock.duration)  # it may have been printed with few digits
        return Response(reading.history, times=times, scalars=scalars or None)
