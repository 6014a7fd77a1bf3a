"""The two files through which Dakota talks to an analysis driver."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .keys import Table
from .markers import Value
from .numerals import is_number, read_number
from .outputs import Files, Series, name_in_folder
from .text_files import Unreadable

KEYS = ("parameters_file", "results_file", "aprepro", "analysis_components")
# A driver's results start with these letters, in any case, when its simulation failed.
FAILED = r"(?i)\A\s*fail"

_APREPRO_TAGS = {
    "variables": "DAKOTA_VARS",
    "functions": "DAKOTA_FNS",
    "derivative_variables": "DAKOTA_DER_VARS",
    "analysis_components": "DAKOTA_AN_COMPS",
    "eval_id": "DAKOTA_EVAL_ID",
    "metadata": "DAKOTA_METADATA",
}


@dataclass(frozen=True)
class Driver:
    parameters_file: str
    results_file: str
    aprepro: bool
    components: list[str]
    command: str

    def parameters(self, variables: Mapping[str, Value], responses: Sequence[str], run: int) -> str:
        """It asks for values, and no derivatives."""
        continuous = [name for name, value in variables.items() if isinstance(value, float)]
        sections: dict[str, list[tuple[str, Value]]] = {
            "variables": list(variables.items()),
            "functions": [(f"ASV_{n}:{name}", 1) for n, name in enumerate(responses, 1)],
            "derivative_variables": [(f"DVV_{n}:{own}", n) for n, own in enumerate(continuous, 1)],
            "analysis_components": [
                (f"AC_{n}:{self.command}", own) for n, own in enumerate(self.components, 1)
            ],
        }
        lines = []
        for tag, entries in sections.items():
            lines.append(self._count(tag, len(entries)))
            lines += [self._line(*entry) for entry in entries]
        return "".join([*lines, self._count("eval_id", run + 1), self._count("metadata", 0)])

    def _count(self, tag: str, count: int) -> str:
        return self._line(_APREPRO_TAGS[tag] if self.aprepro else tag, count)

    def _line(self, tag: str, value: Value) -> str:
        text = f"{value:.15e}" if isinstance(value, float) else str(value)
        if not self.aprepro:
            return f"{text:>43} {tag}\n"
        if isinstance(value, str):
            return f'{"":20}{{ {tag:<15} = {"":21}"{text}" }}\n'
        return f"{'':20}{{ {tag:<15} = {text:>22} }}\n"

    def result(self, files: Files, responses: Sequence[str], name: str) -> Series:
        """Values go by their labels if those are the responses' names, and otherwise by order."""
        text = files.data(self.results_file).decode("utf-8-sig", errors="replace")
        words = re.sub(r"\[\[.*?\]\]|\[.*?\]", " ", text, flags=re.DOTALL).split()  # derivatives
        values = [read_number(word) for word in words if is_number(word)]
        labels = [word for word in words if not is_number(word)]
        if len(values) != len(responses) or not is_number(words[0]):
            raise Unreadable(
                f"it must have one number for each of {', '.join(responses)}, and perhaps a label "
                f'after each, but it has "{" ".join(words):.120}"'
            )
        order = labels if sorted(labels) == sorted(responses) else responses
        return Series(np.array([values[order.index(name)]]))


def read_driver(table: Table, command: str) -> Driver:
    has_components = "analysis_components" in table
    return Driver(
        parameters_file=name_in_folder(table, "parameters_file", "params.in"),
        results_file=name_in_folder(table, "results_file", "results.out"),
        aprepro=table.flag("aprepro", False),
        components=table.each("analysis_components", Table.text) if has_components else [],
        command=command,
    )
