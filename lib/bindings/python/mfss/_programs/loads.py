"""The [load] section."""

import glob
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, get_args

import numpy as np

from .. import spectra
from .._arrays import Array
from .._ground import GroundMotion, GroundMotionSettings, Measure, Record, read_record
from .._loads import SpectralLoad
from .._problem import Problem
from .keys import REQUIRED, Table, number_keys
from .text_files import Text, Unreadable

FORMULAS = [name for name in spectra.__all__ if name != "davenport_coherence"]
_MOTION = tuple(GroundMotionSettings.__annotations__)
_SCALING = ("kind", "scale_by", "reference")
_SPECTRUM = (
    *("steps", "dt", "mean", "ramp", "skewness", "kurtosis", "modes", "energy", "wind_speed"),
    *_SCALING,
)


class Load(NamedTuple):
    steps: int | None
    """None if they differ from sample to sample."""
    channels: int
    inputs: set[str]
    """Those that act through the load."""


def _components(table: Table) -> list[Table]:
    """A count of like components, or a table of what differs for each."""
    if not isinstance(table.values.get("components"), list):
        return [table] * min(table.whole("components", 1), 4)
    for own in table.tables("components"):
        own.allow(*_MOTION)
    return [own.over(table) for own in table.tables("components")]


def _ground_motion(problem: Problem, table: Table, places: Mapping[str, int], _: Path) -> Load:
    table.allow("steps", "dt", "components", *_MOTION, *_SCALING)
    steps, dt = table.whole("steps"), table.positive("dt")
    components, inputs = _components(table), set()
    if not 1 <= len(components) <= 3:
        table.refuse("components", "a ground motion has one, two or three")
    for component in components:
        settings: dict[str, Any] = {}
        for key in _MOTION:
            if isinstance(component.values.get(key), str):
                inputs.add(name := component.choice(key, places))
                settings[key] = slice(places[name], places[name] + 1)
            elif key in component:
                settings[key] = component.finite(key)
        with component.blamed():
            problem.add_ground_motion(GroundMotion(steps=steps, dt=dt, **settings))
    return Load(steps, len(components), inputs)


def _read_records(listed: Table, number: int, table: Table, base: Path) -> list[Record]:
    """Those that a name or a pattern gives, in the order of their names."""
    pattern = listed.text(number)
    names = [pattern] if (base / pattern).exists() else sorted(glob.glob(pattern, root_dir=base))
    if not names:
        listed.refuse(number, f"there is no file {pattern}")
    dt = table.positive("file_dt", None)
    layout = table.choice("layout", ("columns", "wrapped"), None)
    with listed.blamed(number):
        return [read_record(base / name, dt=dt, layout=layout) for name in names]


def _motions(table: Table, base: Path) -> list[tuple[Record, ...]]:
    """An item of `files` is one name or pattern, or a list of one for each component."""
    motions: list[tuple[Record, ...]] = []
    files = table.list_of("files")
    for number in files:
        listed = files.list_of(number)
        components = [_read_records(listed, own, table, base) for own in listed]
        if len({len(records) for records in components}) != 1:
            files.refuse(number, "each component must have as many files as the others")
        motions += zip(*components, strict=True)
    return motions


def _records(problem: Problem, table: Table, _: Mapping[str, int], base: Path) -> Load:
    table.allow(
        *("files", "file_dt", "layout", "factor", "period", "damping", "measure", "rest", "dt"),
        *_SCALING,
    )
    motions = _motions(table, base)
    units = {unit for motion in motions for record in motion for unit in record.units if unit}
    if "factor" not in table and ("period" in table or units):
        strength = "Sa = 1" if "period" in table else f"the records' {' and '.join(sorted(units))}"
        table.refuse(None, f"it needs factor, which turns {strength} into the solver's unit")
    is_listed = isinstance(table.values.get("factor"), list)
    options = {
        "factor": table.numbers("factor") if is_listed else table.finite("factor", 1.0),
        "period": table.finite("period", None),
        "damping": table.positive("damping", 0.05),
        "measure": table.choice("measure", get_args(Measure), "geometric_mean"),
        "rest": table.finite("rest", 0.0),
        "dt": table.positive("dt", None),
    }
    with table.blamed():
        problem.set_record_suite(motions, **options)
    return Load(None, sum(len(record.names) for record in motions[0]), set())


def _for_each_channel(table: Table, key: str, channels: int, default: float) -> Array:
    values = table.numbers(key) if key in table else [default]
    if len(values) not in (1, channels):
        table.refuse(key, f"it must be one number, or one for each of the {channels} channels")
    return np.broadcast_to(values, channels)


