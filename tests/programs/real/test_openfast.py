"""The real OpenFAST."""

import mfss
import numpy as np
import pytest
from helpers import edit, example, solve_once

BOTH = (
    'speed = { file = "rotor.outb"',
    'text = { file = "rotor.out", column = "RotSpeed" }\nspeed = { file = "rotor.outb"',
)


def test_binary_and_text_outputs_agree():
    text, binary = solve_once(edit(example("openfast"), *BOTH)).T
    assert text[0] == 12 and text[-1] > 13
    assert np.abs(binary - text).max() < np.ptp(text) / 2**15  # it is packed in 16 bits


def test_fatal_error_leaves_output_that_is_not_taken_for_a_run():
    path = example("openfast")
    edit(path.with_name("disk.dat"), "10, 0.9", "6.4, 0.9", "20, 1.1", "6.6, 1.1")
    edit(path, "deviation = 2\n", "deviation = 0.01\n")
    with pytest.raises(mfss.SolverError, match="error at simulation time"):
        solve_once(path)
    with pytest.raises(mfss.Collapsed) as collapse:
        solve_once(edit(path, "[solver]", '[solver]\nnot_converged = "collapsed"'))
    # The tip then moves 6.6 times as fast as the wind, which is off the end of the table.
    assert collapse.value.history[-1, 0] == pytest.approx(6.6 * 12 / 60 * 30 / np.pi, rel=0.01)


def test_missing_file_stops_the_study():
    with pytest.raises(mfss.SolverError, match="set-up is wrong: .* module initialization"):
        solve_once(edit(example("openfast"), ', "disk.dat"', ""))


def test_rotor_from_the_file_to_the_report(mfss_command):
    path = example("openfast")
    assert "0 failed" in mfss_command("run", path, "--budget", 40)
    low, high = mfss.read_study(path.with_suffix(".mfss"))[0].interval()
    assert 0 < low < high < 0.5
