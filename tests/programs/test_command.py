"""Whole studies, from the command."""

import csv
import os
import re
import signal
import subprocess
from pathlib import Path

import mfss
import numpy as np
import pytest
from helpers import DIVIDE, EXAMPLES, bracket, edit, is_alive, lines_of, start, wait_until, write
from scipy import integrate, stats

COUNTED = "cat model.inp >>../../calls\n" + DIVIDE


def load_exceeds(value):
    scale = 25 * np.sqrt(6) / np.pi
    return stats.gumbel_r.sf(value, 100 - np.euler_gamma * scale, scale)


def exact_overload():
    spread = np.sqrt(np.log1p((20 / 250) ** 2))
    strength = stats.lognorm(spread, scale=250 * np.exp(-(spread**2) / 2))
    return integrate.quad(lambda value: load_exceeds(value) * strength.pdf(value), 120, 450)[0]


def test_study_agrees_with_the_exact_answer_and_with_a_callback(mfss_command):
    printed = mfss_command("run", bracket("time_limit", "width = 25\ntime_limit"))
    assert "40/40 runs" in printed and "overload: " in printed
    assert "Bracket" in Path("bracket.html").read_text() and not Path("bracket.runs").exists()
    result = mfss.read_study("bracket.mfss")
    low, high = result[0].interval(0.999)
    assert low < exact_overload() < high < 10 * low

    problem = mfss.Problem()
    problem.add_gumbel_inputs(1, 100, 25)
    problem.add_lognormal_inputs(1, 250, 20)
    problem.set_high_fidelity(lambda sample: sample.inputs[0] / sample.inputs[1], channels=1)
    problem.add_above_limit("overload", channel=0, threshold=1)
    assert mfss.Estimator(problem, budget=40).run()[0].probability == result[0].probability


def test_tutorial(mfss_command):
    page = (EXAMPLES.parent / "docs" / "tutorial.md").read_text()
    deck, script, description, *commands = re.findall(r"(?s)```\w+\n(.*?)```", page)[:5]
    for name, text in (("model.inp", deck), ("solve.sh", script), ("bracket.toml", description)):
        write(name, text)
    checked, ran = (mfss_command(*command.split()[1:]) for command in commands)
    assert "usage, in out.txt: 0.75" in checked and "The report is in bracket.html" in ran


def test_new_file_works_as_it_stands(mfss_command):
    mfss_command("new", "first")
    assert "File exists" in mfss_command("new", "first.toml", status=1)
    printed = mfss_command("check", "first.toml", "--set", "load=150", "--set", "strength=200")
    for part in ("@load@ = 150.0", "Command: awk", "overload: 0.75, against 1", "it finished"):
        assert part in printed
    assert "failure_policy" in Path("first.toml").read_text() and not Path("first.mfss").exists()


def test_check_shows_what_is_wrong(mfss_command):
    printed = mfss_command("check", bracket('files = ["solve.sh"]', ""), status=1)
    assert "solve.sh is not in the run's folder; list it in files" in printed
    assert 'did you mean "load"' in mfss_command("check", bracket(), "--set", "laod=1", status=1)


def test_file_in_another_folder(mfss_command, monkeypatch):
    os.mkdir("a study")
    monkeypatch.chdir("a study")
    bracket()
    monkeypatch.chdir("..")
    mfss_command("run", "a study/bracket.toml", "--budget", 20, "--workers", 3)
    assert os.listdir() == ["a study"] and Path("a study/bracket.html").exists()
    assert "20 done" in start("status", "a study/bracket.toml").communicate()[0]


def test_changes_between_two_starts(mfss_command):
    path = bracket("= 40", "= 20", script=COUNTED)
    mfss_command("run", path)
    mfss_command("run", edit(path, "= 600", "= 60", "= 1.0", "= 0.9", "= 20\n", "= 25\n"))
    assert len(lines_of("calls")) == 25

    for name in ("solve.sh", "model.inp"):
        before = Path(name).read_text()
        write(name, before + " ")
        printed = mfss_command("run", path, status=1)
        assert printed.startswith(f"mfss: {name} changed") and "--accept-changes" in printed
        write(name, before)
    write("solve.sh", "# a remark\n" + COUNTED)
    mfss_command("run", path, "--accept-changes", "--budget", 30)
    assert len(lines_of("calls")) == 30

    edit(path, "mean = 100", "mean = 110")
    assert "--fresh" in mfss_command("run", path, "--accept-changes", status=1)
    mfss_command("run", path, "--fresh")
    assert len(lines_of("calls")) == 55
    assert mfss.read_study("bracket.1.mfss").counts["solver_runs"] == 30


