"""Means and designs, from the file to the summary and the report."""

import math
import re
from pathlib import Path

import mfss
import numpy as np
import pytest
from helpers import DIVIDE, EXAMPLES, bracket, edit, write
from mfss._programs import means
from mfss._programs.study import Study
from scipy import stats

QUICK = "budget = 40", "budget = 40\neffort = 0.1\nprogress = false"
END = "threshold = 1.0\n"
LIMIT = '[[limits]]\nname = "overload"\nkind = "above"\noutput = "usage"\n' + END
MEAN = '[[means]]\nname = "use"\noutput = "usage"\n'
LOSS = """[[means]]\nname = "repair"\nkind = "loss"\noutput = "usage"\nunit = "EUR"
medians = [0.4, 0.6]\ndispersions = 0.3\nlosses = [10, 50]\n"""
STRENGTH = '{ kind = "lognormal", mean = 250, deviation = 20, unit = "kN" }'
RANGE = '{ kind = "design", low = 150, high = 300, unit = "kN" }'
GRADES = '{ kind = "alternatives", values = ["S160", "S200"] }'
SCALE = 25 * math.sqrt(6) / math.pi
LOAD = stats.gumbel_r(100 - np.euler_gamma * SCALE, SCALE)
HAZARD = '[hazard]\nname = "load"\nintensities = [50, 1000]\nrates = [0.16, 1e-6]\n[solver]'


def assert_printed(printed, words, exact, widest):
    """Twice the 95% interval holds the exact answer, and is narrow enough to mean something."""
    found = re.search(re.escape(words) + r" (\S+)[^(\n]*\(95%: (\S+) to (\S+)\)", printed)
    assert found, printed
    value, low, high = map(float, found.groups())
    rounding = 1e-3 * abs(exact)
    assert 2 * low - value - rounding <= exact <= 2 * high - value + rounding, printed
    assert high - low < widest * exact, printed


def test_mean_and_loss_with_no_limit(mfss_command):
    path = bracket(*QUICK, LIMIT, MEAN + LOSS, '"gumbel"', '"lognormal"')
    assert "use: 0.5\n" in mfss_command("check", path, "--set", "load=1", "--set", "strength=2")
    printed = mfss_command("run", path)
    mean, variance = 0.4 * (1 + 0.08**2), math.log((1 + 0.25**2) * (1 + 0.08**2))
    margins = np.log(mean / np.array([0.4, 0.6])) - variance / 2
    loss = stats.norm.cdf(margins / math.sqrt(variance + 0.3**2)) @ [10, 50]
    assert_printed(printed, "use: mean", mean, 0.1)
    assert_printed(printed, "repair: mean", loss, 0.2)
    assert all(word in Path("bracket.html").read_text() for word in ("Means", "repair", "EUR"))

    edit(path, 'output = "usage"', "output = { usage = 2 }")
    assert "mean 1 changed" in mfss_command("run", path, "--accept-changes", status=1)
    doubled = '[[means]]\nname = "twice"\noutput = { usage = 2 }\n'
    edit(path, "{ usage = 2 }", '"usage"', "[10, 50]\n", "[10, 50]\n" + doubled)
    assert_printed(mfss_command("run", path, "--accept-changes"), "twice: mean", 2 * mean, 0.1)


def test_each_component_has_its_own_states():
    tables = "[0.4, 0.6]", "[[0.4, 0.6], [0.9, 2]]", "0.3", "0", "[10, 50]", "[[1, 2], [4, 8]]"
    both = 'output = "usage"', 'output = ["usage", { usage = 2 }]'
    problem = Study(bracket(LIMIT, LOSS, *tables, *both)).problem
    assert problem.quantities(problem.sample([1, 1]), [[0.5]]) == [1 + 4]


