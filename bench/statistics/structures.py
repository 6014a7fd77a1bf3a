"""`bench/run structures [NAME...]`: default studies of 240 runs, beside stratified sampling."""

import sys

from studies import ERROR_COLUMNS, Errors, error_cells, print_head, print_row, study

TUNED = ["degrading", "collapse", "pounding", "roll", "windspeed", "accelerations"]
REPORTED = [
    "hidden",
    "twisting",
    "twisting-signed",
    "turbine",
    "degrading-peaks",
    "pounding-peaks",
]
OTHERS = ["mooring", "timber", "vehicle", "liquefying", "tank-peaks"]
BUDGET, SEEDS, REPORTED_SEEDS, OTHERS_SEEDS = 240, 20, 8, 4
STRATIFIED_PHASE_ONE = 100_000


def stratified_runs_for(plain: Errors, guided: Errors) -> float:
    """With no error from Phase I. Few seeds may show less error than the guided study states."""
    variance = plain.rms**2 - 1 / (STRATIFIED_PHASE_ONE * plain.truth)
    return float(f"{BUDGET * variance / max(guided.rms, guided.median_cov) ** 2:.1g}")


def main() -> None:
    head = "Stratified: holds", "RMS error", "Median stated COV", "Runs for the same error"
    print_head("Structure", *ERROR_COLUMNS, *head)
    held = studies = 0.0
    for name in sys.argv[1:] or TUNED + REPORTED + OTHERS:
        seeds = SEEDS if name in TUNED else REPORTED_SEEDS if name in REPORTED else OTHERS_SEEDS
        (guided,) = study(name, "guided", BUDGET, seeds)
        (plain,) = study(name, "gss-equal", BUDGET, SEEDS, phase_one=STRATIFIED_PHASE_ONE)
        beside = f"{plain.coverage:.0%}", f"{plain.rms:.2f}", f"{plain.median_cov:.2f}"
        print_row(name, *error_cells(guided), *beside, f"{stratified_runs_for(plain, guided):,.0f}")
        held += guided.coverage * guided.seeds
        studies += guided.seeds
    print(f"\n{held:.0f} of {studies:.0f} intervals held.")


if __name__ == "__main__":
    main()
