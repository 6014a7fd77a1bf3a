"""`mfss run`: starts or resumes a study, and writes its report."""

import contextlib
import itertools
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from pathlib import Path
from typing import Any

from .._errors import Error, FormatError, MismatchError, SolverError, StateError
from .._estimator import Estimator
from .._limit import Limit
from .._progress import Progress
from .._result import Result, read_study
from .._risk import Estimate
from .attempt import NOTE
from .keys import Table
from .study import Study

LINES_OF_PROGRESS = 20


class _Lines:
    """Progress for a log file, which a bar would fill with its redrawings."""

    def __init__(self) -> None:
        self._shown = -1

    def __call__(self, progress: Progress) -> None:
        part = LINES_OF_PROGRESS * progress.done // max(progress.total, 1)
        if progress.event == "solver" and part != self._shown:
            self._shown = part
            print(f"{progress.done}/{progress.total} runs", file=sys.stderr, flush=True)


def _parts(tag: str) -> dict[str, str]:
    return dict(part.rpartition(" #")[::2] for part in tag.split("; ") if part)


def _set_aside(path: Path) -> None:
    names = (path.with_suffix(f".{number}{path.suffix}") for number in itertools.count(1))
    aside = next(name for name in names if not name.exists())
    for ending in ("-undo", ""):
        with contextlib.suppress(FileNotFoundError):
            Path(f"{path}{ending}").rename(f"{aside}{ending}")
    print(f"The earlier study is now in {aside}", file=sys.stderr)


def _open_and_close(study: Study, settings: dict[str, Any]) -> None:
    """Raises BusyError if the study is running, and MismatchError if the file is another's."""
    with Estimator(study.problem, **settings) as estimator, contextlib.suppress(StateError):
        estimator.result()


def _settle_earlier_runs(study: Study, settings: dict[str, Any], fresh: bool, accept: bool) -> None:
    """Leaves a file that `settings` can resume, or none."""
    if fresh:
        with contextlib.suppress(MismatchError, FormatError):
            _open_and_close(study, settings)
        _set_aside(study.study_file)
        return
    try:
        _open_and_close(study, settings)
        return
    except MismatchError as error:
        mismatch = error
    earlier = read_study(study.study_file)
    if earlier.counts["solver_runs"] == earlier.counts["failed_runs"]:
        study.study_file.unlink()  # the set-up has been mended, and no run had worked before
        return
    stored = earlier.settings.get("model tag", "")
    anew = f"To start anew, and keep the earlier file aside: mfss run --fresh {study.path}"
    try:
        _open_and_close(study, settings | {"model_tag": stored})
    except MismatchError as error:
        raise MismatchError(f"{error}\nUndo the change to go on. {anew}") from mismatch
    if not accept:
        old, new = _parts(stored), _parts(settings["model_tag"])
        changed = ", ".join(name for name in old | new if old.get(name) != new.get(name))
        raise MismatchError(
            f"{changed} changed since the runs in {study.study_file} were made.\n{anew}\n"
            f"If the change alters no result, go on with: mfss run --accept-changes {study.path}"
        )
    settings["model_tag"] = stored


@contextlib.contextmanager
def _executor(study: Study, workers: int) -> Iterator[Executor]:
    if study.cluster:
        with study.cluster.started(study.recipe.folder) as executor:
            yield executor
        return
    with ThreadPoolExecutor(workers) as pool:  # each thread only waits for a process
        try:
            yield pool
        finally:
            for solver in study.solvers.values():
                solver.stop()


def _with_last_failure(error: SolverError, folder: Path) -> SolverError:
    """The library's own stops, such as after its first runs all fail, name no folder."""
    notes = sorted(folder.glob(f"*/{NOTE}"), key=lambda note: note.stat().st_mtime)
    if "\nCommand: " in str(error) or not notes:
        return error
    return SolverError(f"{error}\n{notes[-1].read_text(errors='replace').rstrip()}")


def _further_answers(table: Table, limit: Limit, result: Result) -> Iterator[str]:
    """An answer that the runs cannot give is no reason to withhold the others."""
    questions: dict[str, Callable[[], Estimate]] = {}
    if rate := table.positive("aim_at_rate", None):
        find = limit.level if result.event_rate is None else limit.level_at_rate
        questions[f"the level at {rate:g}"] = lambda: find(rate)
    if len(result.branches):
        questions["the branches' mean rate"] = lambda: limit.rate_under(result.branches)
    for question, answer in questions.items():
        try:
            value, low, high = answer()
            yield f"{question} is {value:.4g} (95%: {low:.4g} to {high:.4g})"
        except Error as error:
            yield f"{question} is not known: {error}"


def _summarise(study: Study, result: Result) -> None:
    counts = result.counts
    print(
        f"{study.title}: {counts['solver_runs']} runs, of which {counts['collapsed_runs']} "
        f"collapsed and {counts['failed_runs']} failed\n{result}"
    )
    for table, limit in zip(study.limits, result, strict=True):
        for line in _further_answers(table, limit, result):
            print(f"{limit.name}: {line}")
    if counts["failed_runs"]:
        print(f"The failed runs' folders are in {study.recipe.folder}")
    print(f"The report is in {study.report}")


def run(study: Study, overrides: dict[str, Any], fresh: bool, accept_changes: bool) -> None:
    settings = study.settings | overrides | {"study_file": study.study_file, "model_tag": study.tag}
    workers = settings.get("workers", 1)
    settings.setdefault("overlap", workers > 1)
    if settings.pop("progress", True):
        settings["progress"] = sys.stderr.isatty() or _Lines()
    if study.study_file.exists() and study.study_file.stat().st_size:
        _settle_earlier_runs(study, settings, fresh, accept_changes)
    try:
        with Estimator(study.problem, **settings) as estimator, _executor(study, workers) as pool:
            result = estimator.run(pool, in_flight=workers)
    except SolverError as error:
        raise _with_last_failure(error, study.recipe.folder) from None
    finally:
        with contextlib.suppress(OSError):
            study.recipe.folder.rmdir()
    result.write_report(study.report)
    _summarise(study, result)
    for demands in study.demands:
        collapse = demands.write(result)
        print(
            f"The demands at {demands.intensity:g} are in {demands.path}; they leave out "
            f"a chance of collapse of {collapse:.3g}"
        )
