"""The processor's multiply-add peak, in single-precision operations a second."""

import ctypes
from concurrent.futures import ThreadPoolExecutor

from harness import fastest
from programs import BUILD

PEAK_ROUNDS = 5_000_000


def peak_rate(threads: int, seconds: float) -> float:
    library = ctypes.CDLL(str(BUILD / "bench" / "speed" / "gru_peak.so"))
    library.multiply_adds.restype = ctypes.c_double
    library.multiply_adds.argtypes = [ctypes.c_size_t]
    with ThreadPoolExecutor(threads) as pool:

        def work() -> float:
            return float(sum(pool.map(library.multiply_adds, [PEAK_ROUNDS] * threads)))

        return work() / fastest({"multiply-adds": work}, seconds)["multiply-adds"]