@pytest.mark.parametrize("script", ["echo no mesh", "echo no mesh; exit 1"])
def test_set_up_that_is_mended_needs_no_fresh_start(mfss_command, script):
    printed = mfss_command("run", bracket(script=script), status=1)
    assert all(part in printed for part in ("sh solve.sh", "bracket.runs/run-", "no mesh"))
    mfss_command("run", bracket(), "--budget", 20)


HANGS_LATER = """
if [ ! -e ../../go ] && [ $(cat ../../calls | wc -l) -ge 12 ]; then
    echo $$ >>../../hanging
    exec sleep 600
fi
"""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_stop_leaves_no_process_and_repeats_no_run(mfss_command, number):
    path = bracket("budget = 40", "budget = 30\nworkers = 2", script=HANGS_LATER + COUNTED)
    first = start("run", path)
    try:
        wait_until(lambda: len(lines_of("hanging")) == 2)
        if number == signal.SIGKILL:
            assert "in use" in mfss_command("run", path, "--fresh", status=1)
    finally:
        os.killpg(first.pid, number)
    printed = first.communicate()[0]
    if number != signal.SIGKILL:
        assert first.returncode == 128 + number and "Traceback" not in printed, printed
    wait_until(lambda: not any(map(is_alive, lines_of("hanging"))))

    write("go", "")
    mfss_command("run", path)
    counts, calls = mfss.read_study("bracket.mfss").counts, lines_of("calls")
    assert (counts["solver_runs"], counts["failed_runs"]) == (30, 0)
    assert len(calls) == len(set(calls)) == 30


def test_level_and_hazard_branches(mfss_command):
    hazard = """
    [hazard]
    name = "load"
    intensities = [50, 1000]
    rates = [0.16, 1e-6]
    branches = [
        { weight = 0.5, intensities = [50, 1000], rates = [0.16, 1e-6] },
        { weight = 0.5, intensities = [50, 1000], rates = [0.48, 3e-6] },
    ]
    [solver]"""
    changes = "load  ", "# ", "[solver]", hazard, "deviation = 20", "deviation = 0"
    printed = mfss_command(
        "run", bracket(*changes, "= 1.0", "= 2\naim_at_rate = 2.56e-4"), "--budget", 120
    )
    result = mfss.read_study("bracket.mfss")
    assert "the level at 0.000256 is " in printed and "the branches' mean rate is " in printed
    # The rate is (1000 / load)^4 in a million, and the strength 250.
    _, low, high = result[0].level_at_rate(2.56e-4, 0.999)
    assert low < 1 < high < 10 * low
    assert result[0].rate_under(result.branches).value == pytest.approx(2 * result[0].annual_rate)


def test_demands_for_pelicun(mfss_command):
    hazard = '[hazard]\nname = "load"\nintensities = [50, 1000]\nrates = [0.16, 1e-6]\n'
    demands = '[[demands]]\nfile = "at200.csv"\nintensity = 200\nnames = { usage = "1-PID-1-1" }\n'
    changes = "load  ", "# ", "[solver]", hazard + demands + "[solver]"
    mfss_command("run", bracket(*changes, "column = 1", 'column = 1, unit = "rad"'))
    heading, units, *rows = csv.reader(lines_of("at200.csv"))
    assert (heading[1], units[1], len(rows)) == ("1-PID-1-1", "rad", 1000)
    assert np.median([float(row[1]) for row in rows]) == pytest.approx(0.8, rel=0.08)


def test_coarse_solver_stays_within_the_cost(mfss_command):
    script = "echo @mesh@ >>../../calls\n" + DIVIDE.replace("$1 / $2", "@error@ * $1 / $2")
    coarse = '[coarse_solver]\nconstants = { mesh = "coarse", error = 1.1 }\n[outputs]'
    changes = "budget = 40", "cost_ratio = 4\ncost_budget = 60", "[outputs]", coarse
    changes += 'files = ["solve.sh"]', 'constants = { mesh = "fine", error = 1 }'
    mfss_command("run", bracket(*changes, '"model.inp"', '"model.inp", "solve.sh"', script=script))
    fine, coarse = map(lines_of("calls").count, ("fine", "coarse"))
    assert fine > 0 and coarse > 0 and fine + coarse / 4 <= 60