def test_fatigue_and_a_history(mfss_command):
    """Four half cycles, whose range is the load."""
    script = "awk '{ for (k = 0; k < 5; k++) print k, k % 2 * $1 }' model.inp >out.txt\n"
    asked = '[[means]]\nname = "weld"\nkind = "fatigue"\noutput = "usage"\nexponent = 2\n'
    asked += f'constant = 1e6\ncycles = 8\n{MEAN}take = "max"\n'
    history = "column = 1", "time = 1, column = 2", "time_limit", "steps = 5\ndt = 1\ntime_limit"
    printed = mfss_command("run", bracket(*QUICK, *history, LIMIT, asked, script=script))
    square = 100**2 + 25**2
    assert_printed(printed, "weld: mean", 2 * square / 1e6, 0.2)
    assert_printed(printed, "weld: the equivalent load in 8 cycles is", math.sqrt(square / 4), 0.1)
    assert_printed(printed, "use: mean", 100, 0.1)
    assert "rainflow" in Path("bracket.html").read_text()


def test_failed_run_needs_a_value_but_no_new_run(mfss_command):
    script = "echo >>../../calls\nawk '{ exit $1 > 125 }' model.inp || exit 1\n" + DIVIDE
    path = bracket(*QUICK, END, END + MEAN, script=script)
    printed = mfss_command("run", path)
    assert re.search('"use" has no answer.*at_collapse', printed), printed
    printed = mfss_command("run", edit(path, MEAN, MEAN + "at_collapse = 1\n"))
    exact = LOAD.expect(lb=0, ub=125) * (1 + 0.08**2) / 250 + LOAD.sf(125)
    assert_printed(printed, "use: mean", exact, 0.6)
    assert Path("calls").read_text().count("\n") == 40


@pytest.mark.parametrize("annual", [False, True])
def test_design_for_a_target(mfss_command, annual):
    asked = "target_rate = 5e-4\naim_designs = [1e-4, 1e-2]\n"
    asked += "[[designs]]\nstrength = 200\n[[designs]]\nstrength = 220\n"
    hazard = ("load  ", "# ", "[solver]", HAZARD) * annual
    path = bracket(*QUICK, STRENGTH, RANGE, END, END + asked, *hazard)
    printed = mfss_command("run", path, "--budget", 60)
    exceeds = (lambda load: 1e-6 * (1000 / load) ** 4) if annual else LOAD.sf
    needed = 1000 / 500**0.25 if annual else LOAD.isf(5e-4)
    what = "annual rate" if annual else "probability"
    assert_printed(printed, "overload: the strength for 0.0005 is", needed, 0.2)
    assert_printed(printed, f"the {what} at strength = 200 kN is", exceeds(200), 1)
    assert_printed(printed, "220 kN to strength = 200 kN is", exceeds(220) / exceeds(200), 1)
    assert "Design that meets it" in Path("bracket.html").read_text()


def test_alternatives_reach_the_solver_by_name(mfss_command):
    script = DIVIDE.replace("$2", "substr($2, 2)")
    path = bracket(*QUICK, STRENGTH, GRADES, script=script)
    assert "@strength@ = S200" in mfss_command("check", path, "--set", "strength=1")
    assert "0 to 1" in mfss_command("check", path, "--set", "strength=200", status=1)
    printed = mfss_command("run", path, "--budget", 60)
    assert_printed(printed, "at strength = S160 (number 0) is", LOAD.sf(160), 1)
    assert_printed(printed, "at strength = S200 (number 1) is", LOAD.sf(200), 1)
    assert mfss.read_study("bracket.mfss").design_inputs[0].alternatives == 2
    assert "<h2>Designs" in Path("bracket.html").read_text()
    assert "changed" in mfss_command("run", edit(path, "S200", "S210"), status=1)


def test_design_input_between_correlated_ones():
    pair = '[[correlations]]\ninputs = ["load", "strength"]\ncoefficient = 0.9\n'
    study = Study(bracket("strength =", f"width = {RANGE}\nstrength =", END, END + pair))
    assert list(study.inputs) == ["load", "width", "strength"]
    drawn = study.problem.draw_inputs(500)[:, list(study.inputs.values())]
    assert np.corrcoef(drawn.T)[0] == pytest.approx([1, 0, 0.9], abs=0.15)


