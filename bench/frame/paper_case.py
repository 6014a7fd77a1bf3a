"""`bench/run frame`: the paper's case study on the steel frame, as tables and a figure.

Finished studies are kept under the build folder, so the benchmark can be resumed; delete
bench-results/frame there to measure afresh. `bench/run frame PART...` runs some of: gss, guided,
mfss, training.
"""

import json
import sys
from dataclasses import asdict
from typing import Any

import matplotlib.pyplot as plt
from programs import BUILD, run_program
from studies import print_head, print_row

FOLDER = BUILD / "bench-results" / "frame"
KERNEL = ["--bandwidth", 0.02]
PAPERS_LIMITS = ["--limits", "2.5,3.0,4.5,5.0"]
OPTIONS: dict[str, list[object]] = {
    "gss": ["--method", "gss", "--budget", 660],
    "guided": [],
    "mfss": ["--method", "mfss", "--full-training", *KERNEL],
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
        ("guided, the paper's limits", frame("guided", "-paper", *PAPERS_LIMITS)),
    ]:
        print_row(name, result["high_fidelity_runs"], *map(answer, result["limits"]))
    nominal = [limit["nominal_variance"] ** 0.5 / limit["probability"] for limit in mfss["limits"]]
    print_row("MFSS, nominal COV", "", *(f"{cov:.2f}" for cov in nominal))
    for name, result in [("MFSS", mfss), ("guided", guided)]:
        speed_ups = (f"{limit['speed_up'] or float('nan'):.1f}" for limit in result["limits"])
        print_row(f"{name}, speed-up in runs", "", *speed_ups)


def seconds_for_equal_error(gss: Result, other: Result) -> float:
    """Stratified sampling's time, with its solver phase scaled to the other's mean variance."""

    def runs_variance(result: Result) -> float:
        return float(
            sum(
                (limit["variance"] - limit["phase_one_variance"]) / limit["probability"] ** 2
                for limit in result["limits"]
            )
        )

    scale = runs_variance(gss) / runs_variance(other)
    return float(gss["cost"]["seconds"] + (scale - 1) * gss["seconds"]["solver"])


def print_costs(gss: Result, guided: Result, mfss: Result) -> None:
    parts = ["phase_one", "solver", "training", "low_fidelity"]
    print_head("Study", "Seconds", *parts, "Peak MB", "Cost ratio", "Wall-clock speed-up")
    for name, result, baseline in [
        ("stratified", gss, gss),
        ("guided", guided, gss),
        ("MFSS", mfss, frame("gss", "-kernel", *KERNEL) | {k: gss[k] for k in ("cost", "seconds")}),
    ]:
        seconds, cheap_runs = result["seconds"], result["counts"]["low_fidelity_runs"]
        solver_run = seconds["solver"] / result["high_fidelity_runs"]
        print_row(
            name,
            f"{result['cost']['seconds']:.0f}",
            *(f"{seconds[part]:.0f}" for part in parts),
            f"{result['cost']['megabytes']:.0f}",
            f"{solver_run * cheap_runs / seconds['low_fidelity']:.0f}" if cheap_runs else "",
            f"{seconds_for_equal_error(baseline, result) / result['cost']['seconds']:.2f}",
        )


def print_course(mfss: Result, guided: Result) -> None:
    print_head("Stratum", "Upper bound", "Probability", "Samples", "Correlation, roof")
    inside = mfss["limits"][-1]["stratum_correlations"]
    for number, (stratum, correlation) in enumerate(zip(mfss["strata"], inside, strict=True), 1):
        bound, probability = stratum["high"] or float("inf"), stratum["probability"]
        print_row(number, f"{bound:.3g}", f"{probability:.4f}", stratum["samples"], correlation)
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
        gss, guided, mfss = map(frame, OPTIONS)
        print_answers(gss, guided, mfss)
        print_costs(gss, guided, mfss)
        print_course(mfss, guided)
        draw_curves(gss, guided, mfss)


if __name__ == "__main__":
    main()
