"""One try at one sample: its folder is written, the solver is run, and the outputs are judged."""

import contextlib
import errno
import math
import os
import shlex
import shutil
import threading
from pathlib import Path

from .._errors import ArgumentError
from .._sample import Sample
from . import job, process
from .deck import write_text
from .markers import Value
from .numerals import tidy
from .outputs import LOG, Clock, Files, Output, Series
from .reading import Reading, read_all
from .recipe import Recipe
from .signs import look_for
from .verdict import Verdict, judge

NOTE = "mfss-outcome.txt"
LINES_OF_LOG = 15
BYTES_OF_A_FULL_DISK = 1 << 20
_MACHINES_ERRORS = {
    *(errno.ENOSPC, errno.EDQUOT, errno.EIO, errno.ESTALE),
    *(errno.ENOMEM, errno.EAGAIN, errno.EMFILE, errno.ENFILE),
}


def _clock(recipe: Recipe, sample: Sample) -> Clock | None:
    """It covers the history that is due, at the solver's own step if it has one."""
    if sample.response_steps > 1:
        steps, dt = sample.response_steps, sample.response_dt
    elif recipe.steps and recipe.dt:
        steps, dt = recipe.steps, recipe.dt
    elif recipe.has_load and sample.load is not None:
        steps, dt = len(sample.load), sample.load_dt
    else:
        return None
    own_dt = recipe.dt or dt
    return Clock(1 + math.ceil((steps - 1) * dt / own_dt - 1e-6), own_dt, recipe.start_time)


def _values(recipe: Recipe, sample: Sample, clock: Clock | None) -> dict[str, Value]:
    if recipe.has_load and sample.load is None:
        raise ArgumentError("the program has a load_file, but the problem has no load")
    if max(recipe.inputs.values(), default=-1) >= len(sample.inputs):
        raise ArgumentError(
            f"the program names more inputs than the problem's {len(sample.inputs)}"
        )
    values: dict[str, Value] = {"run": sample.index, "attempt": sample.attempt}
    if clock:
        end_time = tidy(clock.start + clock.duration)
        values |= {"steps": clock.steps, "dt": clock.dt, "end_time": end_time}
    if sample.load is not None:
        values |= {"load_steps": len(sample.load), "load_dt": sample.load_dt}
    inputs = {name: float(sample.inputs[place]) for name, place in recipe.inputs.items()}
    chosen = {name: own[int(inputs[name])] for name, own in recipe.alternatives.items()}
    return values | recipe.constants | inputs | chosen


def _new_folder(parent: Path, name: str) -> Path:
    """Never one that an earlier try has left, or may still be writing in."""
    folder, number = parent / name, 1
    parent.mkdir(parents=True, exist_ok=True)
    while True:
        with contextlib.suppress(FileExistsError):
            folder.mkdir()
            return folder
        number += 1
        folder = parent / f"{name}.{number}"


def _end_of(log: Path) -> list[str]:
    if not log.is_file():
        return []
    with log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - 200 * LINES_OF_LOG))
        lines = file.read().decode(errors="replace").splitlines()
    return [line.rstrip() for line in lines if line.strip()][-LINES_OF_LOG:]


