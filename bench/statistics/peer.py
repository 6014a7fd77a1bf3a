"""OpenTURNS' subset simulation and kriging, on the same solvers as the library's own studies."""

import json

import numpy as np
import openturns as ot
from native import Native
from numpy.typing import NDArray
from scipy.linalg import cho_factor, cho_solve
from scipy.spatial.distance import cdist
from scipy.special import ndtr
from studies import open_problem, results_folder


def lognormal(mean: float, deviation: float) -> ot.Distribution:
    return ot.LogNormalMuSigma(mean, deviation).getDistribution()


PULSE = [(1, 0.05), (1, 0.1), (0.1, 0.01), (0.5, 0.05), (1, 0.2), (1, 0.2)]
# Of the problems whose inputs are not standard normals.
INPUTS = {
    "pulse": [ot.Normal(*moments) for moments in PULSE],
    "rp8": [lognormal(120, 12)] * 4 + [lognormal(50, 10), lognormal(40, 8)],
    "rp14": [
        ot.Uniform(70, 80),
        ot.Normal(39, 0.1),
        ot.GumbelMuSigma(1500, 350).getDistribution(),
        ot.Normal(400, 0.1),
        ot.Normal(250000, 35000),
    ],
    "rp54": [ot.Exponential(1)] * 20,
}
# Active learning ends when every sample is this many deviations from the threshold.
SURE, MOST_RUNS, FIRST_RUNS, POPULATION = 2, 240, 12, 100_000


class Case:
    """A known case, as a function of standard normal variables."""

    def __init__(self, name: str, limit: int) -> None:
        self.native = Native()
        self.problem, self.threshold = open_problem(name, limit)
        # A static problem fails below 0, so its quantity is negated.
        self.limit, self.sign = limit, 1 if self.threshold else -1
        self.width = self.native.problem_input_count(self.problem)
        self.quantities = np.empty(self.native.problem_limit_count(self.problem))
        self.response = np.empty(0)
        self.name = name
        self.runs = 0
        if name in INPUTS:
            joint = ot.JointDistribution(INPUTS[name])
            self.to_inputs = joint.getInverseIsoProbabilisticTransformation()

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
        inputs = np.array(normals)
        if self.name in INPUTS:
            inputs = np.array(self.to_inputs(normals))
        elif self.name in ("mild", "severe"):
            inputs = 2 * np.pi * ndtr(inputs)
        elif self.name in ("duffing", "elastoplastic"):
            inputs *= 3
        return [[self.sign * self.solve(row)] for row in inputs]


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


def predict(
    model: ot.CovarianceModel, known: ot.Sample, values: ot.Sample, points: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Ordinary kriging's mean and deviation. OpenTURNS' own take minutes for a population."""
    scales, runs = np.array(model.getScale()), np.array(known)

    def matern(others: NDArray[np.float64]) -> NDArray[np.float64]:
        apart = np.sqrt(5) * cdist(runs / scales, others / scales)
        return np.asarray((1 + apart + apart**2 / 3) * np.exp(-apart))

    factor = cho_factor(matern(runs) + 1e-10 * np.eye(len(runs)))
    cross, by_one = matern(points), cho_solve(factor, np.ones(len(runs)))
    weights = cho_solve(factor, cross)
    left = 1 - weights.sum(axis=0)
    variances = 1 - np.sum(weights * cross, axis=0) + left**2 / by_one.sum()
    means = (np.ravel(values) @ weights) + left * (by_one @ np.ravel(values)) / by_one.sum()
    return means, model.getAmplitude()[0] * np.sqrt(np.maximum(variances, 1e-300))


def active_kriging(name: str, seed: int) -> tuple[float, int]:
    """Echard, Gayton and Lemaire's AK-MCS with OpenTURNS' Gaussian process: the next run is the
    sample whose side of the threshold is least sure. The probability and the solver runs."""
    kept = results_folder() / f"{name}_kriging_{seed}"
    if not kept.exists():
        case = Case(name, 0)
        ot.RandomGenerator.SetSeed(seed)
        population = np.array(ot.Normal(case.width).getSample(POPULATION))
        known = ot.LHSExperiment(
            ot.JointDistribution([ot.Uniform(-4, 4)] * case.width), FIRST_RUNS
        ).generate()
        values = ot.Sample(case(known))
        solved: list[int] = []
        covariance, may_end = ot.MaternModel([3.0] * case.width, 2.5), False
        while True:
            basis = ot.ConstantBasisFactory(case.width).build()
            fitter = ot.GaussianProcessFitter(known, values, covariance, basis)
            fitter.setOptimizationBounds(ot.Interval([0.5] * case.width, [50.0] * case.width))
            fitter.run()
            model = fitter.getResult().getCovarianceModel()
            # Predictions are costly, so most steps look only at those that were least sure before.
            is_whole = len(solved) % 8 == 0 or may_end
            if is_whole:
                margins, deviations = predict(model, known, values - case.threshold, population)
                near = np.argsort(np.abs(margins) / deviations)[: POPULATION // 50]
            near = np.setdiff1d(near, solved)
            means, deviations = predict(model, known, values - case.threshold, population[near])
            sureness = np.abs(means) / deviations
            may_end = sureness.min() > SURE or case.runs >= MOST_RUNS
            if may_end and is_whole:
                break
            if may_end:
                continue
            solved.append(int(near[sureness.argmin()]))
            known.add(population[solved[-1]])
            values.add(case(population[solved[-1:]]))
        kept.write_text(json.dumps([np.mean(margins > 0), case.runs]))
    probability, runs = json.loads(kept.read_text())
    return probability, runs
