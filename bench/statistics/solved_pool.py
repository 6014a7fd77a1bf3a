"""`bench/run pool NAME SEEDS`: studies of a pool of solved samples, whose answer is exact.

A bias here is the estimator's, and not a reference's. The names are severe and elastoplastic.
"""

import os
import subprocess
import sys

from studies import BUILD, ERROR_COLUMNS, error_cells, print_head, print_row, study

# Samples, and how thinly the mild ones are solved.
POOLS = {"severe": ["500000", "36"], "elastoplastic": ["2000000", "1"]}


def main() -> None:
    if len(sys.argv) != 3 or sys.argv[1] not in POOLS:
        sys.exit(__doc__)
    name, seeds = sys.argv[1], int(sys.argv[2])
    os.chdir(BUILD)
    if not os.path.exists(f"{name}.pool"):
        program = BUILD / "bench" / "statistics" / "references"
        subprocess.run([program, name, *POOLS[name], f"{name}.part"], check=True)
        os.rename(f"{name}.part", f"{name}.pool")
    print_head("Limit", "Probability", *ERROR_COLUMNS)
    for limit, errors in enumerate(study(f"{name}@{name}.pool", "guided", 240, seeds)):
        print_row(limit, f"{errors.truth:.3e}", *error_cells(errors))


if __name__ == "__main__":
    main()
