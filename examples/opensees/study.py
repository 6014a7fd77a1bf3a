"""The chance that an OpenSees frame drifts too far in an earthquake, run in a process pool.

Stop it at any time: the same command goes on from the study file, and a larger budget extends it.
"""

import argparse
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import frame
import mfss
import numpy as np

STEPS, DT = 751, 0.02


def ground_motion() -> mfss.SpectralLoad:
    """A Clough-Penzien spectrum on firm soil: 2 s of rise, 6 s of strong motion, then decay."""
    time = DT * np.arange(STEPS)
    envelope = np.minimum(time / 2, 1) ** 2 * np.exp(-0.6 * np.maximum(time - 8, 0))
    ground = mfss.SpectralLoad(channels=1, steps=STEPS, dt=DT, envelope=envelope)

    hertz = np.arange(1, 12 * ground.period) / ground.period
    ground.fit_spectra(hertz, mfss.spectra.clough_penzien(hertz, density=0.4))  # (m/s^2)^2 / Hz
    return ground


def make_problem() -> mfss.Problem:
    problem = mfss.Problem()
    problem.set_spectral_load(ground_motion())
    # The roof's elastic peak ranks the earthquakes, so sorting them never leaves C. It ranks
    # them better with some damping added, to stand for the energy that yielding absorbs.
    problem.set_modal_variable(frame.elastic_modes(added_damping=0.17), channel=frame.STOREYS - 1)
    problem.set_high_fidelity(frame.solve, channels=frame.STOREYS, steps=STEPS, dt=DT)

    drifts = (np.eye(frame.STOREYS) - np.eye(frame.STOREYS, k=-1)) / frame.HEIGHT
    problem.add_combination_limit("storey drift over 3%", weights=drifts, threshold=0.03)
    problem.add_combination_limit(
        "residual drift over 0.75%", weights=drifts, threshold=0.0075, kind="final"
    )
    return problem


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--small", action="store_true", help="a rough study of 40 runs")
    parser.add_argument("--budget", type=int, help="solver runs; default 240")
    parser.add_argument("--processes", type=int, help="default: one a core")
    parser.add_argument("--output", type=Path, default=Path(), help="the folder for the files")
    options = parser.parse_args()
    options.output.mkdir(parents=True, exist_ok=True)
    stem = options.output / ("opensees_small" if options.small else "opensees")

    estimator = mfss.Estimator(
        make_problem(),
        seed=1,
        budget=options.budget or (40 if options.small else 240),
        effort=0.2 if options.small else 1,
        study_file=stem.with_suffix(".mfss"),
        model_tag="frame 1",  # change it with the model, so that old runs are not mixed in
        progress=True,
    )
    # OpenSees is not re-entrant, so it needs processes; spawned ones inherit none of its state.
    context = multiprocessing.get_context("spawn")
    with estimator, ProcessPoolExecutor(options.processes, context) as pool:
        result = estimator.run(pool)

    print(result)
    result.write_json(stem.with_suffix(".json"))
    result.write_report(stem.with_suffix(".html"))
    print(f"the report is {stem}.html")


if __name__ == "__main__":
    main()
