"""OpenSees' Tcl program, and the same frame in OpenSeesPy."""

import importlib
from pathlib import Path

import mfss
import numpy as np
import pytest
from helpers import EXAMPLES, edit, example, sample, write
from mfss._programs.study import Study

# A spring that yields at about 0.2 s under a rising load. Two iterations are then too few.
SPRING = """\
model basic -ndm 1 -ndf 1
node 1 0; node 2 0 -mass 1; fix 1 1
uniaxialMaterial Steel01 1 1 100 0.01
element zeroLength 1 1 2 -mat 1 -dir 1
timeSeries Linear 1 -factor @rate@
pattern Plain 1 1 {load 2 1}
recorder Node -file timed.out -time -node 2 -dof 1 disp
recorder Node -file plain.out -node 2 -dof 1 disp
recorder EnvelopeNode -file envelope.out -node 2 -dof 1 disp
constraints Plain; numberer Plain; system BandGeneral; test NormDispIncr 1e-12 2
algorithm Newton; integrator Newmark 0.5 0.25; analysis Transient
analyze [expr {@steps@ - 1}] @dt@
"""
ANALYZE = "analyze [expr {@steps@ - 1}] @dt@"
CUTS_STEPS = """while {[getTime] < @end_time@ - 1e-9} {
    if {[analyze 1 @dt@] != 0} {test NormDispIncr 1e-12 20; analyze 4 [expr {@dt@ / 4}]}
}"""
OUTPUTS = {
    "timed": {"file": "timed.out", "time": 1, "column": 2},
    "plain": {"file": "plain.out", "first_step": 1},
    "envelope": {"file": "envelope.out", "row": 3},
}


def load(rate, *changes, names=OUTPUTS, command="OpenSees spring.tcl", **keys):
    edit(write("spring.tcl", SPRING), *changes)
    keys = {"steps": 26, "dt": 0.02, "inputs": "rate", "templates": "spring.tcl", **keys}
    outputs = {name: OUTPUTS[name] for name in names}
    return mfss.Program(command, preset="opensees", outputs=outputs, **keys)(sample(rate))


def test_recorders_agree_with_the_closed_form():
    response = load(1.0)
    exact = (response.times - np.sin(10 * response.times) / 10) / 100
    for history in response.history.T:
        assert history == pytest.approx(exact, abs=0.005 * exact.max())
    assert response.scalars == [response.history.max()]


@pytest.mark.parametrize("names", [["timed", "envelope"], ["plain"]])
def test_non_convergence_exits_with_0_and_is_seen(names):
    with pytest.raises(mfss.RunFailed, match="ends at time 0.18 of 0.5"):
        load(10.0, names=names)
    with pytest.raises(mfss.Collapsed) as collapse:
        load(10.0, names=names, not_converged="collapsed")
    assert collapse.value.history.times[-1] == pytest.approx(0.18)


def test_envelope_needs_a_word_at_the_end():
    changes = ANALYZE, f"if {{[{ANALYZE}] == 0}} {{puts DONE}}"
    keys = {"names": ["envelope"], "signs": {"finished": "DONE"}}
    assert load(1.0, *changes, **keys)[0, 0] > 0
    with pytest.raises(mfss.RunFailed, match='does not say "DONE"'):
        load(10.0, *changes, **keys)
    with pytest.raises(mfss.SolverError, match="no output has times"):
        load(10.0, ANALYZE, f"{ANALYZE}; puts DONE", **keys)


def test_script_that_cuts_its_step_succeeds():
    times = load(10.0, ANALYZE, CUTS_STEPS, names=["timed"], keep="all").times
    assert "analyze failed" in Path("mfss.runs/run-0/mfss.log").read_text()
    assert set(np.diff(times).round(6)) == {0.02, 0.005} and times[-1] == 0.5


@pytest.mark.parametrize(
    ("changes", "keys", "message"),
    [
        (("fix 1 1", "fixx 1 1"), {}, 'invalid command name "fixx"'),
        ((ANALYZE, "analyze 5 @dt@; error oops"), {}, "oops"),
        ((), {"command": "OpenSees sprung.tcl"}, "couldn't read file"),
        (("Linear 1 -factor", "Path 1 -filePath none -dt"), {}, "could not open file none"),
    ],
)
def test_wrong_set_up_is_never_a_collapse_or_a_safe_run(changes, keys, message):
    with pytest.raises(mfss.SolverError, match=f"set-up is wrong: .*{message}"):
        load(1.0, *changes, not_converged="collapsed", **keys)


def test_frame_agrees_with_the_callback(mfss_command, monkeypatch):
    path = example("opensees")
    assert "a year" in mfss_command("run", path) and path.with_suffix(".html").exists()
    result = mfss.read_study(path.with_suffix(".mfss"))

    monkeypatch.syspath_prepend(EXAMPLES / "opensees")
    frame, problem = importlib.import_module("hinged_frame"), Study(path).problem
    for number, run in enumerate(result.runs[::5]):
        try:
            sways = frame.HEIGHT * frame.solve(problem.sample(run.inputs))
        except mfss.Collapsed:
            assert run.collapsed
        except mfss.RunFailed:
            assert run.failed
        else:
            np.testing.assert_allclose(result.response(5 * number), sways, atol=1e-4)

    problem = importlib.import_module("risk").make_problem()
    other = mfss.Estimator(problem, budget=150, seed=1).run()["collapse"]
    own = result["collapse"]
    print(own, other, sep="\n")
    assert abs(np.log(own.annual_rate / other.annual_rate)) < 3 * np.hypot(own.cov, other.cov)
