"""The estimator's settings, which the file knows by their keywords and types in Python."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from .._native import PathLike
from .._settings import EstimatorSettings, Listener
from .._surrogate import Surrogate, SurrogateSettings
from .keys import Table

NAMES = tuple(EstimatorSettings.__annotations__)


def _value(table: Table, key: str, kind: Any, base: Path) -> Any:
    if get_origin(kind) is Literal:
        return table.choice(key, get_args(kind))
    if kind is int:
        return table.whole(key, least=0)
    if kind is float:
        return table.finite(key)
    if kind in (bool, Listener):
        return table.flag(key)
    if kind is str:
        return table.text(key)
    if kind == PathLike:
        return base / table.text(key)
    return table.numbers(key)


def _surrogate(table: Table, shape: Mapping[str, Any] | None, base: Path) -> Surrogate:
    kinds = SurrogateSettings.__annotations__
    table.allow(*kinds)
    if shape is None:
        table.refuse(None, "this needs a simulated [load], and an output that is a history")
    settings = {key: _value(table, key, kinds[key], base) for key in table}
    if "load_map" in table:
        settings["load_map"] = [own - 1 for own in table.each("load_map", Table.whole)]
    with table.blamed():
        return Surrogate(**shape, **settings)


def read_settings(
    root: Table, base: Path, outputs: Sequence[str], shape: Mapping[str, Any] | None
) -> dict[str, Any]:
    """`shape` has the keywords of a Surrogate, if the study can have one."""
    settings: dict[str, Any] = {}
    for key, kind in EstimatorSettings.__annotations__.items():
        if key not in root:
            continue
        if key == "surrogate":
            settings[key] = _surrogate(root.table(key), shape, base)
        elif key == "kept_channels":
            names = root.each(key, lambda listed, number: listed.choice(number, outputs))
            settings[key] = [outputs.index(name) for name in names]
        else:
            settings[key] = _value(root, key, kind, base)
    return settings
