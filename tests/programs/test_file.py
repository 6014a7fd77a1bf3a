"""The study's file: what it builds, and what it refuses before any run."""

import math
from pathlib import Path

import mfss
import numpy as np
import pytest
from helpers import BRACKET, EXAMPLES, bracket, edit, write
from mfss._programs import outputs, recipe
from mfss._programs.study import Study
from mfss._settings import SETTINGS

LOAD = '[load]\nkind = "ground_motion"\nsteps = 50\ndt = 0.02\n'
END = "threshold = 1.0\n"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("budget", "budgit", 'line 2: budgit: there is no such key here; did you mean "budget"?'),
        ("= 40", '= "40"', 'line 2: budget: it must be a whole number from 0, not "40"'),
        ("= 40", "= true", "budget: it must be a whole number"),
        ("= 40", "= 40 40", "is not valid TOML"),
        ("budget = 40", "effort = 1e9", "line 2: effort: setting effort"),
        ("budget = 40", 'method = "mfs"', 'did you mean "mfss"?'),
        ("budget = 40", "time_limit = 5", "this key belongs in [solver]"),
        (END, END + "seed = 3", "line 22: limits[1].seed: this key belongs at the top"),
        (
            "[outputs]",
            "[output]",
            'line 14: output: there is no such key here; did you mean "outputs',
        ),
        ("deviation = 25", "deviaton = 25", "line 5: inputs.load.deviaton: there is no such key"),
        (", deviation = 25", "", "line 5: inputs.load: it needs the key deviation"),
        ("deviation = 20", "deviation = -1", "line 6: inputs.strength: "),
        ("mean = 100", "mean = nan", "inputs.load.mean: it must be a number"),
        ('"gumbel"', '"gumble"', 'did you mean "gumbel"?'),
        ('"sh solve.sh"', '"sh solve.sh > log"', "line 9: solver.command: no shell runs it"),
        ('"sh solve.sh"', '"no-such-solver a"', "there is no program no-such-solver"),
        (
            '"sh solve.sh"',
            '"sh solve.sh @laod@"',
            'marker @laod@ names no input; did you mean "load',
        ),
        ('"sh solve.sh"', '"sh solve.sh @load:q@"', "has no format"),
        ('["model.inp"]', '["modle.inp"]', 'there is no modle.inp; did you mean "model.inp"?'),
        ('["solve.sh"]', '["."]', "holds the runs' own folders"),
        ("= 600", "= 0", "line 12: solver.time_limit: it must be a number above 0"),
        ("= 600", '= 1\nload_file = "a"', "the study has no [load]"),
        ("= 600", "= 1\naprepro = true", 'this needs preset = "dakota"'),
        ("[solver]", LOAD + "[solver]", "it needs load_file"),
        ("[solver]", LOAD + 'scale_by = "load"\n[solver]', "it needs the key reference"),
        ("[solver]", '[hazard]\nfile = "none.csv"\n[solver]', "line 9: hazard.file: "),
        ("column = 1", "column = 0", "outputs.usage.column: it must be a whole number from 1"),
        ("column = 1", "time = 1", "a history needs a [load], or steps and dt"),
        ('"out.txt"', '"../out.txt"', "must be a file in the run's own folder"),
        ('output = "usage"', 'output = "use"', 'limits[1].output: there is no "use"; did you mean'),
        (
            END,
            END + '[[limits]]\nkind = "collapse"',
            "line 23: limits[2].kind: no run can collapse",
        ),
        (END, "", "limits[1]: it needs the key threshold"),
        (END, END + '[[correlations]]\ninputs = ["load"]\ncoefficient = 0.5', "two or more"),
        (END, END + '[[correlations]]\ninputs = ["load", "strength"]\ncoefficient = 2', "line 22"),
    ],
)
def test_refusal(mfss_command, old, new, message):
    printed = mfss_command("run", bracket(old, new), status=1)
    assert printed.startswith("mfss: bracket.toml") and message in printed
    assert {path.name for path in Path().iterdir()} == {"bracket.toml", "model.inp", "solve.sh"}


def test_marker_with_no_input_is_refused_with_its_line(mfss_command):
    path = bracket()
    write("model.inp", "first\n@load@ @strenght@\n")
    expected = 'model.inp, line 2: the marker @strenght@ names no input; did you mean "strength"?'
    assert expected in mfss_command("run", path, status=1)