QUICK = "budget = 40", "budget = 40\neffort = 0.1"
COARSE = (
    *("effort", "cost_ratio = 4\ncost_budget = 40\neffort", 'files = ["solve.sh"]', ""),
    *("time_limit", 'constants = { mesh = "fine" }\ntime_limit', '"model.inp"'),
    *('"model.inp", "solve.sh"', "[outputs]"),
    '[coarse_solver]\nconstants = { mesh = "coarse" }\nfolder = "coarse"\nprefix = []\n[outputs]',
)


def test_workers_overlap_only_with_the_guided_method(mfss_command):
    path = bracket("budget = 40", 'budget = 20\nworkers = 2\nmethod = "monte_carlo"')
    assert "20 runs" in mfss_command("run", path)
    edit(path, "workers", "overlap = true\nworkers")
    assert "line 3: overlap: only the guided" in mfss_command("run", path, status=1)


@pytest.mark.parametrize("failing", ["0", "$1 > 130", "1"])
def test_coarse_runs_that_fail_bias_nothing_and_keep_their_folders(mfss_command, failing):
    script = f"[ @mesh@ = fine ] || awk '{{ exit {failing} }}' model.inp || exit 1\n" + DIVIDE
    printed = mfss_command("run", bracket(*QUICK, *COARSE, script=script))
    result = mfss.read_study("bracket.mfss")
    assert result.counts["failed_runs"] == 0 and not Path("bracket.runs").exists()
    low, high = result[0].interval(0.999)
    assert low < exact_overload() < high
    kept = list(Path().glob("coarse/coarse-*/mfss-outcome.txt"))
    assert bool(kept) == Path("coarse").exists() == (failing != "0")
    assert bool(kept) == ("coarse solver's runs that went wrong" in printed)


def test_coarse_solver_with_no_cost_budget(mfss_command):
    script = "[ @mesh@ = fine ] || awk '{ exit $1 > 130 }' model.inp || exit 1\n" + DIVIDE
    path = bracket(*QUICK, *COARSE, "cost_budget = 40", "", script=script)
    for budget, setting in ((30, ""), (40, "cost_budget = 30\n")):
        edit(path, "effort", setting + "effort")
        printed = mfss_command("run", path, "--budget", budget)
        split = re.search(r"split into (\d+) solver runs, and (\d+) coarse", printed)
        fine, coarse = map(int, split.groups())
        assert coarse > 0 and budget - 2 < fine + coarse / 4 <= budget
    edit(path, "effort", 'method = "mfmc"\neffort')
    printed = mfss_command("run", path, "--fresh", "--budget", 60, status=1)
    assert "a coarse run went wrong" in printed


def test_stop_among_coarse_runs_repeats_none(mfss_command):
    script = f"if [ @mesh@ = coarse ]; then {HANGS_LATER} fi\n"
    script += "echo @mesh@ @load@ >>../../calls\n" + DIVIDE
    path = bracket(*QUICK, *COARSE, "effort", "workers = 2\neffort", script=script)
    first = start("run", path)
    try:
        wait_until(lambda: len(lines_of("hanging")) == 2)
    finally:
        os.killpg(first.pid, signal.SIGINT)
    printed = first.communicate()[0]
    assert first.returncode == 130 and "Traceback" not in printed, printed
    wait_until(lambda: not any(map(is_alive, lines_of("hanging"))))
    assert not Path("coarse").exists()

    write("go", "")
    mfss_command("run", path)
    calls = lines_of("calls")
    assert len(calls) == len(set(calls))
    assert sum(1 if "fine" in call else 1 / 4 for call in calls) <= 40


def test_c_command_names_the_package():
    command = Path(os.environ["MFSS_LIBRARY"]).with_name("command") / "mfss"
    done = subprocess.run([command, "run", "--fresh", "a.toml"], capture_output=True, text=True)
    assert done.returncode == 2 and "Python package" in done.stderr
