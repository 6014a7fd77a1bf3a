"""`bench/run collapse`: a degrading OpenSees model that collapses, stratified by its intensity."""

import importlib
import os
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Literal

import mfss
import numpy as np
from numpy.typing import NDArray
from studies import CORES, ERROR_COLUMNS, Errors, error_cells, print_head, print_row

ops = importlib.import_module("openseespy.opensees")  # it has no type stubs

STEPS, DT, BUDGET, SEEDS = 400, 0.02, 240, 6
REFERENCE_RUNS, REFERENCE_SHIFT = 12_000, 2.7
STIFFNESS, YIELD, COLLAPSE = (220.0, 160.0), 0.02, 0.2
TIME = DT * np.arange(STEPS)
SOIL = np.exp(-6 * TIME[:40]) * np.cos(12 * TIME[:40])
ENVELOPE = np.minimum(TIME / 1.5, 1) * np.exp(-0.7 * np.maximum(TIME - 5, 0))
Method = Literal["guided", "gss_equal"]


def ground(sample: mfss.Sample) -> NDArray[np.float64]:
    """Filtered noise under an envelope, times a lognormal intensity."""
    inputs = sample.inputs
    noise = np.convolve(inputs[1:], SOIL)[:STEPS]
    return np.asarray(0.2 * np.exp(0.45 * inputs[0]) * ENVELOPE * noise)


def build(sample: mfss.Sample) -> None:
    """Two storeys that pinch, soften past three times their yield drift, and carry P-delta."""
    assert sample.load is not None
    ops.wipe()
    ops.logFile(os.devnull, "-noEcho")
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(0, 0.0)
    ops.fix(0, 1)
    for storey, k in enumerate(STIFFNESS, 1):
        backbone = np.array([k, 1, 1.1 * k, 3, 0.4 * k, 10]) * YIELD
        ops.uniaxialMaterial("Hysteretic", storey, *backbone, *-backbone, 0.7, 0.5, 0.0, 0.02, 0.2)
        ops.uniaxialMaterial("Elastic", 10 + storey, -0.04 * k)
        ops.node(storey, 0.0, "-mass", 1.0)
        for material in (storey, 10 + storey):
            ops.element("zeroLength", material, storey - 1, storey, "-mat", material, "-dir", 1)
    ops.rayleigh(0.7, 0.0, 0.0, 0.0)
    ops.timeSeries("Path", 1, "-dt", DT, "-values", *sample.load[:, 0])
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("FullGeneral")
    ops.test("NormDispIncr", 1e-8, 30)
    ops.algorithm("Newton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")


def solve(sample: mfss.Sample) -> NDArray[np.float64]:
    """The storeys' drifts."""
    build(sample)
    drifts = np.zeros((STEPS, 2))
    for step in range(1, STEPS):
        converged = ops.analyze(1, DT) == 0
        first, second = ops.nodeDisp(1, 1), ops.nodeDisp(2, 1)
        if not converged or max(abs(first), abs(second - first)) > COLLAPSE:
            raise mfss.Collapsed(drifts[:step])
        drifts[step] = first, second - first
    return drifts


def weighted_collapse(seed: int) -> float:
    """One run of importance sampling, with the intensity raised."""
    inputs = np.random.default_rng(seed).normal(size=1 + STEPS)
    inputs[0] += REFERENCE_SHIFT
    load = ground(mfss.Sample(inputs=inputs))[:, None]
    try:
        solve(mfss.Sample(inputs=inputs, load=load, load_dt=DT))
    except mfss.Collapsed:
        return float(np.exp(REFERENCE_SHIFT * (REFERENCE_SHIFT / 2 - inputs[0])))
    return 0


def study(method: Method, seed: int) -> list[float]:
    """A row as `trials` prints it, with no truth."""
    problem = mfss.Problem()
    problem.add_normal_inputs(1 + STEPS)
    problem.set_load(ground, channels=1, steps=STEPS, dt=DT)
    problem.set_stratification_variable(lambda batch: batch.inputs[:, 0], vectorized=True)
    problem.set_high_fidelity(solve, channels=2, steps=STEPS, dt=DT)
    problem.add_collapse_limit()
    (limit,) = mfss.Estimator(problem, method=method, budget=BUDGET, seed=seed, threads=1).run()
    raw = limit.figures["raw_probability"]
    return [seed, 0, np.nan, limit.probability, raw, limit.cov, *limit.interval(), BUDGET, 0]


def main() -> None:
    with ProcessPoolExecutor(CORES) as pool:
        weights = np.array(list(pool.map(weighted_collapse, range(REFERENCE_RUNS), chunksize=100)))
        truth, error = weights.mean(), weights.std() / np.sqrt(REFERENCE_RUNS)
        print(f"reference {truth:.3e}, COV {error / truth:.3f}, by importance sampling")
        print_head("Method", *ERROR_COLUMNS)
        methods: list[Method] = ["guided", "gss_equal"]
        for method in methods:
            rows = np.array(list(pool.map(partial(study, method), range(1, SEEDS + 1))))
            rows[:, 2] = truth
            print_row(method, *error_cells(Errors.of(rows)))


if __name__ == "__main__":
    main()
