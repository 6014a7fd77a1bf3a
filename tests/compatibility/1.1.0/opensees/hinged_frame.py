"""A two-storey frame whose hinges pinch, degrade and soften, so that it can collapse. SI units."""

import importlib
import os

import mfss
import numpy as np
from numpy.typing import NDArray

ops = importlib.import_module("openseespy.opensees")  # it has no type stubs

STOREYS, HEIGHT, BAY, NODE_MASS, GRAVITY = 2, 3.6, 6.0, 30e3, 9.81
STEEL, COLUMN_INERTIA, BEAM_INERTIA, AREA = 200e9, 3e-4, 3e-4, 0.02
HINGE_STIFFNESS, YIELD_MOMENT = 2e8, 200e3
COLLAPSE_DRIFT = 0.08


def joint(floor: int, line: int) -> int:
    return 1 + 2 * floor + line


def add_hinge(floor: int, line: int) -> int:
    """A second node at a joint, which turns against it. Returns that node."""
    fixed, turning = joint(floor, line), 100 + joint(floor, line)
    ops.node(turning, line * BAY, floor * HEIGHT)
    ops.equalDOF(fixed, turning, 1, 2)
    ops.element("zeroLength", turning, fixed, turning, "-mat", 1, "-dir", 3)
    return turning


def add_member(start: int, end: int, inertia: float) -> None:
    ops.element(
        "elasticBeamColumn", len(ops.getEleTags()) + 200, start, end, AREA, STEEL, inertia, 1
    )


def build(strength: float, capping_rotation: float) -> None:
    """Hinges at the columns' feet and the beams' ends soften past the capping rotation."""
    ops.wipe()
    ops.logFile(os.devnull, "-noEcho")
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("PDelta", 1)
    moment = strength * YIELD_MOMENT
    yielding = moment / HINGE_STIFFNESS
    capping = yielding + capping_rotation
    backbone = np.array([moment, yielding, 1.1 * moment, capping, 0.2 * moment, capping + 0.05])
    ops.uniaxialMaterial("Hysteretic", 1, *backbone, *-backbone, 0.7, 0.6, 0.0, 0.02, 0.1)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    for line in range(2):
        ops.node(joint(0, line), line * BAY, 0.0)
        ops.fix(joint(0, line), 1, 1, 1)
        below = add_hinge(0, line)
        for floor in range(1, STOREYS + 1):
            ops.node(joint(floor, line), line * BAY, floor * HEIGHT, "-mass", NODE_MASS, 0.0, 0.0)
            ops.load(joint(floor, line), 0.0, -NODE_MASS * GRAVITY, 0.0)
            add_member(below, joint(floor, line), COLUMN_INERTIA)
            below = joint(floor, line)
    for floor in range(1, STOREYS + 1):
        add_member(add_hinge(floor, 0), add_hinge(floor, 1), BEAM_INERTIA)
    ops.rayleigh(0.45, 0.0, 0.004, 0.0)  # near 4%; the members' own damping steadies the joints


def shake(ground: NDArray[np.float64], dt: float) -> None:
    ops.timeSeries("Path", 2, "-dt", dt, "-values", *ground)
    ops.pattern("UniformExcitation", 2, 1, "-accel", 2)
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-7, 20)
    ops.algorithm("Newton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")


def advance_to(time: float) -> None:
    """One step, or else shorter ones, last with an algorithm that is slow and sure."""
    for parts in (1, 10):
        if ops.analyze(parts, (time - ops.getTime()) / parts) == 0:
            return
    ops.algorithm("KrylovNewton")
    if ops.analyze(50, (time - ops.getTime()) / 50) != 0:
        raise mfss.RunFailed(f"no convergence before {time:.2f} s")
    ops.algorithm("Newton")


def solve(sample: mfss.Sample) -> NDArray[np.float64]:
    """The storeys' drift ratios. The first inputs are the hinges' strength and capping rotation."""
    assert sample.load is not None
    build(*sample.inputs[:2])
    shake(sample.load[:, 0], sample.load_dt)
    drifts = np.zeros((len(sample.load), STOREYS))
    for step in range(1, len(drifts)):
        advance_to(step * sample.load_dt)
        lower, upper = ops.nodeDisp(joint(1, 0), 1), ops.nodeDisp(joint(2, 0), 1)
        drifts[step] = lower / HEIGHT, (upper - lower) / HEIGHT
        if max(abs(lower), abs(upper - lower)) > COLLAPSE_DRIFT * HEIGHT:
            raise mfss.Collapsed(drifts[:step])
    return drifts
