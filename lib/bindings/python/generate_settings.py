"""Writes Python's keywords and the reference from the table of settings.

With --check, fails if they are out of date.
"""

import argparse
import re
import sys
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[3]
TYPES = {"COUNT": "int", "REAL": "float", "FLAG": "bool"}
SECTIONS = {
    "Every study": ["ALL"],
    "The guided method": ["GUIDED", "CHEAP"],
    "Phase I and its strata": ["STRATIFIED"],
    "MFSS and MFMC": ["CONTROLLED"],
}

MODULE = '''"""The estimator's settings, written by generate_settings.py from settings.def."""

from collections.abc import Callable
from typing import Literal, TypedDict

from numpy.typing import ArrayLike

from ._native import PathLike
from ._progress import Progress
from ._surrogate import Surrogate

Listener = bool | Callable[[Progress], object]


class EstimatorSettings(TypedDict, total=False):
{keywords}


# fmt: off
# Each one's C setter, default and meaning.
SETTINGS: dict[str, tuple[str, object, str]] = {{
{rows}
}}
'''

PAGE = """# Settings

Each is a keyword of Python's `Estimator`, and has a setter in C and Fortran whose name follows
`mfss_estimator_set_`. Those marked * may change once the study has begun. The others define the
study: a study file supplies them when it is resumed, and refuses another value.
"""


class Setting(NamedTuple):
    keyword: str
    annotation: str
    default: object
    is_free: bool
    methods: str
    setter: str
    meaning: str


def choices(enum: str) -> dict[str, str]:
    """Python's names for an enum's values."""
    headers = "".join(path.read_text() for path in sorted((ROOT / "include/mfss").glob("*.h")))
    body = headers.split(f"typedef enum {enum} {{")[1].split("}")[0]
    names = re.findall(r"(MFSS_\w+) =", body)
    return {name: name.split("_", 3 if "LOW_FID" in name else 2)[-1].lower() for name in names}


def parse(row: str) -> Setting:
    fields = re.findall(r'"[^"]*"|[^\s,(][^,(]*(?:\([^)]*\))?', row)
    keyword, _, kind, usual, _, _, when, methods, _, _, setter, meaning = fields
    kind, _, argument = kind.rstrip(")").partition("(")
    annotation = TYPES.get(kind, argument)
    default: object = None
    if annotation.startswith("mfss_"):
        names = choices(annotation)
        annotation = "Literal[" + ", ".join(f'"{name}"' for name in names.values()) + "]"
        default = names.get(usual)
    elif kind == "FLAG":
        default = usual == "1"
    elif kind != "OTHER" or usual != "0":
        default = float(usual) if kind == "REAL" else int(usual)
    return Setting(keyword, annotation, default, when == "FREE", methods, setter, meaning[1:-1])


def module(settings: list[Setting]) -> str:
    keywords = [f"    {own.keyword}: {own.annotation}" for own in settings]
    rows = [
        f"    {own.keyword!r}: {(own.setter, own.default, own.meaning)!r},  # noqa: E501"
        for own in settings
    ]
    return MODULE.format(keywords="\n".join(keywords), rows="\n".join(rows))


def page(settings: list[Setting]) -> str:
    lines = [PAGE]
    for title, methods in SECTIONS.items():
        lines += [f"## {title}\n", "| Keyword | Setter | Default | Meaning |", "|---|---|---|---|"]
        for own in (own for own in settings if own.methods in methods):
            default = f"{own.default:g}" if isinstance(own.default, float) else own.default
            words = re.findall(r'"(\w+)"', own.annotation)
            meaning = own.meaning + (" One of `" + "`, `".join(words) + "`." if words else "")
            name = f"`{own.keyword}`" + " *" * own.is_free
            shown = "" if default is None else default
            lines.append(f"| {name} | `{own.setter}` | {shown} | {meaning} |")
        lines.append("")
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    check = parser.parse_args().check
    table = (ROOT / "lib/study/parts/settings.def").read_text()
    settings = [parse(row) for row in re.findall(r'(?ms)^MF_SETTING\((.*?")\)$', table)]
    made = {
        ROOT / "lib/bindings/python/mfss/_settings.py": module(settings),
        ROOT / "docs/settings.md": page(settings),
    }
    for path, text in made.items():
        if not check:
            path.write_text(text)
        elif path.read_text() != text:
            sys.exit(f"{path} is out of date; run {Path(__file__).relative_to(ROOT)}")


if __name__ == "__main__":
    main()
