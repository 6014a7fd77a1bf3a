"""The [[limits]] sections."""

from collections.abc import Sequence

import numpy as np

from .._arrays import Array
from .._problem import Problem
from .designs import design_inputs
from .keys import Table
from .outputs import Output

KINDS = ("peak", "above", "below", "final", "collapse")
_OF_ANY = ("name", "kind", "target_rate", "aim_designs")
_OF_A_QUANTITY = (
    *("output", "size_of", "threshold", "unit", "aim_at_rate"),
    *("collapse_exceeds", "curve_range", "kernel_bandwidth"),
)


def weights_of(table: Table, key: str | int, outputs: Sequence[Output]) -> Array:
    """(rows, channels). A row is an output's name, or a table of weights by name."""
    names, listed = [output.name for output in outputs], table.list_of(key)
    rows = np.zeros((len(listed.values), len(names)))
    for number in listed:
        if isinstance(listed.values[number], str):
            rows[number, names.index(listed.choice(number, names))] = 1
        else:
            weights = listed.table(number)
            weights.allow(*names)
            rows[number] = [weights.finite(name, 0.0) for name in names]
    if not len(rows) or not rows.any(axis=1).all():
        table.refuse(key, "it names no output")
    return rows


def _vectors(table: Table, outputs: Sequence[Output]) -> Array:
    """(vectors, components, channels), from a list of components or a list of such lists."""
    table.choice("kind", ("peak", "final"))
    listed = table.list_of("size_of")
    if not isinstance(listed.values.get(0), list):
        return weights_of(table, "size_of", outputs)[None]
    vectors = [weights_of(listed, number, outputs) for number in listed]
    if len({len(vector) for vector in vectors}) > 1:
        table.refuse("size_of", "each vector must have as many components as the others")
    return np.array(vectors)


def read_by(weights: Array, outputs: Sequence[Output]) -> list[Output]:
    return [output for channel, output in enumerate(outputs) if weights[..., channel].any()]


def unit_of(table: Table, weights: Array, outputs: Sequence[Output]) -> str:
    """By default that of its outputs, if they are only added or subtracted."""
    units = {output.unit for output in read_by(weights, outputs)}
    is_plain = len(units) == 1 and np.isin(weights, (-1, 0, 1)).all()
    return str(table.text("unit", units.pop() if is_plain else ""))


def _add_quantity(problem: Problem, table: Table, name: str, outputs: Sequence[Output]) -> int:
    kind, threshold = table.choice("kind", KINDS), table.finite("threshold")
    is_vector = table.one_of("output", "size_of") == "size_of"
    weights = _vectors(table, outputs) if is_vector else weights_of(table, "output", outputs)
    unit = unit_of(table, weights, outputs)
    if len({output.is_history for output in read_by(weights, outputs)}) > 1:
        table.refuse(None, "one limit reads histories or single numbers, but not both")
    with table.blamed():
        if is_vector:
            return problem.add_vector_limit(
                name, weights=weights, threshold=threshold, kind=kind, unit=unit
            )
        if np.count_nonzero(weights) == 1 and weights.sum() == 1:
            add = getattr(problem, f"add_{kind}_limit")
            return int(add(name, channel=int(weights.argmax()), threshold=threshold, unit=unit))
        return problem.add_combination_limit(
            name, weights=weights, threshold=threshold, kind=kind, unit=unit
        )


def _pair(table: Table, key: str, meaning: str) -> list[float]:
    if len(numbers := table.numbers(key)) != 2:
        table.refuse(key, f"it must be two numbers, {meaning}")
    return numbers


def _set_options(problem: Problem, table: Table, limit: int) -> None:
    options = {
        "target_rate": [table.positive("target_rate", None)],
        "collapse_exceeds": [table.flag("collapse_exceeds", None)],
        "kernel_bandwidth": [table.finite("kernel_bandwidth", None)],
    }
    if "curve_range" in table:
        options["curve_range"] = _pair(table, "curve_range", "the lowest level and the highest")
    if "aim_designs" in table:
        ends = _pair(table, "aim_designs", "the rarest answer that matters and the likeliest")
        with table.blamed("aim_designs"):
            problem.aim_designs(limit, *ends)
    for key, arguments in options.items():
        if key in table:
            with table.blamed(key):
                getattr(problem, f"set_{key}")(limit, *arguments)
    if rate := table.positive("aim_at_rate", None):
        with table.blamed("aim_at_rate"):
            problem.aim_at_rate(limit, rate)


def add_limits(
    problem: Problem, root: Table, outputs: Sequence[Output], can_collapse: bool
) -> None:
    names: list[str] = []
    for table in root.tables("limits"):
        table.allow(*_OF_ANY, *_OF_A_QUANTITY)
        if not design_inputs(root) and "aim_designs" in table:
            table.refuse(
                "aim_designs", 'this needs an input of the kind "design" or "alternatives"'
            )
        is_collapse = table.choice("kind", KINDS) == "collapse"
        name = table.text("name", "collapse") if is_collapse else table.text("name")
        if name in names:
            table.refuse("name", f'another limit is named "{name}"')
        names.append(name)
        if is_collapse:
            table.allow(*_OF_ANY)
            if not can_collapse:
                table.refuse(
                    "kind",
                    "no run can collapse; give an output a bound, or set signs.collapsed or "
                    'not_converged = "collapsed" in [solver]',
                )
            limit = problem.add_collapse_limit(name)
        else:
            limit = _add_quantity(problem, table, name, outputs)
        _set_options(problem, table, limit)
