"""`mfss run`: starts or resumes a study, and writes its report."""

import contextlib
import itertools
import sys
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from pathlib import Path
from typing import Any

from .._errors import Collapsed, FormatError, MismatchError, RunFailed, SolverError, StateError
from .._estimator import Estimator
from .._progress import Progress
from .._result import read_study
from .._settings import SETTINGS
from . import means
from .attempt import NOTE
from .study import Study
from .summary import summarise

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
    old, new = _parts(stored), _parts(settings["model_tag"])
    for name in old:
        if name.startswith(means.TAG) and old[name] != new.get(name):
            raise MismatchError(f"{name} changed. Undo that, and add another mean.\n{anew}")
    if not accept:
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
    notes = sorted(folder.glob(f"run-*/{NOTE}"), key=lambda note: note.stat().st_mtime)
    if "\nCommand: " in str(error) or not notes:
        return error
    return SolverError(f"{error}\n{notes[-1].read_text(errors='replace').rstrip()}")


def run(study: Study, overrides: dict[str, Any], fresh: bool, accept_changes: bool) -> None:
    settings = study.settings | overrides | {"study_file": study.study_file, "model_tag": study.tag}
    workers = settings.get("workers", 1)
    if "budget" in overrides and "cost_budget" in settings:  # which would replace that budget
        settings["cost_budget"] = overrides["budget"]
    if settings.get("method", "guided") == "guided":
        settings.setdefault("overlap", workers > 1)
        if "coarse solver" in study.solvers:  # its runs then go to the workers, and are kept
            settings.setdefault("cost_budget", settings.get("budget", SETTINGS["budget"][1]))
    if settings.pop("progress", True):
        settings["progress"] = sys.stderr.isatty() or _Lines()
    if study.study_file.exists() and study.study_file.stat().st_size:
        _settle_earlier_runs(study, settings, fresh, accept_changes)
    try:
        with Estimator(study.problem, **settings) as estimator, _executor(study, workers) as pool:
            result = estimator.run(pool, in_flight=workers)
    except (RunFailed, Collapsed) as error:
        raise SolverError(
            f"a coarse run went wrong, which only the guided method allows for: {error}"
        ) from None
    except SolverError as error:
        raise _with_last_failure(error, study.recipe.folder) from None
    finally:
        for solver in study.solvers.values():
            with contextlib.suppress(OSError):
                solver._recipe.folder.rmdir()
    result.write_report(study.report)
    summarise(study, result)
    for demands in study.demands:
        collapse = demands.write(result)
        print(
            f"The demands at {demands.intensity:g} are in {demands.path}; they leave out "
            f"a chance of collapse of {collapse:.3g}"
        )
