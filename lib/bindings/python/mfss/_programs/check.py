"""`mfss check`: one run, with what was written, run and read."""

from collections.abc import Mapping

import numpy as np

from .._arrays import Array
from .._errors import ArgumentError
from .._sample import Sample
from .attempt import Attempt
from .keys import nearest
from .numerals import write_number
from .outputs import Output, Series
from .program import Program
from .study import Study

_OUTCOMES = {
    "finished": "it finished",
    "collapsed": "it counts as a collapse",
    "failed": "it counts as a failed run",
    "trouble": "the machine is to blame, so a study would run it again",
    "mistake": "the set-up is wrong, so a study would stop",
}


def _sample(study: Study, number: int, given: Mapping[str, float]) -> Sample:
    inputs = study.problem.draw_inputs(1, seed=study.settings.get("seed", 0), first=number)[0]
    for name, value in given.items():
        if name not in study.inputs:
            raise ArgumentError(f'--set: there is no input "{name}"; {nearest(name, study.inputs)}')
        count = len(study.recipe.alternatives.get(name, ()))
        if count and value not in range(count):
            raise ArgumentError(f"--set: give {name} an alternative's number, 0 to {count - 1}")
        inputs[study.inputs[name]] = value
    return study.problem.sample(inputs)


def _describe(output: Output, series: Series, attempt: Attempt) -> str:
    assert attempt.reading
    unit, values, times = f" {output.unit}".rstrip(), *series
    parts = []
    if output.name in attempt.reading.scalars:
        parts.append(f"{attempt.reading.scalars[output.name]:.7g}{unit}")
    if len(values) > 1:
        parts.append(f"{len(values)} values from {values.min():.6g} to {values.max():.6g}{unit}")
    if times is not None and len(times) and (clock := attempt.clock):
        parts.append(f"at times {times[0]:g} to {times[-1]:g} of {clock.duration:g}")
        if output.is_history and times[-1] > clock.duration + 1.5 * clock.dt:
            parts.append("and what comes after that end is NOT USED")
    return ", ".join(parts) or "no value"


def _show(program: Program, attempt: Attempt, sample: Sample) -> None:
    recipe = program._recipe
    print("Wrote")
    for name in filter(recipe.used_names.__contains__, attempt.values):
        value = attempt.values[name]
        text = write_number(value, recipe.width) if isinstance(value, float) else value
        print(f"    @{name}@ = {text}")
    files = {own.name: "copied" for own in recipe.deck.files}
    files |= {own.name: "linked" for own in recipe.deck.links}
    files |= dict.fromkeys(recipe.deck.templates, "filled in")
    if recipe.driver:
        files[recipe.driver.parameters_file] = "the parameters"
    if sample.load is not None:
        for layout in recipe.load_files:
            peak = np.abs(layout.factor * sample.load).max()
            steps = f"{len(sample.load)} steps of {sample.load_dt:g}"
            files[layout.file] = f"the load, {steps}, with a peak of {peak:.4g}"
    for name, what in files.items():
        print(f"    {name}: {what}")
    print("Ran", *attempt.account().splitlines(), sep="\n    ")
    if attempt.ended and attempt.reading:
        print(f"    It exited with {attempt.ended.status} after {attempt.ended.seconds:.2g} s.")
        print("Read")
        for output in recipe.outputs:
            series = attempt.reading.series.get(output.name, Series(np.empty(0)))
            print(f"    {output.name}, in {output.file}: {_describe(output, series, attempt)}")


def _show_quantities(study: Study, quantities: Array) -> None:
    of_limits, of_means = np.split(quantities, [len(study.limits)])
    if study.limits:
        print("Limits")
    for table, quantity in zip(study.limits, of_limits, strict=True):
        if "threshold" in table:
            threshold = table.finite("threshold")
            print(f"    {table.text('name')}: {quantity:.7g}, against {threshold:g}")
    if study.means:
        print("Values for the means")
    for table, quantity in zip(study.means, of_means, strict=True):
        print(f"    {table.text('name')}: {quantity:.7g}")


def _check_solver(study: Study, program: Program, sample: Sample) -> bool:
    attempt = program._attempt(sample, f"check-{program._label}")
    _show(program, attempt, sample)
    kind, reason = attempt.verdict
    outcome = program._recipe.becomes.get(kind, kind)
    if kind == "finished":
        _show_quantities(study, study.problem.quantities(sample, program._response(attempt)))
    print(": ".join(filter(None, ["Outcome", _OUTCOMES[outcome], reason])))
    return outcome in ("finished", "collapsed")


def check(study: Study, number: int, given: Mapping[str, float]) -> bool:
    """Whether a study could use the run. Its folder is kept."""
    sample, results = _sample(study, number, given), []
    for name, program in study.solvers.items():
        print(f"{study.title}: sample {number}, by the {name}")
        results.append(_check_solver(study, program, sample))
    return all(results)
