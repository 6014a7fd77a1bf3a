"""What a solver writes that tells how it ended, and the presets that know it."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from .keys import Table
from .outputs import LOG, name_in_folder
from .text_files import phrase

KINDS = ("finished", "diverged", "collapsed", "failed", "trouble", "mistake", "harmless")

# Three more kinds are built in. "completed" is the solver's own word that it came to its end. The
# others count only if the outputs are incomplete: "struggled" then means that the run diverged, and
# "hindered" that the machine is to blame.
EVERY_SOLVER = {
    "trouble": r"No space left on device|Disk quota exceeded",
    "hindered": r"(?i:licen[cs]e\b.{0,60}\b(?:unavailable|not available|denied|expired|in use)"
    r"|(?:no|out of|check ?out an?|obtain an?) licen[cs]es?\b|licen[cs]e (?:server|check ?out)"
    r"|FlexLM|FlexNet)|Cannot allocate memory|Stale file handle|Input/output error",
}
PRESETS: dict[str, dict[str, str]] = {
    "calculix": {
        "completed": r"Job finished",
        "diverged": r"\*ERROR: (?:increment size smaller|solution seems to diverge|too many)",
        "failed": r"\*ERROR",
        "trouble": r"error allocating memory",
        # It only warns of a misspelt card, which may be the one that applies the load.
        "mistake": r"\*ERROR (?:reading|in (?:readinput|calinput|allocation|openfile))"
        r"|Card image cannot be",
    },
    "opensees": {
        # Scripts that cut the step print this too, and then succeed.
        "struggled": r"analyze failed",
        # With no file for its load, it runs to the end at rest.
        "mistake": r"^.*\n\s+while executing$|\(file \".*\" line \d+\)|couldn't read file"
        r"|could not open file",
    },
    "openfast": {
        "completed": r"terminated\s+normally",
        # Adaptive tight coupling only warns, and goes on.
        "diverged": r"encountered\s+an\s+error\s+at\s+simulation\s+time"
        r"|continue\s+but\s+may\s+be\s+invalid|Failed\s+to\s+converge\s+in\s+\d+\s+iterations",
        "mistake": r"encountered\s+an\s+error\s+during\s+module\s+initialization",
    },
    "dakota": {},
}


class Sign(NamedTuple):
    kind: str
    file: str
    pattern: str
    text: str = ""


def read_signs(table: Table, preset: str | None) -> list[Sign]:
    """The file's own signs, then those that are built in."""
    table.allow(*KINDS)
    signs = []
    for kind in table:
        listed = table.list_of(kind)
        for number in listed:
            own = listed.table_or("text", number)
            own.allow("file", "text")
            file, text = name_in_folder(own, "file", LOG), own.text("text")
            if not text.strip():
                listed.refuse(number, "the text is empty")
            signs.append(Sign(kind, file, phrase(text), text))
    built_in = [*EVERY_SOLVER.items(), *PRESETS.get(preset or "", {}).items()]
    return signs + [Sign(kind, LOG, pattern) for kind, pattern in built_in]


def _text_of(path: Path, harmless: Sequence[Sign]) -> str:
    text = path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""
    for sign in harmless:
        text = re.sub(rf"(?m)^.*(?:{sign.pattern}).*$", "", text)
    return text


class Seen(NamedTuple):
    lines: dict[str, str]
    """The first line that shows each kind of sign."""
    absent: dict[str, Sign]
    """A sign of each kind that is not there."""


def look_for(signs: Sequence[Sign], folder: Path) -> Seen:
    harmless = [sign for sign in signs if sign.kind == "harmless"]
    texts = {file: _text_of(folder / file, harmless) for file in {sign.file for sign in signs}}
    seen = Seen({}, {})
    for sign in signs:
        text = texts[sign.file]
        if found := re.search(sign.pattern, text, re.MULTILINE):
            start = text.rfind("\n", 0, found.start()) + 1
            rest = text[found.end() : found.end() + 200].partition("\n")[0]
            seen.lines.setdefault(sign.kind, " ".join((text[start : found.end()] + rest).split()))
        else:
            seen.absent.setdefault(sign.kind, sign)
    return seen
