"""`bench/run frame`: the paper's case study on the steel frame, as tables and a figure.

Finished studies are kept under the build folder, so the benchmark can be resumed; delete
bench-results/frame there to measure afresh. `bench/run frame PART...` runs some of: gss, guided,
mfss, published, training.
"""

import json
import sys
from dataclasses import asdict
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from programs import BUILD, run_program
from studies import print_head, print_row

FOLDER = BUILD / "bench-results" / "frame"
KERNEL = ["--bandwidth", 0.02]
PAPERS_LIMITS = ["--limits", "2.5,3.0,4.5,5.0"]
OPTIONS: dict[str, list[object]] = {
    "gss": ["--method", "gss", "--budget", 660],
    "guided": [],
    "mfss": ["--method", "mfss", "--full-training", *KERNEL],
    "published": ["--method", "mfss", "--surrogate", "published", "--epochs", 400, *KERNEL],
}
Result = dict[str, Any]


def result_of(name: str, program: str, *options: object) -> Result:
    answers, cost = FOLDER / f"{name}.json", FOLDER / f"{name}.cost.json"
    if not cost.exists():
        spent = run_program(f"examples/{program}/{program}", "--quiet", "--json", answers, *options)
        cost.write_text(json.dumps(asdict(spent)))
    return {**json.loads(answers.read_text()), "cost": json.loads(cost.read_text())}


def frame(method: str, variant: str = "", *options: object) -> Result:
    """A variant asks another question of the same study file, and runs no solver."""
    study = ["--study", FOLDER / f"{method}.study", *OPTIONS[method], *options]
    return result_of(method + variant, "frame37", *study)


def training(plain: bool) -> Result:
    options: list[object] = ["--method", "mfss", "--full-training", "--phase-one", 500_000]
    return result_of(f"tower-plain-{plain}", "tower", *options, *["--plain-training"] * plain)


def answer(limit: Result) -> str:
    if limit["probability"] == 0:
        return f"below {limit['high']:.1e}"
    return f"{limit['probability']:.2e} ({limit['cov']:.2f})"


def print_answers(gss: Result, guided: Result, mfss: Result) -> None:
    print_head("Study", "Runs", *(limit["name"] for limit in gss["limits"]))
    for name, result in [
        ("stratified", gss),
        ("guided", guided),
        ("stratified, kernel", frame("gss", "-kernel", *KERNEL)),
        ("guided, kernel", frame("guided", "-kernel", *KERNEL)),
        ("MFSS, kernel", mfss),
        ("MFSS, the paper's network, kernel", frame("published")),
        ("guided, the paper's limits", frame("guided", "-paper", *PAPERS_LIMITS)),
    ]:
        print_row(name, result["high_fidelity_runs"], *map(answer, result["limits"]))
    nominal = [limit["nominal_variance"] ** 0.5 / limit["probability"] for limit in mfss["limits"]]
    print_row("MFSS, nominal COV", "", *(f"{cov:.2f}" for cov in nominal))


def solver_seconds(result: Result) -> float:
    """Of wall-clock time, for one run."""
    return float(result["seconds"]["solver"] / result["high_fidelity_runs"])


def runs_variance(limit: Result) -> float:
    return float((limit["variance"] - limit["phase_one_variance"]) / limit["probability"] ** 2)


def print_speed_ups(gss: Result, guided: Result, mfss: Result) -> None:
    """Against equal allocation by the published formula, then against the stratified study."""

    def in_time(runs: float, result: Result) -> float:
        seconds = gss["cost"]["seconds"] + (runs - gss["high_fidelity_runs"]) * solver_seconds(gss)
        return float(seconds / result["cost"]["seconds"])

    print_head("Speed-up", *(limit["name"] for limit in gss["limits"]))
    for name, result, baseline in [
        ("MFSS", mfss, frame("gss", "-kernel", *KERNEL)),
        ("guided", guided, gss),
    ]:
        limits = result["limits"]
        measured = [
            gss["high_fidelity_runs"] * runs_variance(theirs) / runs_variance(ours)
            for theirs, ours in zip(baseline["limits"], limits, strict=True)
        ]
        for basis, values in {
            "formula, in runs": [limit["speed_up"] for limit in limits],
            "formula, in time": [
                in_time(it["equivalent_stratified_runs"], result) for it in limits
            ],
            "stated COVs, in time": [in_time(runs, result) for runs in measured],
        }.items():
            print_row(f"{name}: {basis}", *(f"{value:.3g}" for value in values))


