"""The [solver] and [outputs] sections, checked before any run."""

import json
import os
import shlex
import shutil
from collections.abc import Mapping
from pathlib import Path

from . import dakota
from .deck import Deck, short_digest
from .keys import Table
from .load_files import read_load_files
from .markers import Template, Value
from .numerals import DEFAULT_WIDTH, LEAST_WIDTH
from .outputs import LOG, Output, read_output
from .signs import PRESETS, Sign, read_signs

KEYS = (
    *("command", "preset", "templates", "files", "links", "load_file", "constants", "width"),
    *("environment", "time_limit", "steps", "dt", "start_time"),
    *("signs", "not_converged", "past_bound", "waits", "prefix", "folder", "keep"),
    *dakota.KEYS,
)
# How long and where a solver may run does not, and the signs may be mended in mid-study.
_DECIDE_RESULTS = (
    *("command", "preset", "load_file", "constants", "width", "steps", "dt", "start_time"),
    *("not_converged", "past_bound", "analysis_components"),
)
# Seconds before each new try, after the machine's trouble.
DEFAULT_WAITS = [1.0, 5.0, 30.0, 120.0]
_SHELL_WORDS = {"|", "||", "&", "&&", ";", "<", ">", ">>", "2>", "2>&1", "&>"}


def _words(solver: Table, key: str) -> list[str]:
    """A list is taken as it is, and text is split as a shell would."""
    if isinstance(solver.values.get(key), list | tuple):
        words: list[str] = solver.each(key, Table.text)
    else:
        text = solver.text(key)
        try:
            words = shlex.split(text)
        except ValueError as error:
            solver.refuse(key, f"it cannot be split into words: {error}")
        for word in _SHELL_WORDS.intersection(shlex.split(text, posix=False)):
            solver.refuse(key, f"no shell runs it, so {word} has no meaning; put it in a script")
    if not words:
        solver.refuse(key, "it is empty")
    return words


def _plain_values(table: Table) -> dict[str, Value]:
    kinds = (str, int, float)
    return {
        name: table.get(name, None, "a number or text", lambda own: type(own) in kinds)
        for name in table
    }


def _is_script(path: Path) -> bool:
    if not os.path.isfile(path) or not os.access(path, os.R_OK):
        return False
    with path.open("rb") as file:
        return b"\0" not in file.read(4096)


