"""A two-storey frame in three dimensions, whose columns yield and whose floors twist. SI units."""

import importlib
import os

import mfss
import numpy as np
from numpy.typing import NDArray

ops = importlib.import_module("openseespy.opensees")  # it has no type stubs

STOREYS, HEIGHT, GRAVITY = 2, 3.6, 9.81
CORNERS = [(0.0, 0.0), (8.0, 0.0), (8.0, 6.0), (0.0, 6.0)]
MASSES = [11e3, 20e3, 25e3, 14e3]  # at a floor's corners
STEEL, SHEAR_MODULUS, AREA, INERTIA, TORSION = 200e9, 80e9, 0.015, 1.4e-4, 2e-5
YIELD_MOMENT, HARDENING = 110e3, 0.03
PERIOD = 0.65  # near that of both sways
COLLAPSE_DRIFT = 0.08

VECTORS = [(0, 1), (2, 3), (4, 5), (6, 7)]
"""The channels: in each storey, two opposite columns' drift ratios along x and y."""


def joint(floor: int, corner: int) -> int:
    return 10 * floor + corner + 1


def add_floor(floor: int) -> None:
    """The beams stay elastic, and the slab makes them stiff in its plane."""
    joints = [joint(floor, corner) for corner in range(4)]
    for node, place, mass in zip(joints, CORNERS, MASSES, strict=True):
        ops.node(node, *place, floor * HEIGHT, "-mass", mass, mass, 0, 0, 0, 0)
        ops.load(node, 0, 0, -mass * GRAVITY, 0, 0, 0)
        ops.element("dispBeamColumn", node, node - 10, node, 1, 1)
    beam = 10 * AREA, STEEL, SHEAR_MODULUS, TORSION, 4 * INERTIA, 1000 * INERTIA
    for start, end in zip(joints, joints[1:] + joints[:1], strict=True):
        ops.element("elasticBeamColumn", 100 + start, start, end, *beam, 2)


def build() -> None:
    ops.wipe()
    ops.logFile(os.devnull, "-noEcho")
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.geomTransf("PDelta", 1, 1, 0, 0)
    ops.geomTransf("Linear", 2, 0, 0, 1)
    ops.uniaxialMaterial("Steel01", 1, YIELD_MOMENT, STEEL * INERTIA, HARDENING)
    ops.uniaxialMaterial("Elastic", 2, STEEL * AREA)
    ops.uniaxialMaterial("Elastic", 3, SHEAR_MODULUS * TORSION)
    ops.section("Aggregator", 1, 2, "P", 1, "Mz", 1, "My", 3, "T")
    ops.beamIntegration("Legendre", 1, 1, 2)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    for corner, place in enumerate(CORNERS):
        ops.node(joint(0, corner), *place, 0.0)
        ops.fix(joint(0, corner), *[1] * 6)
    for floor in range(1, STOREYS + 1):
        add_floor(floor)
    ops.rayleigh(0.8, 0.0, 0.0, 0.0)  # near 4%


def shake(ground: NDArray[np.float64], dt: float) -> None:
    for direction in (1, 2):
        ops.timeSeries("Path", 1 + direction, "-dt", dt, "-values", *ground[:, direction - 1])
        ops.pattern("UniformExcitation", 1 + direction, direction, "-accel", 1 + direction)
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("ProfileSPD")
    ops.test("NormDispIncr", 1e-5, 20)
    ops.algorithm("ModifiedNewton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")


def advance(dt: float) -> None:
    """One step, or else many short ones with a surer algorithm."""
    if ops.analyze(1, dt) == 0:
        return
    ops.algorithm("KrylovNewton")
    if ops.analyze(20, dt / 20) != 0:
        raise mfss.RunFailed(f"no convergence at {ops.getTime():.2f} s")
    ops.algorithm("ModifiedNewton")


def drifts() -> NDArray[np.float64]:
    floors = range(STOREYS + 1)
    sways = [[ops.nodeDisp(joint(floor, corner))[:2] for corner in (0, 2)] for floor in floors]
    return np.diff(sways, axis=0).ravel() / HEIGHT


def histories(sample: mfss.Sample) -> NDArray[np.float64]:
    """The channels at each of the record's own steps."""
    assert sample.load is not None
    build()
    shake(sample.load, sample.load_dt)
    response = np.zeros((len(sample.load), 2 * len(VECTORS)))
    for step in range(1, len(response)):
        advance(sample.load_dt)
        response[step] = drifts()
        if abs(response[step]).max() > COLLAPSE_DRIFT:
            raise mfss.Collapsed(response[:step])
    return response


def peaks(sample: mfss.Sample) -> NDArray[np.float64]:
    """Only the largest size of each column's drift, as an envelope would give it."""
    try:
        sizes = np.linalg.norm(histories(sample)[:, VECTORS], axis=2)
    except mfss.Collapsed:
        raise mfss.Collapsed from None
    return np.asarray(sizes.max(axis=0))
