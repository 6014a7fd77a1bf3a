"""A load history, written in the layout that a solver reads."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from .._arrays import Array
from .keys import REQUIRED, Table
from .markers import Template, Value
from .numerals import tidy, write_number
from .outputs import name_in_folder

_CHANNEL = r"load_([1-9]\d*)"


@dataclass(frozen=True)
class LoadFile:
    file: str
    time: bool
    separator: str
    steps_per_line: int
    factor: float
    row: Template
    """What each step is written as; if it is empty, all the channels."""
    header: Template
    footer: Template

    @property
    def channels_needed(self) -> int:
        found = (re.fullmatch(_CHANNEL, name) for name in self.row.names)
        return max((int(own[1]) for own in found if own), default=1)

    def _steps(
        self, load: Array, dt: float, start: float, values: Mapping[str, Value], width: int
    ) -> list[str]:
        texts = []
        for step, channels in enumerate((self.factor * load).tolist()):
            time = tidy(start + step * dt)
            if self.row.text:
                own = {f"load_{number}": value for number, value in enumerate(channels, 1)}
                texts.append(self.row.fill({**values, **own, "time": time, "step": step}, width))
            else:
                numbers = [time, *channels] if self.time else channels
                texts.append(self.separator.join(write_number(own, width) for own in numbers))
        return texts

    def text(
        self, load: Array, dt: float, start: float, values: Mapping[str, Value], width: int
    ) -> str:
        steps, count = self._steps(load, dt, start, values, width), self.steps_per_line
        lines = [self.separator.join(steps[at : at + count]) for at in range(0, len(steps), count)]
        parts = [self.header.fill(values, width), *lines, self.footer.fill(values, width)]
        return "".join(part.removesuffix("\n") + "\n" for part in parts if part)


def _read_load_file(table: Table, examples: Mapping[str, Value], preset: str | None) -> LoadFile:
    table.allow("file", "time", "row", "separator", "steps_per_line", "factor", "header", "footer")
    table.one_of("row", "time", default=None)
    is_amplitude, row = preset == "calculix", table.text("row", "")
    channels = {f"load_{number}": 0.0 for number in ["1", *re.findall(_CHANNEL, row)]}
    in_row = {**examples, **channels, "time": 0.0, "step": 0}
    layout = LoadFile(
        file=name_in_folder(table, "file", REQUIRED),
        time=table.flag("time", is_amplitude),
        separator=table.text("separator", ", " if is_amplitude else " "),
        steps_per_line=table.whole("steps_per_line", 1),
        factor=table.finite("factor", 1.0),
        row=Template(row, in_row, table.where("row")),
        header=Template(table.text("header", ""), examples, table.where("header")),
        footer=Template(table.text("footer", ""), examples, table.where("footer")),
    )
    if "row" in table and channels.keys().isdisjoint(layout.row.names):
        table.refuse("row", "it holds no channel of the load, such as @load_1@")
    return layout


def read_load_files(
    solver: Table, examples: Mapping[str, Value], preset: str | None
) -> list[LoadFile]:
    listed = solver.list_of("load_file", [])
    return [_read_load_file(listed.table_or("file", own), examples, preset) for own in listed]
