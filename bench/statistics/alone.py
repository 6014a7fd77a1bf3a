"""`bench/run alone [NAME=SEEDS...]`: default studies with no stratification variable."""

from structures import TUNED
from studies import ERROR_COLUMNS, error_cells, print_head, print_row, seeds_asked, study

BUDGETS = {"four-branch": 120, "pulse": 120, "rp8": 120, "rp14": 120, "rp22": 120, "damped": 500}
STATIC = ["four-branch", "pulse", "rp8", "rp14", "rp22", "rp54", "rp107"]
DYNAMIC = [*TUNED, "bouc-wen", "damped", "degrading:crude", "roll:crude"]


def main() -> None:
    asked = seeds_asked()
    print_head("Problem", *ERROR_COLUMNS)
    for name, seeds in (asked or dict.fromkeys(STATIC, 200) | dict.fromkeys(DYNAMIC, 20)).items():
        case = name if ":" in name else f"{name}:alone"
        (errors,) = study(case, "guided", BUDGETS.get(name, 240), seeds)
        print_row(name, *error_cells(errors))


if __name__ == "__main__":
    main()
