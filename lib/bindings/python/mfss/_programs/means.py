"""The [[means]] sections: of an output, of a loss, or of fatigue damage."""

from collections.abc import Sequence
from typing import Any

from .._arrays import Array
from .._problem import Problem
from .._sample import Sample
from .deck import short_digest
from .keys import Table
from .limits import read_by, unit_of, weights_of
from .outputs import REDUCTIONS, Output

TAG = "the quantity of mean "
_OF_ANY = ("name", "kind", "output", "at_collapse")
KEYS = {
    "output": ("take", "unit"),
    "loss": ("medians", "dispersions", "losses", "draws_damage", "unit"),
    "fatigue": ("exponent", "constant", "cycles"),
}


def _has_history(weights: Array, outputs: Sequence[Output]) -> bool:
    return any(output.is_history for output in read_by(weights, outputs))


def _of_output(table: Table, weights: Array, outputs: Sequence[Output]) -> dict[str, Any]:
    if _has_history(weights, outputs):
        reduce = REDUCTIONS[table.choice("take", REDUCTIONS)]
    elif "take" in table:
        table.refuse("take", "the output is one number already; give take in [outputs]")
    else:
        reduce = REDUCTIONS["first"]

    def quantity(run: Sample) -> float:
        assert run.response is not None
        return float(reduce(run.response @ weights[0]))

    return {"quantity": quantity, "unit": unit_of(table, weights, outputs)}


def _by_state(table: Table, key: str, components: int) -> list[list[float]]:
    """A list for each component. The file may give one for all."""
    if not isinstance(table.list_of(key).values.get(0), list):
        return [table.numbers(key)] * components
    rows = table.each(key, Table.numbers)
    if len(rows) != components:
        table.refuse(key, f"it has {len(rows)} lists, but output has {components} components")
    return rows


def _of_loss(table: Table, weights: Array, _outputs: Sequence[Output]) -> dict[str, Any]:
    given = {
        key: _by_state(table, key, len(weights)) for key in ("medians", "dispersions", "losses")
    }
    states = len(given["medians"][0])
    if not states:
        table.refuse("medians", "it is empty")
    for key, rows in given.items():
        if key == "dispersions":
            rows[:] = [row * states if len(row) == 1 else row for row in rows]
        if any(len(row) != states for row in rows):
            table.refuse(key, f"it must have a number for each of the {states} damage states")
    options = {"draws_damage": table.flag("draws_damage", False), "unit": table.text("unit", "")}
    return {"weights": weights, **given, **options}


def _of_fatigue(table: Table, weights: Array, outputs: Sequence[Output]) -> dict[str, Any]:
    if not _has_history(weights, outputs):
        table.refuse("output", "fatigue needs a history, and this is one number")
    table.positive("cycles", None)
    curve = {"exponent": table.positive("exponent"), "constant": table.positive("constant", 1.0)}
    return {"weights": weights, **curve}


def tags_of(tables: Sequence[Table], outputs: Sequence[Output]) -> list[str]:
    """The library sees a change in a loss or a fatigue, but none inside a function."""
    tags = []
    for number, table in enumerate(tables, 1):
        if table.text("kind", "output") == "output":
            quantity = weights_of(table, "output", outputs).tolist(), table.text("take", "")
            tags.append(f"{TAG}{number} #{short_digest(repr(quantity).encode())}")
    return tags


def add_means(problem: Problem, root: Table, outputs: Sequence[Output], can_collapse: bool) -> None:
    kinds: dict[str, tuple[Any, Any]] = {
        "output": (_of_output, problem.add_mean),
        "loss": (_of_loss, problem.add_loss),
        "fatigue": (_of_fatigue, problem.add_fatigue),
    }
    homes = {key: f'with kind = "{kind}"' for kind, keys in KEYS.items() for key in keys}
    homes["unit"] = 'with kind = "output" or "loss"'
    for table in root.tables("means"):
        table.allow(*_OF_ANY, *homes)
        kind = table.choice("kind", KEYS, "output")
        table.allow(*_OF_ANY, *KEYS[kind], elsewhere=homes)
        name, at_collapse = table.text("name"), table.finite("at_collapse", None)
        if can_collapse and at_collapse is None:
            table.refuse(None, "a run can collapse, so it needs at_collapse, such a run's value")
        weights = weights_of(table, "output", outputs)
        if kind != "loss" and len(weights) > 1:
            table.refuse("output", "a mean is of one output or sum; add a section for each")
        read, add = kinds[kind]
        keywords = read(table, weights, outputs)
        with table.blamed():
            add(name, at_collapse=at_collapse, **keywords)
