"""What becomes of a run. The presets' stand-ins print what the real solvers do."""

import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import mfss
import pytest
from helpers import is_alive, lines_of, sample, script_program, wait_until, write

HISTORY = {"steps": 4, "dt": 1, "outputs": {"y": {"file": "out.txt", "time": 1, "column": 2}}}
BOUNDED = HISTORY | {"outputs": {"y": HISTORY["outputs"]["y"] | {"bound": 2.5}}}
WHOLE, SHORT = r"printf '1 1\n2 2\n3 3\n' >out.txt;", r"printf '1 1\n2 2\n' >out.txt;"
ONE = "echo 1 >out.txt;"
OPENSEES, CALCULIX, OPENFAST = (
    HISTORY | {"preset": name} for name in ("opensees", "calculix", "openfast")
)
STRUGGLE = "echo 'OpenSees > analyze failed, returned: -3 error flag';"
TCL_ERROR = r"""printf 'invalid command name "foo"\n    while executing\n"foo 1"\n';"""
ABAQUS = {"signs": {"finished": {"file": "job.sta", "text": "HAS COMPLETED SUCCESSFULLY"}}}


def outcome(script, **keys):
    """With non-convergence taken for a collapse, which tells it from other failures."""
    try:
        script_program(script, **{"not_converged": "collapsed", **keys})(sample())
    except mfss.Collapsed:
        return "collapsed"
    except mfss.RunFailed:
        return "failed"
    except mfss.SolverError as error:
        return "mistake" if "set-up" in str(error) else "trouble"
    return "finished"


CASES = [
    (ONE, {}, "finished"),
    (ONE + "exit 1", {}, "failed"),
    (ONE + "kill -SEGV $$", {}, "failed"),
    (ONE + "kill -KILL $$", {}, "trouble"),
    (ONE + "exit 137", {}, "trouble"),
    (ONE + "echo 'write: No space left on device'", {}, "trouble"),
    ("echo 'Licence checkout failed'; exit 1", {}, "trouble"),
    (ONE + "echo 'Using license server a'", {}, "finished"),
    ("echo 'No tokens'; exit 1", {"signs": {"trouble": "No tokens"}}, "trouble"),
    ("true", {}, "mistake"),
    ("no-such-solver", {}, "mistake"),
    (ONE + "echo fell over", {"signs": {"collapsed": ["sank", "fell over"]}}, "collapsed"),
    (ONE + "echo THE ANALYSIS HAS COMPLETED SUCCESSFULLY >job.sta", ABAQUS, "finished"),
    (ONE + "echo THE ANALYSIS HAS NOT BEEN COMPLETED >job.sta", ABAQUS, "collapsed"),
    ("true", ABAQUS, "failed"),
    (SHORT, HISTORY, "collapsed"),
    (SHORT, HISTORY | {"not_converged": "failed"}, "failed"),
    (SHORT + "printf '3 3' >>out.txt; exit 1", HISTORY, "collapsed"),
    (WHOLE, BOUNDED | {"not_converged": "failed"}, "collapsed"),
    (WHOLE, BOUNDED | {"past_bound": "failed"}, "failed"),
    (WHOLE + STRUGGLE, OPENSEES, "finished"),
    (SHORT + STRUGGLE, OPENSEES, "collapsed"),
    (
        ONE + STRUGGLE + "echo Done",
        {"preset": "opensees", "signs": {"finished": "Done"}},
        "mistake",
    ),
    (STRUGGLE, OPENSEES, "collapsed"),
    (SHORT + TCL_ERROR, OPENSEES, "mistake"),
    ("touch out.txt", OPENSEES, "mistake"),
    (WHOLE + "echo 'PathSeries::PathSeries() - could not open file a'", OPENSEES, "mistake"),
    (WHOLE + "echo ' Job finished'", CALCULIX, "finished"),
    (WHOLE, CALCULIX, "mistake"),
    (SHORT + "echo ' Job finished'", CALCULIX, "mistake"),
    (SHORT + "echo ' *ERROR: too many cutbacks'; exit 201", CALCULIX, "collapsed"),
    (SHORT + "echo ' *ERROR: max. # of increments reached'; exit 201", CALCULIX, "failed"),
    (WHOLE + "echo ' OpenFAST terminated normally.'", OPENFAST, "finished"),
    (
        WHOLE + r"printf 'Solution will continue but\n may be invalid.\n terminated normally.\n'",
        OPENFAST,
        "collapsed",
    ),
    (
        SHORT + "echo ' OpenFAST encountered an error at simulation time 2 of 3'; exit 1",
        OPENFAST,
        "collapsed",
    ),
    ("echo 'encountered an error during module initialization.'; exit 1", OPENFAST, "mistake"),
]


@pytest.mark.parametrize("prefix", [{}, {"prefix": "env"}], ids=["alone", "behind a prefix"])
@pytest.mark.parametrize(("script", "keys", "expected"), CASES)
def test_outcome(script, keys, expected, prefix):
    assert outcome(script, **keys, **prefix) == expected


def test_harmless_line_is_passed_over():
    script = WHOLE + "echo '*ERROR reading my own routine'; echo Job finished"
    assert outcome(script, **CALCULIX) == "mistake"
    assert outcome(script, **CALCULIX, signs={"harmless": "my own routine"}) == "finished"


def test_collapse_has_the_history_before_the_bound():
    with pytest.raises(mfss.Collapsed) as collapse:
        script_program(WHOLE, **BOUNDED)(sample())
    response = collapse.value.history
    assert response.times.tolist() == [0, 1, 2] and response.history[:, 0].tolist() == [1, 1, 2]


