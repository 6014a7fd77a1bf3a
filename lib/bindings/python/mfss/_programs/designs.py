"""The design inputs of [inputs], and the [[designs]] sections at which answers are printed."""

from collections.abc import Mapping
from typing import NamedTuple

from .._problem import Problem
from .keys import Table, nearest, shown
from .markers import Value

KINDS = ("design", "alternatives")


class Design(NamedTuple):
    label: str
    values: list[float]


def design_inputs(root: Table) -> dict[str, Table]:
    inputs = root.table("inputs", {})
    return {
        name: inputs.table(name)
        for name, own in inputs.values.items()
        if isinstance(own, Mapping) and own.get("kind") in KINDS
    }


def _values(table: Table) -> list[Value]:
    """All have one type, so that a marker's format suits them all."""
    types = {type(value) for value in table.list_of("values").values.values()}
    read = Table.text if str in types else Table.finite
    values = table.each("values", read)
    if len(set(values)) < max(2, len(values)):
        table.refuse("values", "it must list two or more values, each only once")
    return list(table.list_of("values").values.values()) if types == {int} else values


def alternatives_of(root: Table) -> dict[str, list[Value]]:
    """What the solver gets for each alternative, by its input's name."""
    return {name: _values(own) for name, own in design_inputs(root).items() if "values" in own}


def add_design_input(problem: Problem, name: str, table: Table) -> slice:
    if table.text("kind") == "alternatives":
        table.allow("kind", "values")
        count = len(_values(table))
        with table.blamed():
            return problem.add_alternatives(count, name=name)
    table.allow("kind", "unit", "low", "high")
    low, high, unit = table.finite("low"), table.finite("high"), table.text("unit", "")
    with table.blamed():
        return problem.add_design_input(low, high, name=name, unit=unit)


def _read(table: Table, inputs: Mapping[str, Table]) -> Design:
    table.allow(*inputs)
    labels, values = [], []
    for name, own in inputs.items():
        if "values" in own:
            known = _values(own)
            value = table.text(name) if isinstance(known[0], str) else table.finite(name)
            if value not in known:
                hint = nearest(str(value), map(str, known))
                table.refuse(name, f"there is no alternative {shown(table.values[name])}; {hint}")
            values.append(float(known.index(value)))
            labels.append(f"{name} = {table.values[name]} (number {known.index(value)})")
        else:
            value, low, high = table.finite(name), own.finite("low"), own.finite("high")
            if not low <= value <= high:
                table.refuse(name, f"it must lie in its input's range, {low:g} to {high:g}")
            values.append(value)
            labels.append(f"{name} = {value:g} {own.text('unit', '')}".rstrip())
    return Design(", ".join(labels), values)


def read_designs(root: Table) -> list[Design]:
    """By default, each alternative of a study that has no other design input."""
    inputs, tables = design_inputs(root), root.tables("designs")
    if tables and not inputs:
        root.refuse("designs", 'this needs an input of the kind "design" or "alternatives"')
    if not tables and len(inputs) == 1:
        listed = alternatives_of(root).items()
        tables = [Table({name: value}) for name, values in listed for value in values]
    return [_read(table, inputs) for table in tables]
