"""What came out of a study."""

import html
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_array
from ._library import choices
from ._native import Handle, PathLike
from ._stratifier import Stratum


class Estimate(NamedTuple):
    """A value and its interval."""

    value: float
    low: float
    high: float


class Curve(NamedTuple):
    """Exceedance probabilities and their band."""

    levels: Array
    probabilities: Array
    low: Array
    high: Array


class Checkpoint(NamedTuple):
    """The estimate as it stood after some runs."""

    runs: int
    probability: float
    cov: float


class Run(NamedTuple):
    """A solver run, with each limit's quantity from both models; NaN where there is none.

    A quantity that a collapse decides is infinite; Result.collapses says which runs collapsed.
    """

    sample: int
    stratum: int
    variable: float
    training: bool
    failed: bool
    high_fidelity: Array
    low_fidelity: Array


class TrainingRound(NamedTuple):
    """A round's runs, POD modes, and correlation with the solver on unseen runs."""

    runs: int
    modes: int
    correlation: float
    cov: float


class Skill(NamedTuple):
    """How well a cheap model predicts near a threshold, on runs that it had not seen.

    `correlation` is of ranks, `error` is the median in the quantity's unit, and `weight` is the
    model's share in the last wave's choice of runs.
    """

    correlation: float
    error: float
    weight: float
    dropped: bool


class History(NamedTuple):
    """One run's thinned history from both models, for a plot."""

    sample: int
    dt: float
    high_fidelity: Array
    low_fidelity: Array


class Limit:
    """The answers for one limit state. A level is a value of the limit's quantity."""

    def __init__(self, result: "Result", number: int) -> None:
        self._result, self._number = result, number
        name, threshold = result._call("limit", number)
        self.name: str = name
        self.threshold: float = threshold
        self.probability: float = result._call("probability", number)
        self.cov: float = result._call("cov", number)

    def __repr__(self) -> str:
        low, high = self.interval()
        return f"{self.name}: {self.probability:.3g} (95%: {low:.3g} to {high:.3g})"

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """The probability's interval, which counts Phase I, the pool and the solver runs."""
        low, high = self._result._call("interval", self._number, confidence)
        return low, high

    def exceedance(self, level: float, confidence: float = 0.95) -> Estimate:
        """The probability at another threshold."""
        return Estimate(*self._result._call("exceedance", self._number, level, confidence))

    def level(self, probability: float, confidence: float = 0.95) -> Estimate:
        """The level that is exceeded with this probability."""
        return Estimate(*self._result._call("level", self._number, probability, confidence))

    def curve(
        self,
        levels: ArrayLike | None = None,
        confidence: float = 0.95,
        *,
        kind: Literal["estimate", "high_fidelity", "low_fidelity"] = "estimate",
    ) -> Curve:
        """The exceedance curve at increasing levels; by default at 100 that span the runs."""
        if levels is None:
            levels = self._result._fill("curve_levels", self._number, shape=(100,))
        at = as_array("levels", levels, ("count",)).copy()
        curve = Curve(at, *np.empty((3, at.size)))
        self._result._call("curve", self._number, kind, confidence, *curve, at.size)
        return curve

    @property
    def figures(self) -> dict[str, float]:
        """Variances, equivalent runs and the speed-up; NaN where one is not defined."""
        names = choices("mfss_figure")
        return {name: self._result._call("figure", self._number, name) for name in names}

    @property
    def stratum_parts(self) -> Array:
        """Each stratum's part of the raw probability."""
        return self._by_stratum("stratum_parts")

    @property
    def stratum_correlations(self) -> Array:
        """The correlation of the two models inside each stratum, on unseen runs."""
        return self._by_stratum("stratum_correlations")

    @property
    def models(self) -> dict[str, Skill]:
        """Each cheap model's skill for this limit, by name."""
        skills = {}
        for model in self._result._each("models"):
            name, dropped = self._result._call("model", model)
            figures = self._result._call("model_skill", self._number, model)
            skills[name] = Skill._make((*figures, dropped))
        return skills

    @property
    def checkpoints(self) -> list[Checkpoint]:
        """How the estimate converged; the last is the answer."""
        return [
            Checkpoint(*self._result._call("checkpoint", self._number, checkpoint))
            for checkpoint in self._result._each("checkpoints")
        ]

    def _by_stratum(self, name: str) -> Array:
        return self._result._fill(name, self._number, shape=(len(self._result._each("strata")),))


class Result(Handle):
    """A study's outcome. `result[0]` or `result["name"]` is a Limit; iterate for them all."""

    _kind = "result"

    def __init__(self) -> None:
        raise TypeError("a Result comes from Estimator.run or Estimator.result")

    def __len__(self) -> int:
        return int(self._call("limit_count"))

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
        return "\n".join([*map(repr, self), *(f"warning: {text}" for text in self.warnings)])

    def _repr_html_(self) -> str:
        """The report in a notebook, framed so that its styles stay its own."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "report.html")
            self.write_report(path)
            page = html.escape(path.read_text(encoding="utf-8"))
        return f'<iframe sandbox style="width:100%;height:48em;border:0" srcdoc="{page}"></iframe>'

    def _each(self, count: str) -> range:
        return range(self._call("count", count))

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
        runs = []
        for run in self._each("solver_runs"):
            high, low = np.empty((2, len(self)))
            self._call("run_quantities", run, high, low, high.size)
            runs.append(Run._make((*self._call("run", run), high, low)))
        return runs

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

    def write_report(self, path: PathLike) -> None:
        """Writes one self-contained HTML page with plots."""
        self._call("write_report", path)
