"""The demands file, through pelicun's own damage model: `pytest tests/peers/against_pelicun.py`.

It needs pelicun, and tests/python and lib/bindings/python on the path.
"""

import math

import mfss
import numpy as np
import pandas as pd
import pytest
from demand_cases import DISPERSION, demand_problem
from pelicun.assessment import Assessment
from scipy import stats

INTENSITY, COLLAPSE, ROWS = 1.5, 2.5, 4000
MEDIAN, SCATTER = 1.8, 0.3  # of a component's capacity


def test_pelicun_gives_the_exact_chance_of_damage(tmp_path):
    problem = demand_problem(1.5, COLLAPSE)
    problem.add_collapse_limit()
    result = mfss.Estimator(problem, seed=1, threads=1, study_file=tmp_path / "study").run()
    file = tmp_path / "demands.csv"
    names, units = ["1-PID-1-1", "1-PFA-1-1"], ["rad", "g"]
    collapse = result.write_demands(file, INTENSITY, names=names, units=units, rows=ROWS)

    assessment = Assessment({"Seed": 1, "PrintLog": False})
    assessment.demand.load_sample(str(file))
    written = np.loadtxt(file, delimiter=",", skiprows=2)
    sample = assessment.demand.sample
    assert sample["PID", "1", "1"].to_numpy() == pytest.approx(written[:, 1])
    assert sample["PFA", "1", "1"].to_numpy() == pytest.approx(9.80665 * written[:, 2])

    assessment.stories = 1
    marginals = pd.DataFrame(
        {"Units": "ea", "Location": "1", "Direction": "1", "Theta_0": "1"}, index=["wall"]
    )
    assessment.asset.load_cmp_model({"marginals": marginals})
    assessment.asset.generate_cmp_sample(ROWS)
    fragility = {
        ("Demand", "Directional"): 1,
        ("Demand", "Offset"): 0,
        ("Demand", "Type"): "Peak Interstory Drift Ratio",
        ("Demand", "Unit"): "rad",
        ("Incomplete", ""): 0,
        ("LS1", "Family"): "lognormal",
        ("LS1", "Theta_0"): MEDIAN,
        ("LS1", "Theta_1"): SCATTER,
    }
    assessment.damage.load_model_parameters([pd.DataFrame(fragility, index=["wall"])], {"wall"})
    assessment.damage.calculate()
    if_standing = assessment.damage.ds_model.sample.xs("1", level="ds", axis=1).to_numpy().mean()

    drifts = INTENSITY * np.exp(DISPERSION * stats.norm.ppf(np.linspace(0, 1, 20001)[1::2]))
    chances = np.where(drifts > COLLAPSE, 1, stats.norm.cdf(np.log(drifts / MEDIAN) / SCATTER))
    found = collapse + (1 - collapse) * if_standing
    print(f"damaged {found:.3f}, exactly {chances.mean():.3f}; collapse {collapse:.3f}")
    assert found == pytest.approx(chances.mean(), abs=3 * chances.std() / math.sqrt(50))