def _from_formula(table: Table, steps: int, dt: float) -> tuple[Array, Array]:
    """The same spectrum at each position, with Davenport's coherence between them."""
    formula = getattr(spectra, table.choice("formula", FORMULAS))
    table.allow(
        *("formula", "factor", "highest_frequency", "positions", "decay"),
        *(*number_keys(formula), *_SPECTRUM),
    )
    arguments = table.arguments(formula)
    highest = min(table.positive("highest_frequency", 0.5 / dt), 0.5 / dt)
    hertz = np.linspace(0, highest, 2 * steps + 1)
    positions = table.numbers("positions") if "positions" in table else [0.0]
    if len(positions) > 1 and "speed" not in arguments:
        table.refuse("positions", "only a wind's formula has a coherence between positions")
    decay = table.positive("decay", 10.0)
    with table.blamed():
        coherence = np.ones((len(hertz), len(positions), len(positions)))
        for one, other in np.argwhere(~np.eye(len(positions), dtype=bool)):
            distance = abs(positions[one] - positions[other])
            coherence[:, one, other] = spectra.davenport_coherence(
                hertz, distance=distance, speed=arguments["speed"], decay=decay
            )
        return hertz, formula(hertz, **arguments)[:, None, None] * coherence


def _from_table(table: Table, base: Path) -> tuple[Array, Array]:
    """A column of hertz, then one of densities for each of some independent channels."""
    table.allow("table", "between", "factor", "decimal", *_SPECTRUM)
    path, decimal = base / table.text("table"), table.choice("decimal", (".", ","), ".")
    try:
        rows = Text(path.read_bytes(), decimal, is_whole=True).table(0, None)
        width = max(map(len, rows.cells.values()), default=0)
        hertz, *densities = (rows.column(number + 1) for number in range(max(width, 2)))
    except (OSError, Unreadable) as error:
        table.refuse("table", f"{path.name}: {error}")
    return hertz, np.transpose(densities)[:, :, None] * np.eye(len(densities))


def _new_spectral_load(table: Table, channels: int) -> SpectralLoad:
    steps, dt = table.whole("steps"), table.positive("dt")
    settings: dict[str, Any] = {
        "table": table.choice("between", ("linear", "log_log", "steps"), "linear"),
        "mean": _for_each_channel(table, "mean", channels, 0),
    }
    if "ramp" in table:
        settings["envelope"] = np.minimum(dt * np.arange(steps) / table.positive("ramp"), 1)
    if limit := table.one_of("modes", "energy", default=None):
        settings[limit] = table.whole(limit) if limit == "modes" else table.positive(limit)
    skewness = _for_each_channel(table, "skewness", channels, 0)
    kurtosis = _for_each_channel(table, "kurtosis", channels, 3)
    with table.blamed():
        load = SpectralLoad(channels=channels, steps=steps, dt=dt, **settings)
        if "skewness" in table or "kurtosis" in table:
            load.set_moments(skewness=skewness, kurtosis=kurtosis)
    return load


def _fit_measurements(table: Table, base: Path) -> tuple[SpectralLoad, int]:
    table.allow("measurements", "segment", "file_dt", "layout", "factor", *_SPECTRUM)
    record, *others = _read_records(table.list_of("measurements"), 0, table, base)
    if others or len(table.list_of("measurements").values) > 1:
        table.refuse("measurements", "it must name one file")
    channels = record.values.shape[1]
    values = record.values * _for_each_channel(table, "factor", channels, 1)
    load, segment = _new_spectral_load(table, channels), table.whole("segment")
    with table.blamed("measurements"):
        load.fit_records(values, dt=record.dt, segment=segment)
    if "mean" in table:
        load.configure(mean=_for_each_channel(table, "mean", channels, 0))
    return load, channels


def _spectrum(problem: Problem, table: Table, _: Mapping[str, int], base: Path) -> Load:
    source = table.one_of("formula", "table", "measurements")
    if source == "measurements":
        load, channels = _fit_measurements(table, base)
    else:
        if source == "formula":
            hertz, matrices = _from_formula(table, table.whole("steps"), table.positive("dt"))
        else:
            hertz, matrices = _from_table(table, base)
        channels = matrices.shape[1]
        factors = _for_each_channel(table, "factor", channels, 1)
        load = _new_spectral_load(table, channels)
        with table.blamed(source):
            load.fit_spectra(hertz, matrices * np.outer(factors, factors))
    problem.set_spectral_load(load)
    return Load(table.whole("steps"), channels, set())


KINDS = {"ground_motion": _ground_motion, "records": _records, "spectrum": _spectrum}


def set_load(problem: Problem, table: Table, places: Mapping[str, int], base: Path) -> Load:
    load = KINDS[table.choice("kind", KINDS)](problem, table, places, base)
    if key := table.one_of("scale_by", "wind_speed", default=None):
        name = table.choice(key, places)
        reference = table.positive("reference", 1.0 if "period" in table else REQUIRED)
        scale = problem.scale_wind if key == "wind_speed" else problem.scale_load
        with table.blamed(key):
            scale(places[name], reference)
        load.inputs.add(name)
    elif "reference" in table:
        table.refuse("reference", "it needs scale_by, the input that scales the load")
    return load
