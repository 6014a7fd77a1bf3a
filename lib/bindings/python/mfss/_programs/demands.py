"""The [[demands]] sections: files for pelicun, written when the study has ended."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from .._result import Result
from .keys import Table
from .outputs import Output


class Demands(NamedTuple):
    path: Path
    intensity: float
    names: list[str]
    units: list[str]
    rows: int

    def write(self, result: Result) -> float:
        """Returns the probability of collapse, which the file leaves out."""
        return result.write_demands(
            self.path, self.intensity, names=self.names, units=self.units, rows=self.rows
        )


def _read(table: Table, base: Path, outputs: Sequence[Output]) -> Demands:
    table.allow("file", "intensity", "names", "rows")
    path, names, units = base / table.text("file"), [], []
    if not path.parent.is_dir():
        table.refuse("file", f"there is no folder {path.parent}")
    if "names" in table:
        given = table.table("names")
        given.allow(*(output.name for output in outputs))
        names = [given.text(output.name, "") for output in outputs]
        if any(output.unit for output in outputs):
            units = [output.unit for output in outputs]
    return Demands(path, table.positive("intensity"), names, units, table.whole("rows", 1000))


def read_demands(root: Table, base: Path, outputs: Sequence[Output]) -> list[Demands]:
    if "demands" in root and "hazard" not in root:
        root.refuse("demands", "this needs a [hazard]")
    return [_read(table, base, outputs) for table in root.tables("demands")]
