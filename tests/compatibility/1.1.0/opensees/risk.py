"""A frame's annual rate of collapse at a site, its fragility, and which uncertainty matters."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import hinged_frame
import mfss
import numpy as np

STEPS, DT = 600, 0.02


def make_problem() -> mfss.Problem:
    problem = mfss.Problem()
    problem.add_lognormal_inputs(1, 1.0, 0.15, name="hinge strength")
    problem.add_lognormal_inputs(1, 0.02, 0.008, name="capping rotation", unit="rad")
    problem.mark_parameters(slice(0, 2))

    hazard = mfss.Hazard.read(Path(__file__).with_name("site_hazard.csv"))
    intensity = problem.add_hazard_input(hazard, name="mean peak acceleration", unit="g")
    motion = mfss.GroundMotion(steps=STEPS, dt=DT, middle_time=4.5, duration=6.5, frequency=2.5)
    problem.set_ground_motion(motion)
    problem.scale_load(intensity, reference=0.28)  # this motion's own mean peak, in g

    problem.set_high_fidelity(hinged_frame.solve, channels=2, steps=STEPS, dt=DT)
    problem.set_target_rate(problem.add_collapse_limit(), 2e-4)  # 1% in 50 years
    problem.add_combination_limit("drift over 3%", weights=np.eye(2), threshold=0.03, unit="m/m")
    return problem


if __name__ == "__main__":
    estimator = mfss.Estimator(make_problem(), budget=300, study_file="risk.mfss", progress=True)
    # OpenSees holds one model a process.
    with estimator, ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        result = estimator.run(pool)

    collapse = result["collapse"]
    print(result)
    print(f"collapse in 50 years: {collapse.probability_in(50):.2%}")
    print(collapse.fragility())
    for name, index in collapse.sensitivity().items():
        print(f"{name}: {index.value:.2g}")
    result.write_report("risk.html")
