"""The `mfss` command. The verbs that only read a study file are those of the C program."""

import argparse
import contextlib
import math
import os
import signal
import sys
import textwrap
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from .. import __version__
from .._errors import ArgumentError, Error, FileError
from .._settings import SETTINGS
from .check import check
from .keys import Table, shown
from .running import run
from .study import Study

READERS = {
    "status": "show the runs done so far, the estimates and the time left",
    "report": "write the report again, as HTML, JSON or CSV",
    "runs": "list each run as CSV",
}


def _assignment(text: str) -> tuple[str, float]:
    name, _, value = text.rpartition("=")
    with contextlib.suppress(ValueError):
        if name and math.isfinite(float(value)):
            return name, float(value)
    raise argparse.ArgumentTypeError(f"{text} is not NAME=NUMBER")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="mfss",
        description="Estimates rare failure probabilities with any solver program.",
        epilog="It exits with 0, with 1 if a file or a run is wrong, with 2 if it is used wrongly, "
        "and with 128 plus the signal's number if it is stopped.",
    )
    parser.add_argument("-V", "--version", action="version", version=f"mfss {__version__}")
    verbs = parser.add_subparsers(dest="verb", required=True, metavar="COMMAND")

    def add(verb: str, meaning: str) -> argparse.ArgumentParser:
        return verbs.add_parser(verb, help=meaning, description=meaning.capitalize() + ".")

    new = add("new", "write a commented file to start from")
    new.add_argument("file", type=Path, nargs="?", default=Path("study.toml"))
    once = add("check", "make one run, and show what was written, run and read")
    once.add_argument("file", type=Path)
    once.add_argument("--sample", type=int, default=0, metavar="N", help="which sample; default 0")
    once.add_argument(
        "--set",
        type=_assignment,
        action="append",
        default=[],
        metavar="NAME=NUMBER",
        help="give an input this value",
    )
    whole = add("run", "run the study or go on with it, and write the report")
    whole.add_argument("file", type=Path)
    whole.add_argument("--budget", type=int, metavar="N", help="runs in all")
    whole.add_argument("--workers", type=int, metavar="N", help="runs at once")
    changes = whole.add_mutually_exclusive_group()
    changes.add_argument("--fresh", action="store_true", help="set earlier runs aside")
    changes.add_argument(
        "--accept-changes", action="store_true", help="go on although the solver's files changed"
    )
    for verb, meaning in READERS.items():
        add(verb, meaning)
    return parser


def _starter() -> str:
    lines = []
    for name, (_, default, meaning) in SETTINGS.items():
        lines += textwrap.wrap(
            f"{name}{'' if default is None else f' = {shown(default)}'}: {meaning}",
            width=100,
            initial_indent="#   ",
            subsequent_indent="#       ",
        )
    text = Path(__file__).with_name("starter.toml").read_text(encoding="utf-8")
    return text + "\n".join(lines) + "\n"


def _new(path: Path) -> None:
    path = path if path.suffix else path.with_suffix(".toml")
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(_starter())
    except OSError as error:
        raise FileError(f"cannot write {path}: {error.strerror}") from None
    print(f"Wrote {path}. Edit it, and try one run with: mfss check {path}")


def _study_file_of(word: str) -> str:
    if not word.endswith(".toml"):
        return word
    named = Table.read(Path(word)).text("study_file", None)
    return str(Path(word).parent / named if named else Path(word).with_suffix(".mfss"))


def _become_reader(words: Sequence[str]) -> NoReturn:
    """A wheel holds the program. In a build folder or a prefix, it lies near the library."""
    places = [Path(__file__).parents[1] / "mfss"]
    if "MFSS_LIBRARY" in os.environ:
        near = Path(os.environ["MFSS_LIBRARY"]).absolute().parent
        places += [near / "command/mfss", near / "../bin/mfss", near / "../../bin/mfss"]
    for place in places:
        if place.is_file() and place.read_bytes().startswith(b"\x7fELF"):
            signal.signal(signal.SIGPIPE, signal.SIG_DFL)
            os.execv(place, ["mfss", *map(_study_file_of, words)])
    raise FileError(f"the program that reads study files is not at {places[-1]}")


class _Stopped(KeyboardInterrupt):
    """Carries the signal's number."""


def _stop(number: int, _frame: object) -> NoReturn:
    raise _Stopped(number)


def _obey(options: argparse.Namespace) -> int:
    if options.verb == "new":
        _new(options.file)
        return 0
    if options.file.suffix in (".mfss", ".html"):
        raise ArgumentError(f"give the study's TOML file, and not {options.file}")
    study = Study(options.file)
    for text in study.warnings:
        print(f"mfss: warning: {text}", file=sys.stderr)
    if options.verb == "check":
        return 0 if check(study, options.sample, dict(options.set)) else 1
    given = {key: own for key in ("budget", "workers") if (own := vars(options)[key]) is not None}
    run(study, given, options.fresh, options.accept_changes)
    return 0


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    warnings.formatwarning = lambda message, *_, **__: f"mfss: warning: {message}\n"
    # A scheduler's SIGTERM, or a terminal that closes, stops a study as Ctrl-C does.
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, _stop)
    try:
        verb = next((word for word in words if word in ("new", "check", "run", *READERS)), None)
        if verb in READERS:
            _become_reader(words)
        return _obey(_parser().parse_args(words))
    except KeyboardInterrupt as stop:
        print("\nmfss: stopped. The same command goes on from the finished runs.", file=sys.stderr)
        return 128 + int(stop.args[0] if isinstance(stop, _Stopped) else signal.SIGINT)
    except (Error, OSError, MemoryError) as error:
        print(f"mfss: {error}", file=sys.stderr)
        return 1