class Recipe:
    """How to make and read a run. `inputs` gives each name's place among a sample's inputs."""

    def __init__(
        self,
        solver: Table,
        outputs: Table,
        inputs: Mapping[str, int],
        base: Path,
        default_folder: str,
        has_load: bool | None = None,
        alternatives: Mapping[str, list[Value]] | None = None,
    ) -> None:
        solver.allow(*KEYS)
        self.inputs, self.base = dict(inputs), base.absolute()
        self.alternatives = dict(alternatives or {})
        self.preset: str | None = solver.choice("preset", PRESETS, None)
        self.folder: Path = self.base / solver.text("folder", default_folder)
        self.keeps_all = solver.choice("keep", ("failed", "all"), "failed") == "all"
        self.width: int = solver.whole("width", DEFAULT_WIDTH, least=LEAST_WIDTH)
        self.time_limit: float | None = solver.positive("time_limit", None)
        self.waits: list[float] = solver.numbers("waits") if "waits" in solver else DEFAULT_WAITS
        self.becomes: dict[str, str] = {
            kind: solver.choice(kind, ("failed", "collapsed"), default)
            for kind, default in (("not_converged", "failed"), ("past_bound", "collapsed"))
        }
        self._read_times(solver, has_load)
        self._read_texts(solver)
        self._read_outputs(solver, outputs)
        self._find_programs(solver)
        self._check_names(solver)
        self.fingerprints = self._fingerprints(solver, outputs)

    def _read_times(self, solver: Table, has_load: bool | None) -> None:
        self.steps: int | None = solver.whole("steps", None, least=2)
        self.dt: float | None = solver.positive("dt", None)
        self.start_time: float = solver.finite("start_time", 0.0)
        self.has_load = bool(solver.list_of("load_file", []).values)
        if has_load and not self.has_load:
            solver.refuse(None, "it needs load_file, the file in which the solver gets the load")
        if has_load is False and self.has_load:
            solver.refuse("load_file", "the study has no [load]")
        if (self.steps and not self.dt) or (self.dt and not self.steps and not self.has_load):
            solver.refuse(None, "give steps and dt together")
        self.has_clock = self.has_load or self.steps is not None

    def _read_texts(self, solver: Table) -> None:
        constants = solver.table("constants", {})
        for name in constants.values.keys() & self.inputs:
            constants.refuse(name, "an input has this name")
        self.constants = _plain_values(constants)
        examples: dict[str, Value] = {"run": 0, "attempt": 0}
        if self.has_clock:
            examples |= {"steps": 0, "dt": 0.0, "end_time": 0.0}
        if self.has_load:
            examples |= {"load_steps": 0, "load_dt": 0.0}
        examples |= self.constants | dict.fromkeys(self.inputs, 0.0)
        examples |= {name: values[0] for name, values in self.alternatives.items()}
        self.command = [
            Template(word, examples, solver.where("command")) for word in _words(solver, "command")
        ]
        self.prefix = _words(solver, "prefix") if solver.list_of("prefix", []).values else []
        environment = solver.table("environment", {})
        self.environment = {name: str(own) for name, own in _plain_values(environment).items()}
        for name in self.environment:
            if not (name.isidentifier() and name.isascii()):
                environment.refuse(name, "a variable's name is letters, digits and underscores")
        self.load_files = read_load_files(solver, examples, self.preset)
        self.deck = Deck(solver, self.base, self.folder, examples)

    def _read_outputs(self, solver: Table, outputs: Table) -> None:
        self.signs = read_signs(solver.table("signs", {}), self.preset)
        self.driver = None
        if self.preset == "dakota":
            self.driver = dakota.read_driver(solver, " ".join(own.text for own in self.command))
            self.signs.append(Sign("diverged", self.driver.results_file, dakota.FAILED))
            for name in [*self.inputs, *self.constants, *outputs]:
                if len(name.split()) != 1:
                    solver.refuse("preset", f'Dakota\'s files cannot hold the name "{name}"')
        for key in dakota.KEYS:
            if key in solver and not self.driver:
                solver.refuse(key, 'this needs preset = "dakota"')
        read = [self._read_output(name, outputs.table(name)) for name in outputs]
        if not read:
            outputs.refuse(None, "it is empty")
        # The order of a response's channels.
        self.outputs = sorted(read, key=lambda output: not output.is_history)
        self.responses = [output.name for output in read if self.is_response(output)]
        has_proof = any(own.is_timed for own in read) or "finished" in solver.table("signs", {})
        if self.preset == "opensees" and not has_proof:
            solver.refuse(
                "preset",
                "OpenSees exits with 0 even if it stops early, so give an output with its time, "
                "or have the script print a word at its end and name it in signs.finished",
            )

    def is_response(self, output: Output) -> bool:
        """Whether it is in a Dakota driver's results."""
        return self.driver is not None and output.file == self.driver.results_file

    def _read_output(self, name: str, table: Table) -> Output:
        default = self.driver.results_file if self.driver else LOG
        output = read_output(name, table, default, self.preset if self.has_clock else None)
        if self.is_response(output):
            table.allow("file", "factor", "unit", "bound")
        if output.is_timed and not self.has_clock:
            table.refuse(None, "a history needs a [load], or steps and dt in [solver]")
        return output

    def _find_programs(self, solver: Table) -> None:
        """A program is sought in the run's folder, then beside the file, then on the PATH."""
        self.program = self._find(solver, "command", self.command[0].text)
        if self.prefix:
            self.prefix[0] = self._find(solver, "prefix", self.prefix[0])
        # A script that lies elsewhere is the program, or else an interpreter's first argument.
        scripts = [self.program]
        if not (self.program.startswith(".") or _is_script(Path(self.program))):
            scripts = [own.text for own in self.command[1:] if not own.text.startswith("-")][:1]
        for path in map(Path, scripts):
            if path.is_absolute() and path.name not in self.deck.digests and _is_script(path):
                self.deck.watch(path, path.name)

    def _find(self, solver: Table, key: str, word: str) -> str:
        path = self.base / word
        if self.deck.has(word):
            return os.path.join(".", word)
        if os.path.isfile(path):
            if not os.access(path, os.X_OK):
                solver.refuse(
                    key, f"{word} is not executable; use chmod +x, or name its interpreter"
                )
            return str(path)
        # Another node may have what this one lacks.
        is_here = key == "prefix" or not self.prefix
        if is_here and not shutil.which(word, path=self.environment.get("PATH")):
            solver.refuse(key, f"there is no program {word} on the PATH, or in {self.base}")
        return word

    def _check_names(self, solver: Table) -> None:
        written = [*self.deck.templates, *(own.file for own in self.load_files), LOG]
        if self.driver:
            written.append(self.driver.parameters_file)
        for name in written:
            if written.count(name) > 1:
                solver.refuse(None, f"two files would be named {name}")
        for name in [*written, *self.results]:
            if link := self.deck.link_over(name):
                solver.refuse("links", f"all runs would share {name}; put {link} in files")

    @property
    def can_collapse(self) -> bool:
        has_bound = any(own.bound for own in self.outputs)
        has_sign = any(own.kind == "collapsed" for own in self.signs)
        by_bound = (has_bound or has_sign) and self.becomes["past_bound"] == "collapsed"
        return by_bound or self.becomes["not_converged"] == "collapsed"

    @property
    def results(self) -> set[str]:
        """The files that the solver must write itself."""
        return {own.file for own in self.outputs} | {own.file for own in self.signs}

    @property
    def used_names(self) -> set[str]:
        """The markers that reach the solver."""
        texts = [*self.command, *(template for template, _ in self.deck.templates.values())]
        texts += [text for own in self.load_files for text in (own.header, own.row, own.footer)]
        names = {name for text in texts for name in text.names}
        return names | set(self.inputs if self.driver else ())

    def _fingerprints(self, solver: Table, outputs: Table) -> dict[str, str]:
        """Study files keep these, so they rest on the keys as given, and on no class's fields."""

        def digest(given: object) -> str:
            return short_digest(json.dumps(given, sort_keys=True, default=str).encode())

        deciding = {key: solver.values[key] for key in _DECIDE_RESULTS if key in solver}
        if self.alternatives:
            deciding["alternatives"] = self.alternatives
        read = [(name, {**outputs.values[name], "unit": ""}) for name in outputs]
        return self.deck.digests | {
            "[solver]": digest([deciding, self.inputs]),
            "[outputs]": digest(read),
        }