def print_costs(gss: Result, guided: Result, mfss: Result) -> None:
    parts = ["phase_one", "solver", "training", "low_fidelity"]
    print_head("Study", "Seconds", *parts, "Peak MB", "Surrogate runs", "Cost ratio")
    for name, result in [
        ("stratified", gss),
        ("guided", guided),
        ("MFSS", mfss),
        ("MFSS, the paper's network", frame("published")),
    ]:
        seconds, cheap_runs = result["seconds"], result["counts"]["low_fidelity_runs"]
        ratio = solver_seconds(result) * cheap_runs / seconds["low_fidelity"] if cheap_runs else 0
        print_row(
            name,
            f"{result['cost']['seconds']:.0f}",
            *(f"{seconds[part]:.0f}" for part in parts),
            f"{result['cost']['megabytes']:.0f}",
            *((cheap_runs, f"{ratio:.0f}") if cheap_runs else ("", "")),
        )


def print_course(mfss: Result, guided: Result) -> None:
    print_head("Stratum", "Upper bound", "Probability", "Samples", "Correlation, roof")
    inside = mfss["limits"][-1]["stratum_correlations"]
    for number, (stratum, correlation) in enumerate(zip(mfss["strata"], inside, strict=True), 1):
        bound, probability = stratum["high"] or float("inf"), stratum["probability"]
        within = "" if correlation is None else f"{correlation:.3f}"
        print_row(number, f"{bound:.3g}", f"{probability:.4f}", stratum["samples"], within)
    print_head("Training", "Runs", "Modes", "Correlation", "COV")
    for name, result in [
        ("frame, MFSS", mfss),
        ("frame, guided", guided),
        ("tower, from strata", training(plain=False)),
        ("tower, plain samples", training(plain=True)),
    ]:
        for each in result["training"]:
            cov = "" if each["cov"] is None else f"{each['cov']:.4f}"
            print_row(name, each["runs"], each["modes"], f"{each['correlation']:.4f}", cov)


def print_unseen_correlations() -> None:
    """Of each floor's peak with its prediction, over the runs that the model was not trained on."""
    print_head("Correlation on unseen runs", "Floor 10", "Floor 20", "Floor 30", "Roof")
    for name in "published", "mfss":
        runs = [run for run in frame(name)["runs"] if not run["training"]]
        pairs = np.array([[run["high_fidelity"], run["low_fidelity"]] for run in runs])
        print_row(name, *(f"{np.corrcoef(pair)[0, 1]:.3f}" for pair in pairs.T))


def draw_curves(gss: Result, guided: Result, mfss: Result) -> None:
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "mfss", "font.size": 9})
    figure, panels = plt.subplots(2, 2, figsize=(8, 6), sharey=True, layout="constrained")
    for number, panel in enumerate(panels.flat):
        for label, result, curve, style in [
            ("guided, 240 runs", guided, "estimate", "C0-"),
            ("stratified, 660 runs", gss, "estimate", "k-"),
            ("MFSS with the kernel, 240 runs", mfss, "estimate", "C1--"),
            ("MFSS' surrogate alone", mfss, "low_fidelity", "C2:"),
        ]:
            curves = result["limits"][number]["curves"]
            panel.semilogy(curves["levels"], curves[curve]["probability"], style, label=label)
        limit = guided["limits"][number]
        band = limit["curves"]["estimate"]
        panel.fill_between(limit["curves"]["levels"], band["low"], band["high"], alpha=0.2, lw=0)
        panel.axvline(limit["threshold"], color="grey", lw=0.8)
        panel.set(ylim=(1e-5, 1.2), xlabel=f"{limit['name']}: peak displacement (m)")
    figure.supylabel("probability of exceedance")
    panels.flat[0].legend(loc="lower left")
    figure.savefig(FOLDER / "frame-curves.svg", metadata={"Date": None})
    print(f"\nThe figure is in {FOLDER / 'frame-curves.svg'}")


def main() -> None:
    FOLDER.mkdir(parents=True, exist_ok=True)
    for part in sys.argv[1:]:
        if part == "training":
            training(plain=False)
            training(plain=True)
        else:
            frame(part)
    if not sys.argv[1:]:
        gss, guided, mfss = map(frame, ["gss", "guided", "mfss"])
        print_answers(gss, guided, mfss)
        print_costs(gss, guided, mfss)
        print_speed_ups(gss, guided, mfss)
        print_course(mfss, guided)
        print_unseen_correlations()
        draw_curves(gss, guided, mfss)


if __name__ == "__main__":
    main()
