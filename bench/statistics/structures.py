"""`bench/run structures [NAME...]`: default studies of 240 runs, beside stratified sampling."""

import sys

from studies import ERROR_COLUMNS, error_cells, print_head, print_row, study

TUNED = ["degrading", "collapse", "pounding", "roll", "windspeed", "accelerations"]
UNTUNED = ["mooring", "timber", "vehicle"]
BUDGET = 240
# With so few runs, stratified sampling's error rests on rare hits, which 20 seeds seldom show. So
# it gets many runs, and its error is scaled by their root.
STRATIFIED_RUNS, STRATIFIED_PHASE_ONE = 9600, 200_000


def main() -> None:
    head = "Stratified: error at 240", "Its interval holds", "Its runs for the same error"
    print_head("Structure", *ERROR_COLUMNS, *head)
    held = studies = 0.0
    for name in sys.argv[1:] or TUNED + UNTUNED:
        (guided,) = study(name, "guided", BUDGET, 20 if name in TUNED else 8)
        (plain,) = study(name, "gss-equal", STRATIFIED_RUNS, 10, phase_one=STRATIFIED_PHASE_ONE)
        phase_one_variance = 1 / (STRATIFIED_PHASE_ONE * plain.truth)
        per_run = (plain.median_cov**2 - phase_one_variance) * STRATIFIED_RUNS
        needed = float(f"{per_run / guided.rms**2:.2g}")
        beside = f"{(per_run / BUDGET) ** 0.5:.2f}", f"{plain.coverage:.0%}", f"{needed:,.0f}"
        print_row(name, *error_cells(guided), *beside)
        held += guided.coverage * guided.seeds
        studies += guided.seeds
    print(f"\n{held:.0f} of {studies:.0f} intervals held.")


if __name__ == "__main__":
    main()
