"""What the speed comparisons share.

A topic is a module with `measure(native, threads) -> dict[str, float]`. It checks that libmfss and
its peers agree, times them with `fastest`, prints what it saw, and returns its named figures.
`python harness.py TOPIC THREADS` runs one, in a process whose thread settings are fresh.
"""

import importlib
import math
import os
import sys
import time
from collections.abc import Callable, Mapping


def fastest(
    contenders: Mapping[str, Callable[[], object]], seconds: float = 2.0
) -> dict[str, float]:
    """Each contender's best wall-clock time. They take turns, so noise falls on all alike."""
    best = dict.fromkeys(contenders, math.inf)
    deadline = time.perf_counter() + seconds
    turns = 0
    while turns < 3 or time.perf_counter() < deadline:
        for name, work in contenders.items():
            time.sleep(0.05)  # lets the last contender's spinning threads go idle
            turn_ends = time.perf_counter() + 0.1
            while (start := time.perf_counter()) < turn_ends:
                work()
                best[name] = min(best[name], time.perf_counter() - start)
        turns += 1
    for name, value in best.items():
        print(f"  {name:<44} {value * 1e3:10.3f} ms", flush=True)
    return best


def main() -> None:
    topic, threads = sys.argv[1:3]
    # These must be settled before NumPy loads. The last two would hold it to older kernels.
    os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = threads
    os.environ.pop("OPENBLAS_CORETYPE", None)
    os.environ.pop("OPENBLAS_L2_SIZE", None)
    native = importlib.import_module("native").Native()
    for name, value in importlib.import_module(topic).measure(native, int(threads)).items():
        print(f"figure {name} {value:.3f}")


if __name__ == "__main__":
    main()
