"""The [inputs], [[correlations]] and [hazard] sections."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args

import numpy as np

from .._hazard import Axes, Branches, Hazard, Values
from .._problem import Problem
from . import designs
from .keys import Table, number_keys

KINDS = ("normal", "lognormal", "uniform", "gumbel", "weibull", "exponential", "truncated_normal")


def _add_input(problem: Problem, name: str, inputs: Table) -> slice:
    if not isinstance(inputs.values[name], Mapping):
        inputs.get(name, None, "a table or a number", lambda own: type(own) in (int, float))
        return problem.add_normal_inputs(1, inputs.finite(name), 0.0, name=name)
    table = inputs.table(name)
    if "kind" not in table:
        table.allow("kind", "unit", "mean", "deviation", "low", "high", "shape", "scale", "values")
    kind = table.choice("kind", (*KINDS, *designs.KINDS))
    add = getattr(problem, f"add_{kind}_inputs")
    table.allow("kind", "unit", *number_keys(add))
    if kind != "truncated_normal":  # whose bounds may be left out; no other has a default here
        for key in number_keys(add):
            table.finite(key)
    arguments, unit = table.arguments(add), table.text("unit", "")
    with table.blamed():
        added: slice = add(1, **arguments, name=name, unit=unit)
    return added


def _correlation_of(table: Table, count: int) -> Any:
    if table.one_of("coefficient", "matrix") == "coefficient":
        matrix = np.full((count, count), table.finite("coefficient"))
        np.fill_diagonal(matrix, 1)
        return matrix
    rows = table.each("matrix", Table.numbers)
    if [len(row) for row in rows] != [count] * count:
        table.refuse("matrix", f"it must have {count} rows of {count} numbers")
    return np.array(rows)


def _correlate(problem: Problem, root: Table, places: Mapping[str, int]) -> None:
    """All make one matrix, in which the pairs that are not named are independent."""
    matrix = np.full((len(places), len(places)), math.nan)
    for table in root.tables("correlations"):
        table.allow("inputs", "coefficient", "matrix")
        for name in designs.design_inputs(root).keys() & table.each("inputs", Table.text):
            table.refuse("inputs", f"{name} is a design input, which cannot be correlated")
        names = table.each("inputs", lambda listed, number: listed.choice(number, places))
        if len(set(names)) < max(2, len(names)):
            table.refuse("inputs", "it must name two or more different inputs")
        chosen = [places[name] for name in names]
        own, earlier = _correlation_of(table, len(names)), matrix[np.ix_(chosen, chosen)]
        if (~np.isnan(earlier) & (earlier != own)).any():
            table.refuse("inputs", "two of these already have another correlation")
        matrix[np.ix_(chosen, chosen)] = own
    named = np.flatnonzero(~np.isnan(matrix.diagonal()))
    if len(named):
        span = slice(int(named[0]), int(named[-1]) + 1)
        with root.blamed("correlations"):
            given = np.where(np.isnan(matrix), np.eye(len(places)), matrix)
            problem.correlate_inputs(span, given[span, span])


def _site(table: Table) -> Any:
    if isinstance(table.values.get("site"), list):
        return tuple(table.numbers("site"))
    if isinstance(table.values.get("site"), int):
        return table.whole("site") - 1
    return table.text("site", None)


def read_hazard(table: Table, base: Path, *other_keys: str) -> Hazard:
    """A curve from a file, from a table, or from a law of annual maxima."""
    keys = {
        "file": ("site", "kind", "years", "axes"),
        "intensities": ("rates", "probabilities", "return_periods", "years", "axes"),
        "gumbel": (),
        "extreme_value": (),
    }
    table.allow(*other_keys, *keys, *keys["file"], *keys["intensities"])
    source = table.one_of(*keys)
    table.allow(*other_keys, source, *keys[source])
    options = {"axes": table.choice("axes", get_args(Axes), "log_log")}
    arguments: list[Any] = []
    make: Any
    if source == "file":
        make, arguments = Hazard.read, [base / table.text("file")]
        options |= {"site": _site(table), "years": table.positive("years", None)}
        options["kind"] = table.choice("kind", get_args(Values), None)
    elif source == "intensities":
        kind = table.one_of(*get_args(Values))
        make = Hazard if kind == "rates" else getattr(Hazard, f"from_{kind}")
        arguments = [table.numbers("intensities"), table.numbers(kind)]
        if kind == "probabilities":
            options["years"] = table.positive("years")
        else:
            table.one_of(kind, "years")
    else:
        make, law = getattr(Hazard, source), table.table(source)
        law.allow(*number_keys(make))
        options = law.arguments(make)
    with table.blamed(source):
        hazard: Hazard = make(*arguments, **options)
    return hazard


def _branches(hazard: Table, base: Path) -> Branches:
    """Listed one by one, or in OpenQuake's table of realizations."""
    if "realizations" in hazard:
        table = hazard.table("realizations")
        table.allow("file", "measure", "site", "axes")
        path, measure, site = base / table.text("file"), table.text("measure"), _site(table)
        axes = table.choice("axes", get_args(Axes), "log_log")
        with table.blamed():
            return Branches.read(path, measure, site=site, axes=axes)
    tables = hazard.tables("branches")
    curves = [read_hazard(table, base, "name", "weight") for table in tables]
    weights = [table.positive("weight") for table in tables]
    names = [table.text("name", f"branch {number}") for number, table in enumerate(tables, 1)]
    with hazard.blamed("branches"):
        return Branches(curves, weights, names=names)


def add_inputs(problem: Problem, root: Table, base: Path) -> dict[str, int]:
    """Returns each name's place among a sample's inputs."""
    inputs = root.table("inputs", {})
    chosen = designs.design_inputs(root)
    places = {
        name: _add_input(problem, name, inputs).start for name in inputs if name not in chosen
    }
    _correlate(problem, root, places)
    for name, own in chosen.items():  # last, so that none lies among the correlated inputs
        places[name] = designs.add_design_input(problem, name, own).start
    places = {name: places[name] for name in inputs}
    if "hazard" in root:
        table = root.table("hazard")
        hazard = read_hazard(table, base, "name", "unit", "branches", "realizations")
        name, unit = table.text("name", "intensity"), table.text("unit", "")
        if name in places:
            table.refuse("name", f"{name} is in [inputs] too")
        with table.blamed():
            places[name] = problem.add_hazard_input(hazard, name=name, unit=unit).start
        if key := table.one_of("branches", "realizations", default=None):
            branches = _branches(table, base)
            with table.blamed(key):
                problem.set_hazard_branches(branches)
    return places