@pytest.mark.parametrize(
    ("more", "changes", "message"),
    [
        (
            MEAN + 'kind = "los"',
            (),
            'line 25: means[1].kind: there is no "los"; did you mean "loss',
        ),
        (MEAN + "at_colapse = 1", (), 'did you mean "at_collapse"?'),
        (MEAN + "exponent = 3", (), 'this key belongs with kind = "fatigue"'),
        (MEAN + "seed = 3", (), "means[1].seed: this key belongs at the top"),
        (MEAN + 'take = "max"', (), "one number already"),
        (MEAN + 'kind = "fatigue"\nexponent = 3', (), "fatigue needs a history"),
        (MEAN + MEAN, (), "line 25: means[2]: another mean is already named"),
        (MEAN, ("column = 1", "column = 1, bound = 2"), "it needs at_collapse"),
        (LOSS, ("[10, 50]", "10"), "means[1].losses: it must have a number for each of the 2"),
        (LOSS, ("[0.4, 0.6]", "[[1], [2]]"), "it has 2 lists, but output has 1"),
        (LOSS, ("[0.4, 0.6]", "[0, 1]"), "line 22: means[1]: a damage state's median"),
        ("aim_designs = [1e-4, 1e-2]", (), "this needs an input of the kind"),
        ("aim_designs = [1e-2, 1e-4]", (STRENGTH, RANGE), "line 22: limits[1].aim_designs: "),
        ("[[designs]]\nload = 1", (), "line 22: designs: this needs an input of the kind"),
        ("[[designs]]\nstrenght = 1", (STRENGTH, RANGE), 'did you mean "strength"?'),
        ("[[designs]]\nstrength = 1", (STRENGTH, RANGE), "range, 150 to 300"),
        ('[[designs]]\nstrength = "s20"', (STRENGTH, GRADES), 'did you mean "S200"?'),
        ("", (STRENGTH, RANGE, '"design"', '"desing"'), 'did you mean "design"?'),
        ("", (STRENGTH, RANGE, "300", "100"), "line 6: inputs.strength: "),
        ("", (STRENGTH, GRADES, "S200", "S160"), "each only once"),
        ("", (STRENGTH, GRADES, '"S200"', "200"), "inputs.strength.values[2]: it must be text"),
        ('[[correlations]]\ninputs = ["load", "strength"]', (STRENGTH, RANGE), "cannot be corr"),
    ],
)
def test_refusal(mfss_command, more, changes, message):
    printed = mfss_command("run", bracket(END, END + more, *changes), status=1)
    assert printed.startswith("mfss: bracket.toml, line") and message in printed


def test_any_value_is_taken_or_refused_by_name():
    more = "aim_designs = [1e-4, 1e-2]\n" + LOSS + '[[designs]]\nstrength = "S160"\n'
    lines = bracket(STRENGTH, GRADES, END, END + more).read_text().splitlines()
    values = "[]", "{}", "-1", "nan", '""', "[[1]]", "[[]]", "[{}]", "[1, [2]]", "[true, false]"
    for number in (5, *range(21, len(lines))):
        for value in values:
            own = GRADES.replace('["S160", "S200"]', value) if number == 5 else value
            changed = f"{lines[number].partition('=')[0].strip('[]')} = {own}"
            write("changed.toml", "\n".join([*lines[:number], changed, *lines[number + 1 :]]))
            try:
                Study(Path("changed.toml"))
            except mfss.ArgumentError as error:
                assert str(error).startswith("changed.toml"), changed


def test_reference_has_the_keys():
    page = (EXAMPLES.parent / "docs" / "program-keys.md").read_text()
    assert [key for keys in means.KEYS.values() for key in keys if f"`{key}`" not in page] == []