def test_opensees_envelope_alone_is_refused():
    with pytest.raises(mfss.ArgumentError, match="exits with 0 even if it stops early"):
        script_program("", preset="opensees", outputs={"y": {"file": "envelope", "row": 3}})


def test_only_failed_runs_keep_their_folders():
    program = script_program("echo @x@ >out.txt; echo said; test @run@ = 0")
    program(sample(index=0))
    for _ in range(2):
        with pytest.raises(mfss.RunFailed, match=r"exited with 1 \(run-7"):
            program(sample(index=7))
    assert sorted(path.name for path in Path("mfss.runs").iterdir()) == ["run-7", "run-7.2"]
    assert lines_of("mfss.runs/run-7/mfss.log") == ["said"]


def test_wrong_set_up_shows_command_folder_and_log():
    with pytest.raises(mfss.SolverError) as error:
        script_program("seq 100; touch Out.txt")(sample())
    for part in ('mean "Out.txt"', "sh solve.sh", str(Path("mfss.runs/run-0").absolute()), " 100"):
        assert part in str(error.value)


def test_same_sample_is_run_again_after_trouble():
    script = "echo @x@ >>../tries; [ $(wc -l <../tries) -gt 2 ] || kill -KILL $$; echo 5 >out.txt"
    with pytest.warns(UserWarning, match="run again in 0 s: the solver was ended by SIGKILL"):
        assert script_program(script, waits=[0, 0])(sample(2.5)).tolist() == [[5]]
    assert lines_of("mfss.runs/tries") == ["2.5"] * 3


def test_prefix_that_loses_its_job_or_does_not_wait(monkeypatch):
    monkeypatch.setattr("mfss._programs.job.SECONDS_FOR_FILES", 0)
    assert outcome(ONE, prefix="false") == "trouble"
    assert outcome(ONE, prefix="true") == "mistake"


def test_time_in_a_queue_does_not_count():
    write("queue", '#!/bin/sh\nsleep 1.2\n"$@"\nexit 9\n').chmod(0o755)
    assert outcome(ONE, prefix="./queue", time_limit=1) == "finished"


# One child has a session of its own, one a group of its own, and one ignores SIGTERM.
TREE = """
setsid sleep 600 & echo $! >>../pids
timeout 600 sleep 600 & echo $! >>../pids
(trap '' TERM; exec sleep 600) & echo $! >>../pids
wait
"""


def test_time_limit_ends_the_whole_tree(monkeypatch):
    monkeypatch.setattr("mfss._programs.process.SECONDS_TO_TIDY_UP", 0.2)
    with pytest.raises(mfss.RunFailed, match="time limit"):
        script_program(TREE, time_limit=1, not_converged="collapsed")(sample())
    pids = lines_of("mfss.runs/pids")
    assert len(pids) == 3 and not any(map(is_alive, pids))


def test_time_limit_behind_a_prefix():
    with pytest.raises(mfss.RunFailed, match="time limit"):
        script_program("sleep 600", time_limit=0.2, prefix="env")(sample())


def test_stop_ends_runs_and_blames_none():
    program = script_program("echo $$ >../pid; exec sleep 600")
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(program, sample())
        wait_until(lambda: lines_of("mfss.runs/pid"))
        program.stop()
    assert isinstance(future.exception(), mfss.StateError)
    assert not is_alive(*lines_of("mfss.runs/pid")) and not list(Path("mfss.runs").glob("run*"))


def test_many_threads_copy_and_start_one_program():
    write("solve", '#!/bin/sh\necho "$1"\n').chmod(0o755)
    program = mfss.Program("./solve @x@", inputs=["x"], files="solve", outputs={"y": {}}, waits=[])
    together = threading.Barrier(8)

    def solve(number):
        together.wait()
        return program(sample(float(number), index=number))[0, 0]

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(solve, range(64))) == list(range(64))


def driver(results, **keys):
    write("driver", f'cp "$1" ../seen\nprintf "{results}" >"$DAKOTA_RESULTS_FILE"\nexit 1\n')
    Path("driver").chmod(0o755)
    keys = {"inputs": ["x1", "a_long_name"], "outputs": {"f": {}, "g": {}}, **keys}
    return mfss.Program("driver", preset="dakota", **keys)(sample(1.5, -2e-3)).tolist()


def test_dakota_parameters_file():
    driver("1 2")
    tags = "variables x1 a_long_name functions ASV_1:f ASV_2:g derivative_variables DVV_1:x1"
    tags += " DVV_2:a_long_name analysis_components eval_id metadata"
    values = "2 1.500000000000000e+00 -2.000000000000000e-03 2 1 1 2 1 2 0 1 0"
    lines = zip(values.split(), tags.split(), strict=True)
    assert lines_of("mfss.runs/seen") == [f"{value:>43} {tag}" for value, tag in lines]


@pytest.mark.parametrize(
    "results", ["1.5D+03 2", r"1500 first\n2 second\n", r"2 g\n1500 f", "1500 2 [ 1 2 ] [[ 1 ]]"]
)
def test_dakota_results(results):
    assert driver(results) == [[1500, 2]]


def test_dakota_failure_and_wrong_count():
    with pytest.raises(mfss.RunFailed, match="FAILED"):
        driver(" FAILED to converge")
    with pytest.raises(mfss.RunFailed, match="exited with 1"):
        driver("1 2 3")
