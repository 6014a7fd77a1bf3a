"""`bench/run alone [NAME=SEEDS...]`: default studies with no stratification variable.

The names `subset` and `kriging` are the peers, on the static problems. The tower, `mild`, runs
only when it is named.
"""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from peer import active_kriging, subset_simulation
from structures import TUNED
from studies import CORES, ERROR_COLUMNS, error_cells, print_head, print_row, seeds_asked, study

BUDGETS = {"four-branch": 120, "pulse": 120, "rp8": 120, "rp14": 120, "rp22": 120, "damped": 500}
STATIC = ["four-branch", "pulse", "rp8", "rp14", "rp22", "rp54", "rp107"]
DYNAMIC = [*TUNED, "bouc-wen", "damped", "degrading:crude", "roll:crude"]


def print_peer(peer: str, seeds: int) -> None:
    print_head("Problem", "Peer", "Studies", "Runs", "RMS error")
    for name in STATIC if peer == "subset" else STATIC[:5]:
        one = (
            partial(subset_simulation, name, 0, 1000)
            if peer == "subset"
            else partial(active_kriging, name)
        )
        with ProcessPoolExecutor(CORES) as pool:
            estimates, runs = np.array(list(pool.map(one, range(1, seeds + 1)))).T
        truth = study(name, "gss-equal", 100, 2, phase_one=10_000)[0].truth
        print_row(
            name,
            peer,
            seeds,
            f"{runs.mean():,.0f}",
            f"{np.sqrt(np.mean((estimates / truth - 1) ** 2)):.3f}",
        )


def main() -> None:
    usual = dict.fromkeys(STATIC, 200) | dict.fromkeys(DYNAMIC, 20) | {"subset": 40, "kriging": 10}
    asked = seeds_asked() or usual
    peers = {peer: asked.pop(peer) for peer in ("subset", "kriging") if peer in asked}
    print_head("Problem", *ERROR_COLUMNS, "Over the careful error")
    for name, seeds in asked.items():
        case = name if ":" in name else f"{name}:alone"
        limits = study(case, "guided", BUDGETS.get(name, 240), seeds)
        careful = study(name, "guided", 240, seeds) if name in [*TUNED, "mild"] else None
        for limit, errors in enumerate(limits):
            ratio = f"{errors.rms / careful[limit].rms:.2f}" if careful else ""
            print_row(name if len(limits) == 1 else f"{name} {limit}", *error_cells(errors), ratio)
    for peer, seeds in peers.items():
        print_peer(peer, seeds)


if __name__ == "__main__":
    main()
