"""What `mfss run` prints when a study has ended."""

from collections.abc import Callable, Iterator
from functools import partial

from .._errors import Error
from .._limit import Limit
from .._means import Mean
from .._result import Result
from .._risk import Estimate
from .attempt import NOTE
from .keys import Table
from .study import Study


def _answer(question: str, find: Callable[[], Estimate], unit: str = "", rare: bool = False) -> str:
    """An answer that the runs cannot give is no reason to withhold the others."""
    try:
        value, low, high = find()
    except Error as error:
        return f"{question} is not known: {error}"
    unit = f" {unit}".rstrip()
    if rare and low == 0:
        return f"{question} is below {high:.2g}{unit}"
    return f"{question} is {value:.4g}{unit} (95%: {low:.4g} to {high:.4g})"


def _of_limit(table: Table, limit: Limit, result: Result) -> Iterator[str]:
    if rate := table.positive("aim_at_rate", None):
        find = limit.level if result.event_rate is None else limit.level_at_rate
        yield _answer(f"the level at {rate:g}", partial(find, rate), limit.unit)
    if len(result.branches):
        yield _answer("the branches' mean rate", partial(limit.rate_under, result.branches))


def _by_design(study: Study, limit: Limit, result: Result) -> Iterator[str]:
    annual, inputs = result.event_rate is not None, result.design_inputs
    if limit.target_rate and len(inputs) == 1 and not inputs[0].alternatives:
        find = partial(limit.design_for_rate if annual else limit.design_for, limit.target_rate)
        yield _answer(f"the {inputs[0].name} for {limit.target_rate:g}", find, inputs[0].unit)
    what, at = ("annual rate", limit.rate_at_design) if annual else ("probability", limit.at_design)
    for design in study.designs:
        yield _answer(f"the {what} at {design.label}", partial(at, design.values), rare=True)
    for design in study.designs[1:]:
        ratio = partial(limit.design_ratio, design.values, study.designs[0].values)
        yield _answer(f"the ratio of {design.label} to {study.designs[0].label}", ratio)


def _of_mean(table: Table, mean: Mean, result: Result) -> Iterator[str]:
    if cycles := table.positive("cycles", None):
        annual = result.event_rate is not None
        find = partial(mean.equivalent_load, cycles, annual=annual)
        yield _answer(f"the equivalent load in {cycles:g} cycles{' a year' * annual}", find)


def summarise(study: Study, result: Result) -> None:
    counts = result.counts
    print(
        f"{study.title}: {counts['solver_runs']} runs, of which {counts['collapsed_runs']} "
        f"collapsed and {counts['failed_runs']} failed\n{result}"
    )
    for table, limit in zip(study.limits, result, strict=True):
        for line in [*_of_limit(table, limit, result), *_by_design(study, limit, result)]:
            print(f"{limit.name}: {line}")
    for table, mean in zip(study.means, result.means.values(), strict=True):
        for line in _of_mean(table, mean, result):
            print(f"{mean.name}: {line}")
    if split := result.settings.get("split of the cost"):
        print(f"The cost was split into {split}")
    for name, solver in study.solvers.items():
        recipe = solver._recipe
        if not recipe.keeps_all and any(recipe.folder.glob(f"{solver._label}-*/{NOTE}")):
            print(f"The folders of the {name}'s runs that went wrong are in {recipe.folder}")
    print(f"The report is in {study.report}")
