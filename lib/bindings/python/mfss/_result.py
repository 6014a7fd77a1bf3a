"""What came out of a study."""

import contextlib
import html
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ._arrays import Array
from ._errors import StateError
from ._hazard import Branches
from ._library import choices
from ._limit import Limit
from ._means import Mean
from ._native import PathLike, call
from ._outline import Outline
from ._risk import CoverageWarning
from ._stratifier import Stratum


class _RunFields(NamedTuple):
    sample: int
    stratum: int
    variable: float
    training: bool
    failed: bool
    high_fidelity: Array
    low_fidelity: Array


class Run(_RunFields):
    """A solver run, with each limit's quantity from both models; NaN where there is none.

    Each mean's quantity follows the limits'. One that a collapse decides is infinite. Beside the
    tuple's fields it has those below.
    """

    inputs: Array | None = None
    """None past the 33 million values that a study keeps."""
    weight: float = 0.0
    """The probability that it stands for, in an unbiased sample; 0 if it only trained."""
    collapsed: bool = False
    reason: str = ""
    """Why it failed."""


class TrainingRound(NamedTuple):
    """A round's runs, POD modes, and correlation with the solver on unseen runs."""

    runs: int
    modes: int
    correlation: float
    cov: float


class Stage(NamedTuple):
    """One of the keys of Result.seconds, how far it was, and how long ago; NaN with no file."""

    name: str
    done: int
    total: int
    seconds_ago: float


class History(NamedTuple):
    """One run's thinned history from both models, for a plot."""

    sample: int
    dt: float
    high_fidelity: Array
    low_fidelity: Array