class Attempt:
    """What was written, run and read. `reading` is None if the solver did not run."""

    def __init__(self, recipe: Recipe, sample: Sample, name: str, stop: threading.Event) -> None:
        self._recipe, self._sample, self._stop = recipe, sample, stop
        self.clock = _clock(recipe, sample)
        self.values = _values(recipe, sample, self.clock)
        self.words = [own.fill(self.values, recipe.width) for own in recipe.command]
        self.words[0] = recipe.program
        self.folder: Path | None = None
        self.ended: process.Exit | None = None
        self.reading: Reading | None = None
        try:
            self.folder = _new_folder(recipe.folder, name)
            self.verdict = self._make(self.folder)
        except OSError as error:
            is_machines = error.errno in _MACHINES_ERRORS
            self.verdict = Verdict("trouble" if is_machines else "mistake", str(error))
        except BaseException:
            self.discard()
            raise

    def _make(self, folder: Path) -> Verdict:
        recipe = self._recipe
        variables = self._write(folder)
        if changed := recipe.deck.changed():
            return Verdict("mistake", f"{', '.join(changed)} changed while the study was running")
        if not recipe.prefix:
            ended = self._run(self.words, folder, variables, recipe.time_limit)
        else:
            script = job.write_script(self.words, folder / LOG, variables, recipe.time_limit)
            prefix = self._run([*recipe.prefix, str(script)], folder, variables, None)
            told = job.read_exit(folder, prefix, recipe.time_limit, self._stop)
            if told is None and prefix.status == 0:
                return Verdict("mistake", "the prefix returned before its job ended; it must wait")
            if told is None:
                return Verdict("trouble", f"the job was lost: the prefix gave {prefix.status}")
            ended = told
        self.ended = ended
        return self._judge(folder, ended)

    def _write(self, folder: Path) -> dict[str, str]:
        """Returns the variables that the solver gets beside those of this process."""
        recipe, sample = self._recipe, self._sample
        recipe.deck.copy_into(folder)
        for name in recipe.results:  # a copied folder may hold those of a run made by hand
            (folder / name).unlink(missing_ok=True)
        recipe.deck.fill_into(folder, self.values, recipe.width)
        for layout in recipe.load_files:
            assert sample.load is not None
            if layout.channels_needed > sample.load.shape[1]:
                raise ArgumentError(f"{layout.file}: the load has {sample.load.shape[1]} channels")
            times = sample.load_dt, recipe.start_time
            text = layout.text(sample.load, *times, self.values, recipe.width)
            write_text(folder / layout.file, text)
        variables = {"PWD": str(folder), **recipe.environment}
        if driver := recipe.driver:
            named = {name: self.values[name] for name in [*recipe.inputs, *recipe.constants]}
            text = driver.parameters(named, recipe.responses, sample.index)
            write_text(folder / driver.parameters_file, text)
            self.words += [driver.parameters_file, driver.results_file]
            path = variables.get("PATH", os.environ.get("PATH", os.defpath))
            variables["PATH"] = os.pathsep.join([".", str(recipe.base), path])
            variables["DAKOTA_PARAMETERS_FILE"] = driver.parameters_file
            variables["DAKOTA_RESULTS_FILE"] = driver.results_file
        return variables

    def _run(
        self, words: list[str], folder: Path, variables: dict[str, str], limit: float | None
    ) -> process.Exit:
        how = folder, os.environ | variables, folder / LOG, limit, self._stop
        try:
            return process.run(words, *how)
        except OSError as error:
            if error.errno != errno.ENOEXEC or b"\0" in (folder / words[0]).read_bytes():
                raise
        return process.run(["/bin/sh", *words], *how)  # a script with no #! line, as execvp runs it

    def _judge(self, folder: Path, ended: process.Exit) -> Verdict:
        recipe = self._recipe
        files = Files(folder, is_whole=ended.status == 0)

        def read(output: Output) -> Series:
            if recipe.driver and recipe.is_response(output):
                result = recipe.driver.result(files, recipe.responses, output.name)
                return Series(output.factor * result.values)
            return output.read(files, self.clock)

        self.reading = reading = read_all(recipe.outputs, read, self.clock)
        if recipe.responses and ended.status < 126 and not (reading.unreadable or reading.missing):
            ended = ended._replace(status=0)  # as in Dakota, a driver is judged by its results
        is_disk_full = shutil.disk_usage(folder).free < BYTES_OF_A_FULL_DISK
        verdict = judge(ended, look_for(recipe.signs, folder), reading, is_disk_full)
        if verdict.kind in ("failed", "mistake") and not ended.timed_out:
            return self._forgotten_file(folder) or verdict
        return verdict

    def _forgotten_file(self, folder: Path) -> Verdict | None:
        for word in self.words[1:]:
            is_left = os.path.isfile(self._recipe.base / word) and not (folder / word).exists()
            if is_left and word not in self._recipe.results:
                return Verdict("mistake", f"{word} is not in the run's folder; list it in files")
        return None

    def discard(self) -> None:
        if self.folder:
            shutil.rmtree(self.folder, ignore_errors=True)

    def leave_note(self) -> None:
        if self.folder:
            with contextlib.suppress(OSError):
                outcome = self.verdict.reason or self.verdict.kind
                write_text(self.folder / NOTE, f"Outcome: {outcome}\n{self.account()}\n")

    def account(self) -> str:
        """The command, the folder and the end of the log."""
        lines = [f"Command: {shlex.join([*self._recipe.prefix, *self.words])}"]
        if self.folder:
            lines.append(f"Folder:  {self.folder}")
            log = _end_of(self.folder / LOG)
            lines.append(f"The end of {LOG}:" if log else "The solver printed nothing.")
            lines += [f"    {line}" for line in log]
        return "\n".join(lines)
