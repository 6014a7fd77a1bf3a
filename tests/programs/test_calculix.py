"""The real CalculiX."""

import mfss
import numpy as np
import pytest
from helpers import edit, example, sample, solve_once, write
from mfss._programs.study import Study

# A cube that stretches by a thousandth of the force on each top corner, and yields at a force of 1.
BAR = """\
*NODE, NSET=NALL
1, 0, 0, 0
2, 1, 0, 0
3, 1, 1, 0
4, 0, 1, 0
5, 0, 0, 1
6, 1, 0, 1
7, 1, 1, 1
8, 0, 1, 1
*NSET, NSET=FOOT, GENERATE
1, 4
*NSET, NSET=TIP, GENERATE
5, 8
*ELEMENT, TYPE=C3D8, ELSET=BAR
1, 1, 2, 3, 4, 5, 6, 7, 8
*MATERIAL, NAME=STEEL
*ELASTIC
4000, 0.3
*PLASTIC
4, 0
*SOLID SECTION, ELSET=BAR, MATERIAL=STEEL
*BOUNDARY
FOOT, 3, 3
1, 1, 2
2, 2, 2
*STEP
*STATIC
0.25, 1, 0.01, 0.25
*CLOAD
TIP, 3, @force@
*NODE PRINT, NSET=TIP
U
*EL PRINT, ELSET=BAR
S
*END STEP
"""
STRETCH = {"file": "bar.dat", "block": "displacements", "key": 5, "column": 4}
STRESS = {"file": "bar.dat", "block": "stresses", "column": 5, "row": "peak", "factor": 0.25}


def pull(force, *changes, command="ccx bar", **keys):
    edit(write("bar.inp", BAR), *changes)
    outputs = {"stretch": STRETCH | {"take": "last"}, "stress": STRESS | {"take": "last"}}
    keys = {"outputs": outputs, "not_converged": "collapsed", **keys}
    program = mfss.Program(command, preset="calculix", inputs="force", templates="bar.inp", **keys)
    return program(sample(force))


def test_long_number_is_not_cut():
    force = -1.2345678901234567e-5
    assert pull(force)[0] == pytest.approx([force / 1000, -force], rel=1e-5)
    # With all its digits, the number loses its exponent.
    assert pull(0.12345678901234567e-4 / 3, "4, 0\n*SOLID", "40, 0\n*SOLID", width=30)[0, 1] > 4


def test_non_convergence_is_told_from_bad_input():
    with pytest.raises(mfss.Collapsed) as collapse:
        pull(1.6, outputs={"stretch": STRETCH}, steps=5, dt=0.25)
    response = collapse.value.history
    assert response.history[1:3, 0] == pytest.approx([4e-4, 8e-4]) and response.times[-1] < 0.63
    with pytest.raises(mfss.RunFailed, match="exited with 255"):  # its matrix is singular
        pull(1.6)
    necks = "4, 0\n*SOLID", "4, 0\n4.01, 0.001\n4.02, 100\n*SOLID", "*STEP", "*STEP, NLGEOM"
    with pytest.raises(mfss.Collapsed):
        pull(1.6, *necks)
    with pytest.raises(mfss.RunFailed, match="increment size smaller than minimum"):
        pull(1.6, *necks, not_converged="failed")
    with pytest.raises(mfss.SolverError, match=r"set-up is wrong: \*ERROR reading"):
        pull(0.5, "4000, 0.3", "4000, x")


def test_missing_deck_and_misspelt_card_stop_the_study():
    with pytest.raises(mfss.SolverError, match="cannot open file"):
        pull(0.5, command="ccx rod")
    with pytest.raises(mfss.SolverError, match="Card image cannot be"):
        pull(0.5, "*CLOAD", "*CLAOD")


def test_mast_sways_as_a_beam_does():
    path = example("calculix")
    problem = Study(path).problem
    own = problem.sample(problem.draw_inputs(1)[0])
    stiffness, mass = own.inputs[0] * 0.2**4 / 12, 500 * 0.2**2 * 10
    roots = np.array([1.8751, 4.6941])
    beam = mfss.Modal(
        frequencies=roots**2 * np.sqrt(stiffness / mass / 10**3) / (2 * np.pi),
        damping=[0.02, 0.02],
        participation=[4 / mass, 4 / mass],
        shapes=[1, 1],
    )
    expected = beam.respond(own.load, dt=own.load_dt)
    sway = solve_once(path)
    # The coarse mesh is 3% too high in frequency, so the two drift apart after the first cycles.
    assert np.abs(sway - expected)[:30].max() < 0.05 * np.abs(expected).max()
    assert sway.max() == pytest.approx(expected.max(), rel=0.1)


def test_mast_from_the_file_to_the_report(mfss_command):
    path = example("calculix")
    assert "0 failed" in mfss_command("run", path, "--budget", 40)
    low, high = mfss.read_study(path.with_suffix(".mfss"))[0].interval()
    assert 0 < low < high < 0.1 and "sway over" in path.with_suffix(".html").read_text()
