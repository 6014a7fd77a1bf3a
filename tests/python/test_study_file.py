"""The study file as the study's record, and the mfss command."""

import csv
import json
import math
import os
import shutil
import subprocess
from pathlib import Path

import mfss
import numpy as np
import pytest
from small_problems import (
    QUICK,
    Counted,
    answer,
    dynamic_problem,
    softened,
    static_problem,
    unit_normal,
)

COMMAND = Path(os.environ["MFSS_BUILD"], "lib", "command", "mfss")
VERSION_1 = Path(__file__).resolve().parents[1] / "fixtures" / "version1"
DYNAMIC = QUICK | {"budget": 40, "phase_one_samples": 5000, "pool_size": 500, "effort": 0.1}


def command(*arguments, status=0):
    done = subprocess.run([COMMAND, *arguments], capture_output=True, text=True, check=False)
    assert done.returncode == status, done.stderr
    return done.stderr if status else done.stdout


def diverges(sample):
    if sample.index % 11 == 0 and sample.inputs[0] > 2:
        raise mfss.RunFailed('diverged at 8.2 s, "badly"')
    return unit_normal(sample)


@pytest.fixture(scope="module")
def dynamic(tmp_path_factory):
    path = tmp_path_factory.mktemp("dynamic") / "study.mfss"
    with mfss.Estimator(dynamic_problem(), study_file=path, **DYNAMIC) as estimator:
        return path, estimator.run()


@pytest.mark.parametrize("method", ["guided", "monte_carlo", "mfmc", "gss", "mfss"])
def test_a_file_gives_the_whole_result(tmp_path, method):
    path = tmp_path / "study.mfss"
    with mfss.Estimator(static_problem(), study_file=path, method=method, **QUICK) as estimator:
        result = estimator.run()
    texts = []
    for own in (result, mfss.read_study(path)):
        own.write_json(tmp_path / "r.json")
        texts.append(json.loads((tmp_path / "r.json").read_text()) | {"seconds": None})
    assert texts[0] == texts[1]
    again = mfss.Estimator(static_problem(None), study_file=path, method=method, **QUICK)
    assert answer(again.result()) == answer(result)


def test_a_running_study_is_read_from_another_process(tmp_path):
    path, seen = tmp_path / "study.mfss", []

    def look():
        seen.append(command("status", path))
        seen.append(mfss.read_study(path))
        with pytest.raises(mfss.BusyError):
            mfss.Estimator(static_problem(), study_file=path, **QUICK).run()

    mfss.Estimator(static_problem(Counted(5, look)), study_file=path, **QUICK).run()
    assert "5 done" in seen[0]
    assert seen[1].counts["pending_runs"] > 0
    assert math.isnan(seen[1][0].probability)
    assert "no estimate yet" in repr(seen[1])
    assert seen[1]._repr_html_() is None


def test_reasons_reach_the_file_the_table_and_the_report(tmp_path):
    path = tmp_path / "study.mfss"
    with mfss.Estimator(static_problem(diverges), study_file=path, **QUICK) as estimator:
        runs = estimator.run().runs
    assert {run.reason for run in runs if run.failed} == {'diverged at 8.2 s, "badly"'}
    rows = list(csv.DictReader(command("runs", path).splitlines()))
    assert [row["reason"] for row in rows] == [run.reason for run in runs]
    assert [float(row["weight"]) for row in rows] == [run.weight for run in runs]
    assert [float(row["input 1"]) for row in rows] == [run.inputs[1] for run in runs]
    command("report", path)
    assert "diverged at 8.2 s" in path.with_suffix(".html").read_text()
    assert (
        json.loads(command("report", path, "-f", "json", "-o", "-"))["limits"][0]["name"] == "sum"
    )


def test_the_command_has_the_usual_manners(tmp_path):
    assert "Usage" in command("--help")
    assert mfss.__version__ in command("--version")
    assert "no command" in command("stats", "x", status=2)
    assert "No such file" in command("status", tmp_path / "none", status=1)
    assert not (tmp_path / "none").exists()


@pytest.mark.parametrize("name", ["guided.study", "mfss.study"])
def test_a_version_1_file_is_read_and_left_alone(tmp_path, name):
    path = Path(shutil.copy(VERSION_1 / name, tmp_path))
    result = mfss.read_study(path)
    assert len(result.runs) == {"guided.study": 30, "mfss.study": 36}[name]
    assert len(result) == 2
    assert f"{len(result.runs)} done" in command("status", path)
    assert path.read_bytes() == (VERSION_1 / name).read_bytes()


def test_any_runs_inputs_load_and_response_can_be_had(dynamic):
    result = mfss.read_study(dynamic[0])
    sample = dynamic_problem().sample(result.runs[17].inputs)
    assert np.array_equal(result.load(17), sample.load)
    assert np.array_equal(result.response(17), softened(sample))


def test_a_later_limit_is_answered_from_the_kept_responses(dynamic, tmp_path):
    path = shutil.copy(dynamic[0], tmp_path)
    problem = dynamic_problem(lambda _: 1 / 0)
    problem.add_final_limit("final", channel=1, threshold=0.15)
    with mfss.Estimator(problem, study_file=path, **DYNAMIC) as estimator:
        result = estimator.run()
    assert result[0].probability == dynamic[1][0].probability
    finals = [
        softened(problem.sample(inputs))[-1, 1] for inputs in problem.draw_inputs(2000, seed=9)
    ]
    low, high = result["final"].interval(0.999)
    assert low < np.mean(np.abs(finals) > 0.15) < high
    assert mfss.read_study(path)["final"].probability == result["final"].probability


def test_a_later_limit_needs_its_channels_kept(tmp_path):
    settings = DYNAMIC | {"study_file": tmp_path / "s", "low_fidelity": "variable"}
    with mfss.Estimator(dynamic_problem(), kept_channels=[], **settings) as estimator:
        estimator.run()
    problem = dynamic_problem()
    problem.add_final_limit("final", channel=1, threshold=0.15)
    with pytest.raises(mfss.Error, match="did not keep"):
        mfss.Estimator(problem, kept_channels=[], **settings).run()


def test_earlier_runs_only_train(dynamic):
    """They have this study's seed, and a stronger structure makes all their values wrong."""
    solved = []

    def stronger(sample):
        solved.append(sample.index)
        return 0.8 * softened(sample)

    estimator = mfss.Estimator(dynamic_problem(stronger), **DYNAMIC)
    estimator.add_earlier_study(dynamic[0])
    first = mfss.read_study(dynamic[0])
    estimator.add_earlier_run(first.runs[0].inputs, first.response(0)[:50], collapsed=True)
    result = estimator.run()
    assert len(solved) == len(result.runs) == DYNAMIC["budget"]
    problem = dynamic_problem()
    for run in result.runs:
        peak = abs(0.8 * softened(problem.sample(run.inputs))[:, 0]).max()
        assert run.high_fidelity[0] == pytest.approx(peak)


def test_the_commands_output_can_be_appended_to_a_file(tmp_path):
    path, log = shutil.copy(VERSION_1 / "guided.study", tmp_path), tmp_path / "log"
    log.write_text("earlier\n")
    with log.open("a") as output:
        subprocess.run([COMMAND, "runs", path], stdout=output, check=True)
    assert log.read_text() == "earlier\n" + command("runs", path)