def test_input_that_reaches_nothing_is_warned_of(mfss_command):
    assert "the input spare has no effect" in mfss_command(
        "check", bracket("load ", "spare=1\nload")
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_file_saved_on_windows(encoding):
    bracket().write_bytes(BRACKET.replace("\n", "\r\n").encode(encoding))
    assert Study(Path("bracket.toml")).title == "Bracket"


def test_any_value_in_any_place_is_taken_or_refused_by_name():
    lines = bracket().read_text().splitlines()
    for number, line in enumerate(lines):
        for value in ("[]", "{}", "-1", "inf", '""', "[[1]]", "[{}]", "1979-05-27", "{ a = [] }"):
            changed = f"{line.partition('=')[0].strip('[]')} = {value}"
            write("changed.toml", "\n".join([*lines[:number], changed, *lines[number + 1 :]]))
            try:
                Study(Path("changed.toml"))
            except mfss.ArgumentError as error:
                assert str(error).startswith("changed.toml")


def test_every_setting_of_the_table_is_a_key():
    others = {
        "study_file": "a.mfss",
        "model_tag": "v",
        "kept_channels": ["usage"],
        "progress": False,
    }
    others |= {"low_fidelity": "auto", "bounds_rule": "equal", "bounds": [1, 2], "cost_budget": 50}
    for name, (_, default, _) in SETTINGS.items():
        if name != "surrogate":
            value = str(others.get(name, default)).replace("True", "true").replace("False", "false")
            value = f'"{value}"' if isinstance(others.get(name, default), str) else value
            study = Study(bracket("budget = 40", f"{name} = {value}"))
            assert name in study.settings or study.study_file.name == "a.mfss"


def test_inputs_and_correlations_are_those_of_the_library():
    more = """
    low = { kind = "uniform", low = 1, high = 2 }
    fixed = 3
    life = { kind = "weibull", shape = 2, scale = 3 }
    wait = { kind = "exponential", mean = 2 }
    cut = { kind = "truncated_normal", mean = 0, deviation = 1, low = 0 }
    [[correlations]]
    inputs = ["life", "strength"]
    coefficient = 0.5
    [[correlations]]
    inputs = ["life", "wait"]
    matrix = [[1, -0.3], [-0.3, 1]]
    [solver]"""
    problem = mfss.Problem()
    problem.add_gumbel_inputs(1, 100, 25)
    problem.add_lognormal_inputs(1, 250, 20)
    problem.add_uniform_inputs(1, 1, 2)
    problem.add_normal_inputs(1, 3, 0)
    problem.add_weibull_inputs(1, 2, 3)
    problem.add_exponential_inputs(1, 2)
    problem.add_truncated_normal_inputs(1, 0, 1, low=0)
    matrix = np.eye(7)
    matrix[[1, 4, 4, 5], [4, 1, 5, 4]] = 0.5, 0.5, -0.3, -0.3
    problem.correlate_inputs(slice(0, 7), matrix)
    drawn = Study(bracket("[solver]", more)).problem.draw_inputs(50)
    np.testing.assert_allclose(drawn, problem.draw_inputs(50), rtol=1e-9)


@pytest.mark.parametrize(
    ("keys", "hazard"),
    [
        ("intensities = [1, 4]\nrates = [0.1, 1e-3]", mfss.Hazard([1, 4], [0.1, 1e-3])),
        ("intensities = [1, 4]\nreturn_periods = [10, 1000]", mfss.Hazard([1, 4], [0.1, 1e-3])),
        (
            'intensities = [1, 4]\nprobabilities = [0.5, 0.1]\nyears = 50\naxes = "semi_log"',
            mfss.Hazard([1, 4], [-math.log(0.5) / 50, -math.log(0.9) / 50], axes="semi_log"),
        ),
        ("gumbel = { mean = 20, deviation = 3 }", mfss.Hazard.gumbel(20, 3)),
        (
            f'file = "{EXAMPLES}/opensees/site_hazard.csv"',
            mfss.Hazard.read(EXAMPLES / "opensees/site_hazard.csv"),
        ),
    ],
)
def test_hazards(keys, hazard):
    problem = mfss.Problem()
    problem.add_normal_inputs(2)
    problem.add_hazard_input(hazard)
    drawn = Study(bracket("[solver]", f"[hazard]\n{keys}\n[solver]")).problem.draw_inputs(20)
    np.testing.assert_allclose(drawn[:, 2], problem.draw_inputs(20)[:, 2])


def loaded(keys, *changes):
    return Study(bracket("[solver]", f'[load]\n{keys}\n[solver]\nload_file = "load.txt"', *changes))


def loads(keys, count):
    problem = loaded(keys).problem
    return [problem.sample(inputs) for inputs in problem.draw_inputs(count)]


def test_ground_motion_with_components_and_a_random_parameter():
    keys = """kind = "ground_motion"\nsteps = 1500\ndt = 0.02\nscale_by = "load"\nreference = 50
    components = [{ arias_intensity = 1 }, { arias_intensity = "strength" }]"""
    ratios = [
        np.pi / 19.62 * 0.02 * (own.load**2).sum(0) / [1, own.inputs[1]] / (own.inputs[0] / 50) ** 2
        for own in loads(keys, 40)
    ]
    assert np.mean(ratios, axis=0) == pytest.approx(1, abs=0.15)  # each varies by about 0.15


def test_records_keep_their_own_steps_and_are_scaled_at_a_period():
    for name, steps, dt in (("a", 200, 0.01), ("b", 150, 0.02)):
        for component in (1, 2):
            times = dt * np.arange(steps)
            np.savetxt(f"{name}_{component}.txt", np.c_[times, np.sin(7 * component * times)])
    keys = 'kind = "records"\nfiles = [["*_1.txt", "*_2.txt"]]\nperiod = 0.5\n'
    samples = loads(keys + 'factor = 9.81\nscale_by = "load"', 12)
    assert {(own.load.shape, round(own.load_dt, 6)) for own in samples} == {
        ((200, 2), 0.01),
        ((150, 2), 0.02),
    }
    for own in samples:
        intensity = mfss.Record(own.load, own.load_dt).intensity(0.5)
        assert intensity == pytest.approx(9.81 * own.inputs[0])
    with pytest.raises(mfss.ArgumentError, match="it needs factor"):
        loaded(keys)


@pytest.mark.parametrize(
    ("keys", "mean", "variance"),
    [
        ('formula = "jonswap"\nsignificant_height = 8\npeak_period = 4', 0, 4),
        ('table = "table.csv"\nmean = 3\nfactor = 2', 3, 4 * 0.5 * 2),
        ('measurements = "measured.txt"\nfile_dt = 0.1\nsegment = 100', 5, 2),
    ],
)
def test_spectra_have_their_variance(keys, mean, variance):
    write("table.csv", "hertz,density\n1,0.5\n3,0.5\n")
    np.savetxt("measured.txt", 5 + 2 * np.sin(2 * np.pi * 0.1 * np.arange(2000)))
    load = loads(f'kind = "spectrum"\nsteps = 1001\ndt = 0.1\n{keys}', 1)[0].load[:-1]
    assert (load.mean(), load.var()) == pytest.approx((mean, variance), rel=0.02, abs=1e-9)


def test_wind_is_less_alike_further_apart():
    keys = """kind = "spectrum"\nsteps = 4001\ndt = 0.5\nformula = "kaimal"\npositions = [0, 1, 50]
    deviation = 2\nintegral_length = 50\nspeed = 20"""
    correlation = np.corrcoef(loads(keys, 1)[0].load.T)[0]
    assert correlation[1] > 0.8 and correlation[2] < 0.5


def test_limits_on_sums_worst_cases_and_sizes():
    limits = [
        ('kind = "below"\noutput = "b"', -4),
        ('kind = "peak"\noutput = ["usage", "b"]', 4),
        ('kind = "above"\noutput = { usage = 2, b = -1 }', 10),
        ('kind = "peak"\nsize_of = ["usage", "b"]', 5),
    ]
    text = "".join(f'[[limits]]\nname = "{n}"\nthreshold = 9\n{own}\n' for own, n in limits)
    path = bracket("[[limits]]", text + "[[limits]]", "[outputs]", "[outputs]\nb = { column = 2 }")
    problem = Study(path).problem
    quantities = problem.quantities(problem.sample([1, 1]), [[-4, 3]])
    assert quantities.tolist() == [*(value for _, value in limits), 3]


def test_surrogate_is_a_section():
    changes = "column = 1", "first_step = 0", END, END + '[surrogate]\nform = "equation"'
    study = loaded(LOAD.removeprefix("[load]"), *changes)
    assert study.settings["surrogate"].shape["response_shape"] == (50, 1)
    with pytest.raises(mfss.ArgumentError, match='did you mean "form"'):
        Study(edit(study.path, "form =", "from ="))


def test_reference_has_the_keys():
    page = (EXAMPLES.parent / "docs" / "program-keys.md").read_text()
    assert [key for key in (*recipe.KEYS, *outputs.KEYS) if f"`{key}`" not in page] == []


@pytest.mark.parametrize("name", ["calculix/mast.toml", "opensees/frame.toml"])
def test_examples_are_short(name):
    assert len((EXAMPLES / "programs" / name).read_text().splitlines()) < 40
