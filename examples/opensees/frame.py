"""A three-storey, one-bay steel moment frame in OpenSeesPy. Units are N, m, kg and s."""

import importlib
import os

import mfss
import numpy as np
from numpy.typing import NDArray

ops = importlib.import_module("openseespy.opensees")  # it has no type stubs

STOREYS, LINES, HEIGHT, BAY = 3, 2, 3.6, 6.0
NODE_MASS, GRAVITY, DAMPING = 20e3, 9.81, 0.03
STEEL, COLUMN, BEAM = 1, 1, 2
JOINTS = [(floor, line) for floor in range(1, STOREYS + 1) for line in range(LINES)]


def node(floor: int, line: int) -> int:
    return 1 + floor * LINES + line


def add_i_section(tag: int, depth: float, width: float, flange: float, web: float) -> None:
    inner = depth / 2 - flange
    ops.section("Fiber", tag)
    ops.patch("rect", STEEL, 1, 1, inner, -width / 2, depth / 2, width / 2)
    ops.patch("rect", STEEL, 4, 1, -inner, -web / 2, inner, web / 2)
    ops.patch("rect", STEEL, 1, 1, -depth / 2, -width / 2, -inner, width / 2)
    ops.beamIntegration("Lobatto", tag, tag, 4)


def add_member(start: int, end: int, kind: int) -> None:
    ops.element("forceBeamColumn", len(ops.getEleTags()) + 1, start, end, kind, kind)


def build() -> None:
    """OpenSees holds one model a process, so every run builds it afresh."""
    ops.wipe()
    ops.logFile(os.devnull, "-noEcho")
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.uniaxialMaterial("Steel02", STEEL, 345e6, 200e9, 0.01, 18.0, 0.925, 0.15)
    add_i_section(COLUMN, 0.36, 0.30, 0.022, 0.012)
    add_i_section(BEAM, 0.45, 0.19, 0.015, 0.009)
    ops.geomTransf("PDelta", COLUMN)
    ops.geomTransf("Linear", BEAM)
    for line in range(LINES):
        ops.node(node(0, line), line * BAY, 0.0)
        ops.fix(node(0, line), 1, 1, 1)
    for floor, line in JOINTS:
        ops.node(node(floor, line), line * BAY, floor * HEIGHT, "-mass", NODE_MASS, 0.0, 0.0)
        add_member(node(floor - 1, line), node(floor, line), COLUMN)
        if line > 0:
            add_member(node(floor, line - 1), node(floor, line), BEAM)
    apply_gravity()


def apply_gravity() -> None:
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for joint in JOINTS:
        ops.load(node(*joint), 0.0, -NODE_MASS * GRAVITY, 0.0)
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-7, 20)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    if ops.analyze(1) != 0:
        raise RuntimeError("the frame cannot carry its own weight")
    ops.loadConst("-time", 0.0)


def set_damping() -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Sets Rayleigh damping, and returns the modes' circular frequencies and damping ratios."""
    omega = np.sqrt(ops.eigen(STOREYS))
    of_stiffness = 2 * DAMPING / (omega[0] + omega[-1])
    of_mass = of_stiffness * omega[0] * omega[-1]
    ops.rayleigh(of_mass, 0.0, 0.0, of_stiffness)
    return omega, (of_mass / omega + of_stiffness * omega) / 2


def elastic_modes(added_damping: float = 0.0) -> mfss.Modal:
    """The linear frame, from the ground's acceleration to the floors' displacements."""
    build()
    omega, damping = set_damping()
    modes = range(1, STOREYS + 1)
    shapes = np.array([[ops.nodeEigenvector(node(*at), m, 1) for at in JOINTS] for m in modes])
    return mfss.Modal(
        frequencies=omega / (2 * np.pi),
        damping=damping + added_damping,
        participation=-shapes.sum(axis=1) / (shapes**2).sum(axis=1),  # the masses are equal
        shapes=shapes[:, ::LINES],
    )


def advance_to(time: float) -> None:
    """One step, or else ten or a hundred shorter ones."""
    for parts in (1, 10, 100):
        if ops.analyze(parts, (time - ops.getTime()) / parts) == 0:
            return
    raise mfss.RunFailed(f"no convergence before {time:.2f} s")


def shake(sample: mfss.Sample, stride: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The times, and the floors' displacements then, at every `stride` steps of the load."""
    assert sample.load is not None
    build()
    set_damping()
    ops.timeSeries("Path", 2, "-dt", sample.load_dt, "-values", *sample.load[:, 0])
    ops.pattern("UniformExcitation", 2, 1, "-accel", 2)
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    times = sample.load_dt * np.arange(0, len(sample.load), stride, dtype=np.float64)
    floors = np.zeros((len(times), STOREYS))
    for step in range(1, len(times)):
        advance_to(times[step])
        floors[step] = [ops.nodeDisp(node(floor + 1, 0), 1) for floor in range(STOREYS)]
    return times, floors


def solve(sample: mfss.Sample) -> NDArray[np.float64]:
    """The floors' displacements, (steps, storeys), under the sample's ground acceleration."""
    return shake(sample, 1)[1]
