"""Calibrates a spectral load from measured records, and compares its histories with them."""

import argparse
import ctypes
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from records import Records, read_records
from scipy import signal, stats

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "speed"))
from native import Native

HISTORIES = 20


def compare_with_scipy(native: Native, records: Records, segment: int) -> None:
    steps, channels = records.values.shape
    real, imaginary = np.empty((2, segment // 2 + 1, channels, channels))
    native.welch_spectra(
        channels, steps, records.dt, records.values, segment, real, imaginary, real.size
    )
    centred = records.values - records.values.mean(axis=0)
    pairs = centred[:, :, None], centred[:, None, :]
    _, expected = signal.csd(*pairs, 1 / records.dt, nperseg=segment, detrend=False, axis=0)
    error = np.abs(real + 1j * imaginary - expected).max() / np.abs(expected).max()
    print(f"Welch spectra differ from SciPy's by {error:.0e} of their largest entry")
    if error > 1e-10:
        raise RuntimeError("libmfss and SciPy disagree")


def print_row(label: str, values: NDArray[np.float64]) -> None:
    print(f"  {label:<34}" + "".join(f"{value:12.4g}" for value in values))


def print_statistics(histories: NDArray[np.float64]) -> None:
    """Averages over histories of [count][steps][channels]."""
    centred = histories - histories.mean(axis=1, keepdims=True)
    deviation = centred.std(axis=1)
    print_row("mean", histories.mean(axis=(0, 1)))
    print_row("standard deviation", deviation.mean(axis=0))
    print_row("skewness", stats.skew(centred, axis=1).mean(axis=0))
    print_row("largest value, in deviations", (centred.max(axis=1) / deviation).mean(axis=0))
    products = (centred * centred[..., :1]).mean(axis=1) / (deviation * deviation[:, :1])
    print_row("correlation with the first channel", products.mean(axis=0))


def report_fit(native: Native, records: Records, segment: int, modes: int) -> None:
    steps, channels = records.values.shape
    load = native.new("spectral_load_create", channels, steps, records.dt)
    native.spectral_load_set_modes(load, modes)
    native.spectral_load_fit_records(load, steps, records.dt, records.values, segment)
    count = native.spectral_load_phase_count(load)
    print(f"{modes} of {channels} modes, {count} phases, mean of {HISTORIES} histories")

    variances = np.empty((3, channels))
    for channel in range(channels):
        outputs = [ctypes.c_double() for _ in variances]
        native.spectral_load_variance(load, channel, *map(ctypes.byref, outputs))
        variances[:, channel] = [output.value for output in outputs]
    total, covered, kept = variances
    print_row("Welch's variance over the record's", total / records.values.var(axis=0))
    print_row("% of it outside the lines", np.round(100 * (total - covered) / total, 6) + 0)
    print_row("% of it dropped by truncation", np.round(100 * (covered - kept) / total, 6) + 0)

    rng, histories = np.random.default_rng(1), np.empty((HISTORIES, steps, channels))
    for history in histories:
        phases = rng.uniform(0, 2 * np.pi, count)
        native.spectral_load_generate(load, phases, count, history, history.size)
    native.spectral_load_destroy(load)
    print_statistics(histories)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("csv", type=Path, help="a column of times, then one column a channel")
    parser.add_argument("--segment", type=int, help="Welch's, in steps; default a 16th of all")
    options = parser.parse_args()
    try:
        records, native = read_records(options.csv), Native()
        steps, channels = records.values.shape
        segment = max(4, steps // 16) if options.segment is None else options.segment
        print(f"{steps} steps of {records.dt:.6g} s, in segments of {segment}")
        compare_with_scipy(native, records, segment)
        print(f"{'measured':<36}" + "".join(f"{name:>12}" for name in records.names))
        print_statistics(records.values[None])
        for modes in sorted({1, min(5, channels), channels}):
            report_fit(native, records, segment, modes)
    except (OSError, ValueError, RuntimeError) as error:
        sys.exit(f"{options.csv}: {error}")


if __name__ == "__main__":
    main()
