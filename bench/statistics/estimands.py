"""`bench/run estimands [CASE=SEEDS...]`: means and designs, against exact values or brute force."""

import ctypes
from collections.abc import Callable
from functools import partial

import mfss
import numpy as np
from demand_cases import demand_problem, exact_level
from design_cases import INDICES, alternatives_problem, column_problem, column_width
from known import each_seed
from mean_cases import exact_annual_loss, lognormal_problem, loss_problem
from mfss._library import ffi
from scipy import stats
from studies import CASES, print_head, print_row, seeds_asked

BATCH = 20_000
COLUMN_TARGETS, STRENGTHS = (1.35e-3, 1e-5), (0.94, 1.0)


def run(problem: mfss.Problem, budget: int, seed: int) -> mfss.Result:
    return mfss.Estimator(problem, budget=budget, seed=seed, threads=1).run()


def bare_structure(has_strength: bool) -> mfss.Problem:
    cases = ctypes.CDLL(str(CASES))
    cases.open_bare_structure.restype = ctypes.c_void_p
    problem = mfss.Problem()
    problem._pointer = ffi.cast("mfss_problem *", cases.open_bare_structure(has_strength))
    problem._channels, problem._solver = 3 if has_strength else 6, problem.solve
    return problem


def annual_loss(seed: int) -> list[float]:
    result = run(loss_problem(), 300, seed)
    loss, limit = result.means["loss"], result[0]
    return [loss.annual, *loss.annual_interval(), limit.annual_rate, *limit.rate_interval()]


def limit_alone(seed: int) -> list[float]:
    limit = run(demand_problem(exact_level(1e-4)), 300, seed)[0]
    return [limit.annual_rate, *limit.rate_interval()]


def heavy_tail(seed: int) -> list[float]:
    means = [run(lognormal_problem(2, hidden), 120, seed).means["value"] for hidden in (0, 0.1)]
    return [end for mean in means for end in (mean.value, *mean.interval())]


def fatigue_problem() -> mfss.Problem:
    problem = bare_structure(False)
    problem.add_fatigue("damage", channel=0, exponent=3)
    return problem


def fatigue(seed: int) -> list[float]:
    damage = run(fatigue_problem(), 120, seed).means["damage"]
    return [damage.value, *damage.interval()]


def plain_damage(batch: int) -> list[float]:
    problem = fatigue_problem()
    estimator = mfss.Estimator(problem, method="monte_carlo", budget=BATCH, seed=1000 + batch)
    return [estimator.run().means["damage"].value]


def fatigue_truth() -> dict[str, float]:
    return {"Fatigue of `degrading`": each_seed("plain_damage", plain_damage, range(3)).mean()}


def widths(seed: int) -> list[float]:
    limit = run(column_problem(), 240, seed)[0]
    return [end for probability in COLUMN_TARGETS for end in limit.design_for(probability)]


def alternatives(seed: int) -> list[float]:
    limit = run(alternatives_problem(), 240, seed)[0]
    return [*limit.at_design(0), *limit.at_design(2), *limit.design_ratio(2, 0)]


def alternatives_truth() -> dict[str, float]:
    first, _, third = stats.norm.sf(INDICES)
    return {"The first alternative": first, "The third": third, "Their ratio": third / first}


def strength(is_aimed: bool, seed: int) -> list[float]:
    problem = bare_structure(True)
    problem.add_design_input(0.6, 1.4, name="strength")
    problem.add_collapse_limit()
    if is_aimed:
        problem.aim_designs(0, 7e-4, 1.4e-3)
    return list(run(problem, 300, seed)[0].design_for(1e-3))


def plain_collapses(batch: int) -> list[float]:
    """The share of plain samples that collapse, at each of STRENGTHS."""
    count = ctypes.CDLL(str(CASES)).count_collapses
    count.argtypes = ctypes.c_double, ctypes.c_size_t, ctypes.c_size_t
    return [count(own, batch * BATCH, BATCH) / BATCH for own in STRENGTHS]


def strength_truth() -> dict[str, float]:
    shares = each_seed("plain_collapses", plain_collapses, range(8)).mean(axis=0)
    line = np.polyfit(np.log(shares), STRENGTHS, 1)
    return {"The strength of `collapse` for 1e-3": float(np.polyval(line, np.log(1e-3)))}


Case = tuple[Callable[[int], list[float]], Callable[[], dict[str, float]], int]
KNOWN: dict[str, Case] = {
    "loss": (annual_loss, lambda: {"Annual loss": exact_annual_loss(), "Its limit": 1e-4}, 100),
    "alone": (limit_alone, lambda: {"That limit alone": 1e-4}, 100),
    "tail": (heavy_tail, lambda: {"Lognormal, dispersion 2": 1, "The same, part hidden": 1}, 100),
    "fatigue": (fatigue, fatigue_truth, 8),
    "column": (widths, lambda: {f"Width for {p}": column_width(p) for p in COLUMN_TARGETS}, 100),
    "alternatives": (alternatives, alternatives_truth, 100),
    "strength": (partial(strength, False), strength_truth, 8),
    "aimed": (partial(strength, True), strength_truth, 8),
}


def main() -> None:
    print_head("Answer", "Studies", "Truth", "Bias", "RMS error", "95% interval holds")
    for case, seeds in (seeds_asked() or {name: own[2] for name, own in KNOWN.items()}).items():
        study, truths, _ = KNOWN[case]
        rows = each_seed(f"estimands_{case}", study, range(1, seeds + 1))
        answers = rows.reshape(seeds, -1, 3).transpose(1, 2, 0)
        for (name, truth), (value, low, high) in zip(truths().items(), answers, strict=True):
            errors, held = value / truth - 1, np.mean((low <= truth) & (truth <= high))
            cells = f"{errors.mean():+.4f}", f"{np.sqrt(np.mean(errors**2)):.4f}", f"{held:.0%}"
            print_row(name, seeds, f"{truth:.6g}", *cells)


if __name__ == "__main__":
    main()