class Result(Outline):
    """A study's outcome. `result[0]` or `result["name"]` is a Limit; iterate for them all."""

    def __init__(self) -> None:
        raise TypeError("a Result comes from Estimator.run, Estimator.result or read_study")

    def __iter__(self) -> Iterator[Limit]:
        return (Limit(self, number) for number in range(len(self)))

    def __getitem__(self, key: int | str) -> Limit:
        if not isinstance(key, str):
            return list(self)[key]
        named = [limit for limit in self if limit.name == key]
        if len(named) != 1:
            raise KeyError(f"{len(named)} limits are named {key!r}")
        return named[0]

    def __repr__(self) -> str:
        answers = map(repr, [*self, *self.means.values()])
        return "\n".join([*answers, *(f"warning: {text}" for text in self.warnings)])

    def __bool__(self) -> bool:
        return True  # even with means and no limit

    @property
    def means(self) -> dict[str, Mean]:
        """By name, in the order added."""
        means = (Mean(self, number) for number in range(self._call("mean_count")))
        return {mean.name: mean for mean in means}

    def _repr_html_(self) -> str | None:
        """The report in a notebook, framed so that its styles stay its own."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "report.html")
            try:
                self.write_report(path)
            except StateError:  # there is no estimate yet
                return None
            page = html.escape(path.read_text(encoding="utf-8"))
        return f'<iframe sandbox style="width:100%;height:48em;border:0" srcdoc="{page}"></iframe>'

    @property
    def stop_reason(self) -> str:
        """One of "unfinished", "budget", "target_cov", "convergence_index" and "exhausted"."""
        return str(self._call("stop_reason"))

    @property
    def counts(self) -> dict[str, int]:
        """Such as "solver_runs", "failed_runs" and "phase_one_samples"."""
        return {name: self._call("count", name) for name in choices("mfss_count")}

    @property
    def seconds(self) -> dict[str, float]:
        """Where the time went."""
        return {name: self._call("seconds", name) for name in choices("mfss_timer")}

    @property
    def model_calls(self) -> dict[str, int]:
        """How many samples each cheap model predicted."""
        models = self._each("models")
        return {self._call("model", m)[0]: self._call("model_calls", m) for m in models}

    @property
    def stage(self) -> Stage:
        """What the study was doing, which a study file shows while it runs."""
        return Stage(*self._call("stage"))

    @property
    def runs_out(self) -> dict[int, float]:
        """The samples that workers have taken, and how many seconds ago."""
        return dict(self._call("run_out", run) for run in self._each("runs_out"))

    @property
    def warnings(self) -> list[str]:
        """Read these before trusting the answers."""
        return [self._call("warning", warning) for warning in self._each("warnings")]

    @property
    def settings(self) -> dict[str, str]:
        """Those that reproduce the study, the seed among them."""
        return dict(self._call("setting", setting) for setting in self._each("settings"))

    @property
    def strata(self) -> list[Stratum]:
        """From the lowest."""
        return [Stratum(*self._call("stratum", stratum)) for stratum in self._each("strata")]

    @property
    def runs(self) -> list[Run]:
        """In the order issued."""
        return [self._run(number) for number in self._each("solver_runs")]

    def _run(self, number: int) -> Run:
        high, low = np.empty((2, len(self) + self._call("mean_count")))
        self._call("run_quantities", number, high, low, high.size)
        run = Run._make((*self._call("run", number), high, low))
        with contextlib.suppress(StateError):
            run.inputs = self._fill("run_inputs", number, shape=(len(self._each("inputs")),))
        run.weight = self._call("run_weight", number)
        run.collapsed = self._call("run_collapse", number)[0]
        run.reason = self._call("run_failure_reason", number)
        return run

    def response(self, run: int) -> Array:
        """The response of `runs[run]`, (steps, channels), from the study file.

        It is NaN in the channels that were not kept, and after a collapse.
        """
        channels, steps, _ = self._call("response_shape")
        return self._fill("run_response", run, shape=(steps, channels))

    def load(self, run: int) -> Array:
        """The load of `runs[run]`, (steps, channels), from the study file."""
        channels, steps, _ = self._call("load_shape")
        return self._fill("run_load", run, shape=(steps, channels))

    @property
    def branches(self) -> Branches:
        """Those of Problem.set_hazard_branches; there may be none."""
        return Branches._adopt(self._call("branches"))

    @property
    def seconds_left(self) -> float:
        """Until the budget is spent, at the pace of the latest runs; NaN if too few have ended."""
        return float(self._call("seconds_left"))

    @property
    def collapses(self) -> dict[int, int]:
        """The steps that each collapsed run lasted, by its sample."""
        ends = {run: self._call("run_collapse", run) for run in self._each("solver_runs")}
        return {self._call("run", run)[0]: steps for run, (fell, steps) in ends.items() if fell}

    @property
    def training_rounds(self) -> list[TrainingRound]:
        """How the low-fidelity model improved."""
        rounds = self._each("training_rounds")
        return [TrainingRound(*self._call("training_round", number)) for number in rounds]

    @property
    def history(self) -> History | None:
        """One run's history, if the study has one."""
        sample, steps, dt = self._call("history_shape")
        if steps == 0:
            return None
        high, low = np.empty((2, steps))
        self._call("history", high, low, steps)
        return History(sample, dt, high, low)

    def write_json(self, path: PathLike) -> None:
        """Writes the whole result."""
        self._call("write_json", path)

    def write_csv(self, path: PathLike) -> None:
        """Writes the exceedance curves, with 95% bands."""
        self._call("write_csv", path)

    def write_runs(self, path: PathLike) -> None:
        """Writes each run's outcome, weight, reason for failing, quantities and inputs, as CSV."""
        self._call("write_runs", path)

    def write_demands(
        self,
        path: PathLike,
        intensity: float,
        *,
        names: Sequence[str] = (),
        units: Sequence[str] = (),
        rows: int = 1000,
    ) -> float:
        """Writes equally likely demands at an intensity, as the CSV file that pelicun reads.

        They are of samples that did not collapse; it returns the probability of collapsing.
        `names` and `units` have an entry for each channel, whose largest size is the demand, and ""
        passes over one. With no names, the demands are the limits' quantities. Where the study
        covers the intensity poorly it gives a CoverageWarning, or raises NumericalError.
        """
        texts = (own if isinstance(own, str) else ",".join(own) for own in (names, units))
        collapse, caution = self._call("write_demands", intensity, *texts, rows, path)
        if caution:
            warnings.warn(caution, CoverageWarning, stacklevel=2)
        return float(collapse)

    def write_report(self, path: PathLike) -> None:
        """Writes one self-contained HTML page with plots."""
        self._call("write_report", path)


def read_study(path: PathLike) -> Result:
    """The result that a study file holds, with no problem and no solver, even while it runs."""
    return Result._adopt(call("read_study", path))
