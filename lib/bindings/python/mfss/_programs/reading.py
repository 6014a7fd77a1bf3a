"""All that a run's outputs say, on one clock."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from .._arrays import Array
from .outputs import Clock, Output, Series
from .text_files import Unreadable


@dataclass
class Reading:
    series: dict[str, Series]
    scalars: dict[str, float]
    times: Array
    """Every time at which a history has a value, until the first of them ends or passes a bound."""
    history: Array
    """(times, histories)"""
    unreadable: str = ""
    missing: str = ""
    """An output with no value at all."""
    short: str = ""
    """Where the outputs ended too soon."""
    not_finite: str = ""
    past_bound: str = ""


def _usable(output: Output, series: Series, reading: Reading) -> Series:
    """The values before any that is not finite or is past the bound."""
    values, times = series
    is_good = np.abs(values) <= (output.bound or np.finfo(float).max)
    if is_good.all():
        return series
    end = int(is_good.argmin())
    when = "" if times is None else f" at time {times[end]:g}"
    if np.isfinite(values[end]):
        reading.past_bound = f"{output.name} passed its bound of {output.bound:g}{when}"
    else:
        reading.not_finite = f"{output.name} is not a finite number{when}"
    return Series(values[:end], None if times is None else times[:end])


def _merge(histories: Sequence[Series], reading: Reading) -> None:
    """Before its first time, a history holds its first value."""
    clocks = [own.times for own in histories if own.times is not None and len(own.times)]
    if not clocks or len(clocks) < len(histories):
        return
    times = np.unique(np.concatenate([[0.0], *clocks]))
    reading.times = times[times <= min(own[-1] for own in clocks)]
    reading.history = np.column_stack(
        [
            np.interp(reading.times, at, own.values)
            for at, own in zip(clocks, histories, strict=True)
        ]
    )


def read_all(
    outputs: Sequence[Output], read: Callable[[Output], Series], clock: Clock | None
) -> Reading:
    """It raises nothing, since files may be broken for a reason that the verdict knows."""
    count = sum(output.is_history for output in outputs)
    reading = Reading({}, {}, np.empty(0), np.empty((0, count)))
    histories = []
    for output in outputs:
        place = f"{output.name}, in {output.file}"
        usable = Series(np.empty(0))
        try:
            series = reading.series[output.name] = read(output)
            usable = _usable(output, series, reading)
            if not len(series.values):
                reading.missing = f"{place}: {_what_is_missing(output)}"
            elif not output.is_history:
                reading.scalars[output.name] = output.one_value(series.values)
        except Unreadable as error:
            reading.unreadable = reading.unreadable or f"{place}: {error}"
            continue
        finally:
            if output.is_history:
                histories.append(usable)
        if clock and series.times is not None and len(series.times):
            reached = series.times[-1]
            if reached < clock.duration - clock.rounding:
                reading.short = f"{output.name} ends at time {reached:g} of {clock.duration:g}"
    _merge(histories, reading)
    return reading


def _what_is_missing(output: Output) -> str:
    if output.after is not None:
        return f'no number follows "{output.after}"'
    if output.key is not None:
        return f'no row starts with "{output.key}"'
    if output.block is not None:
        return f'no block of numbers has the title "{output.block}"'
    return "it has no row that starts with a number"
