"""Repeated whole studies, and their errors against the truth."""

import ctypes
import hashlib
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

BUILD = Path(os.environ["MFSS_BUILD"])
TRIALS = BUILD / "bench" / "statistics" / "trials"
CASES = TRIALS.with_name("libknown_cases.so")
CORES = len(os.sched_getaffinity(0))


@dataclass(frozen=True)
class Errors:
    """One limit over many seeds. Errors are relative to the true probability."""

    truth: float
    seeds: int
    runs: float
    rms: float
    bias: float
    bias_error: float
    median_cov: float
    stated_error: float
    coverage: float

    @classmethod
    def of(cls, rows: NDArray[np.float64]) -> "Errors":
        _, _, truth, probability, _, cov, low, high, runs, _ = rows.T
        seen = probability > 0
        return cls(
            truth=truth[0],
            seeds=len(rows),
            runs=runs.mean(),
            rms=np.sqrt(np.mean((probability / truth - 1) ** 2)),
            bias=np.mean(probability / truth - 1),
            bias_error=np.std(probability / truth, ddof=1) / np.sqrt(len(rows)),
            median_cov=float(np.median(cov[seen])),
            stated_error=np.sqrt(np.mean((cov[seen] * (probability / truth)[seen]) ** 2)),
            coverage=np.mean((low <= truth) & (truth <= high)),
        )


def open_problem(name: str, limit: int = 0) -> tuple[int, float]:
    """The address of a known case's mfss_problem, and a limit's threshold."""
    cases = ctypes.CDLL(str(CASES))
    cases.open_problem.restype = ctypes.c_void_p
    threshold = ctypes.c_double()
    address = cases.open_problem(name.encode(), ctypes.c_size_t(limit), ctypes.byref(threshold))
    return address, threshold.value


def seeds_asked() -> dict[str, int]:
    """From arguments of the form NAME=SEEDS."""
    return {name: int(seeds) for name, seeds in (given.split("=") for given in sys.argv[1:])}


def results_folder() -> Path:
    """Where finished studies are kept, so that a benchmark can be resumed. One for each build."""
    binaries = b"".join(map(Path.read_bytes, [TRIALS, CASES, Path(os.environ["MFSS_LIBRARY"])]))
    folder = BUILD / "bench-results" / hashlib.sha256(binaries).hexdigest()[:12]
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def study(
    problem: str, method: str, budget: int, seeds: int, target_cov: float = 0, phase_one: int = 0
) -> list[Errors]:
    """Seeds 1 to `seeds`, on all cores. The list has one entry for each limit."""
    folder = results_folder()
    step = 1 if seeds <= 50 else 10 if seeds <= 500 else 50

    def some_seeds(first: int) -> list[str]:
        count = min(step, seeds + 1 - first)
        given = [problem, method, budget, first, count, target_cov] + [phase_one] * (phase_one > 0)
        arguments = [str(argument) for argument in given]
        kept = folder / "_".join(arguments)
        if not kept.exists():
            kept.write_text(subprocess.check_output([TRIALS, *arguments], text=True))
        return kept.read_text().splitlines()

    with ThreadPoolExecutor(CORES) as pool:
        lines = [line for part in pool.map(some_seeds, range(1, seeds + 1, step)) for line in part]
    rows = np.loadtxt(lines, ndmin=2)
    return [Errors.of(rows[rows[:, 1] == limit]) for limit in np.unique(rows[:, 1])]


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_head(*cells: str) -> None:
    print()
    print_row(*cells)
    print("|" + "---|" * len(cells))


ERROR_COLUMNS = ("Studies", "Runs", "95% interval holds", "Bias", "RMS error", "Median stated COV")


def error_cells(errors: Errors) -> list[str]:
    return [
        str(errors.seeds),
        f"{errors.runs:.0f}",
        f"{errors.coverage:.1%}",
        f"{errors.bias:+.3f} ± {errors.bias_error:.3f}",
        f"{errors.rms:.3f}",
        f"{errors.median_cov:.3f}",
    ]
