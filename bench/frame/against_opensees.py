"""Compares the C frame with the same model in OpenSeesPy, over a stretch of storm that yields it.

The model is built here afresh from its description; only the load comes from the C program, which
is looked for in the build folder MFSS_BUILD. Exits with 1 if the two disagree.
"""

import importlib
import json
import math
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

ops = importlib.import_module("openseespy.opensees")  # it has no type stubs

Array = NDArray[np.float64]
Fibres = list[tuple[float, float]]

FLOORS, LINES, BAY, INCH = 37, 7, 5.0, 0.0254
HEIGHTS = [0.0, *(6.0 + 4.0 * floor for floor in range(FLOORS))]
STEEL, FATIGUE, COROTATIONAL = 1, 2, 1


def node(floor: int, line: int) -> int:
    return 1 + floor * LINES + line


def plate_fibres(depth: float, width: float, flange: float, web: float) -> Fibres:
    """Offsets and areas: a fibre in each flange, and two Gauss points in each half of the web."""
    half_web = depth / 2 - flange
    upper = [((depth - flange) / 2, width * flange)]
    upper += [(half_web * (1 + x / math.sqrt(3)) / 2, half_web * web / 2) for x in (-1, 1)]
    return upper + [(-offset, area) for offset, area in upper]


def column_fibres(floor: int) -> Fibres:
    width, wall = (0.5, 0.025) if floor <= 20 else (0.4, 0.02) if floor <= 30 else (0.35, 0.018)
    return plate_fibres(width + wall, width + wall, wall, 2 * wall)


def beam_fibres(floor: int) -> Fibres:
    inches = (25.5, 13.0, 1.46, 0.81) if floor <= 20 else (24.5, 9.0, 0.98, 0.55)
    return plate_fibres(*(INCH * size for size in inches))


def add_member(start: int, end: int, fibres: Fibres, carried: float, masses: Array) -> None:
    tag = len(ops.getEleTags()) + 1
    ops.section("Fiber", tag)
    for offset, area in fibres:
        ops.fiber(offset, 0.0, area, FATIGUE)
    ops.beamIntegration("Legendre", tag, tag, 5)
    ops.element("dispBeamColumn", tag, start, end, COROTATIONAL, tag)
    length = math.dist(ops.nodeCoord(start), ops.nodeCoord(end))
    masses[[start, end]] += (carried + 7850 * length * sum(area for _, area in fibres)) / 2


def build_frame() -> None:
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.uniaxialMaterial("Steel02", STEEL, 355e6, 200e9, 0.001, 15.0, 0.925, 0.15)
    ops.uniaxialMaterial("Fatigue", FATIGUE, STEEL, "-E0", 0.191, "-m", -0.458)
    ops.geomTransf("Corotational", COROTATIONAL)
    for floor, height in enumerate(HEIGHTS):
        for line in range(LINES):
            ops.node(node(floor, line), BAY * line, height)
    ops.fixY(0.0, 1, 1, 1)
    masses = np.zeros(node(FLOORS, LINES))
    for floor in range(1, FLOORS + 1):
        carried = 100 * BAY * 5 * (HEIGHTS[floor] - HEIGHTS[floor - 1])
        for line in range(LINES):
            here = node(floor, line)
            add_member(node(floor - 1, line), here, column_fibres(floor), 0, masses)
            if line > 0:
                add_member(here - 1, here, beam_fibres(floor), carried, masses)
    for tag in ops.getNodeTags():
        ops.mass(tag, float(masses[tag]), float(masses[tag]), 0.0)


def set_damping() -> Array:
    """Gives the first two modes 2.5%, on mass and initial stiffness; returns their frequencies."""
    omega: Array = np.sqrt(ops.eigen(2))
    on_stiffness = float(2 * 0.025 / omega.sum())
    ops.rayleigh(float(omega.prod()) * on_stiffness, 0.0, on_stiffness, 0.0)
    return omega / (2 * math.pi)


def respond(load: Array, load_dt: float, steps: int, dt: float) -> Array:
    """The floors' horizontal displacements, [steps][floors]."""
    for floor in range(1, FLOORS + 1):
        ops.timeSeries("Path", floor, "-dt", load_dt, "-values", *load[:, floor - 1].tolist())
        ops.pattern("Plain", floor, floor)
        for line in range(LINES):
            ops.load(node(floor, line), 1 / LINES, 0.0, 0.0)
    ops.wipeAnalysis()
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("BandSPD")
    ops.test("NormDispIncr", 1e-6, 50)
    ops.algorithm("NewtonLineSearch")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    sway = np.zeros((steps, FLOORS))
    for step in range(1, steps):
        if ops.analyze(1, dt) != 0:
            sys.exit(f"OpenSees did not converge at step {step}")
        sway[step] = [ops.nodeDisp(node(floor, LINES // 2), 1) for floor in range(1, FLOORS + 1)]
    return sway


def compare_sway(ours: Array, theirs: Array, period: int) -> bool:
    """A residual displacement is the mean over the last period of free vibration."""
    peaks = np.array([np.abs(sway).max(axis=0) for sway in (ours, theirs)])
    residuals = np.array([sway[-period:].mean(axis=0) for sway in (ours, theirs)])
    print("floor   peak, m: C  OpenSees   residual, m: C  OpenSees")
    for i in (0, 9, 19, 29, FLOORS - 1):
        print(f"{i + 1:5} {peaks[0, i]:12.4f} {peaks[1, i]:9.4f}", end="")
        print(f" {residuals[0, i]:16.4f} {residuals[1, i]:9.4f}")
    differences = {
        "peak": peaks[0] - peaks[1],
        "residual": residuals[0] - residuals[1],
        "whole history": ours - theirs,
    }
    shares = {name: np.abs(value / peaks[1]).max() for name, value in differences.items()}
    for name, share in shares.items():
        print(f"{name}: the largest difference is {share:.4%} of that floor's peak")
    if residuals[1, -1] < 0.1 * peaks[1, -1]:
        sys.exit("the stretch hardly yields the frame, so it shows nothing")
    return bool(shares["peak"] <= 0.03 and shares["residual"] <= 0.03)


def main() -> None:
    program = Path(os.environ["MFSS_BUILD"]) / "bench" / "frame" / "frame_runs"
    run = json.loads(subprocess.check_output([program, "stretch"]))
    load, ours = (np.reshape(run[name], (-1, FLOORS)) for name in ("load", "sway"))
    build_frame()
    frequencies = set_damping()
    print(f"frequencies, Hz: C {np.array(run['frequencies'])}, OpenSees {frequencies}", flush=True)
    start = time.process_time()
    theirs = respond(load, run["load_dt"], len(ours), run["dt"])
    seconds = time.process_time() - start
    print(f"{len(ours) - 1} steps, CPU s: C {run['seconds']:.2f}, OpenSees {seconds:.1f}")
    agree = compare_sway(ours, theirs, round(1 / (frequencies[0] * run["dt"])))
    if not (agree and np.allclose(run["frequencies"], frequencies, rtol=0.01, atol=0)):
        sys.exit("the C frame and OpenSees disagree")


if __name__ == "__main__":
    main()
