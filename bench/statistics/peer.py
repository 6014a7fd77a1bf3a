"""OpenTURNS' subset simulation, on the same solvers as the library's own studies."""

import json

import numpy as np
import openturns as ot
from native import Native
from numpy.typing import NDArray
from scipy.special import ndtr
from studies import open_problem, results_folder


class Case:
    """A known case, as a function of standard normal variables."""

    def __init__(self, name: str, limit: int) -> None:
        self.native = Native()
        self.problem, self.threshold = open_problem(name, limit)
        self.limit = limit
        self.width = self.native.problem_input_count(self.problem)
        self.quantities = np.empty(self.native.problem_limit_count(self.problem))
        self.response = np.empty(0)
        self.is_tower = name in ("mild", "severe")
        self.runs = 0

    def solve(self, inputs: NDArray[np.float64]) -> float:
        sample = self.native.new("sample_create", self.problem, inputs, self.width, 0, 0, 0, 0)
        length = self.native.sample_output_length(sample)
        self.response = self.response if self.response.size else np.empty(length)
        self.native.sample_solve(sample, self.response, length)
        self.native.sample_quantities(
            sample, self.response, length, self.quantities, self.quantities.size
        )
        self.native.sample_destroy(sample)
        self.runs += 1
        return float(self.quantities[self.limit])

    def __call__(self, normals: ot.Sample) -> list[list[float]]:
        # The tower has uniform phases, and the small oscillators white noise.
        standard = np.array(normals)
        inputs = 2 * np.pi * ndtr(standard) if self.is_tower else 3 * standard
        return [[self.solve(row)] for row in inputs]


def subset_simulation(name: str, limit: int, per_level: int, seed: int) -> tuple[float, int]:
    """The probability and the solver runs, with OpenTURNS' default settings."""
    kept = results_folder() / f"{name}_openturns_{limit}_{per_level}_{seed}"
    if not kept.exists():
        case = Case(name, limit)
        ot.RandomGenerator.SetSeed(seed)
        function = ot.PythonFunction(case.width, 1, func_sample=case)
        normals = ot.JointDistribution([ot.Normal()] * case.width)
        response = ot.CompositeRandomVector(function, ot.RandomVector(normals))
        algorithm = ot.SubsetSampling(ot.ThresholdEvent(response, ot.Greater(), case.threshold))
        algorithm.setBlockSize(1)
        algorithm.setMaximumOuterSampling(per_level)
        algorithm.run()
        kept.write_text(json.dumps([algorithm.getResult().getProbabilityEstimate(), case.runs]))
    probability, runs = json.loads(kept.read_text())
    return probability, runs
