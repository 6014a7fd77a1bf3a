"""Calibrates a spectral load from measured records, and compares its histories with them."""

import argparse
import sys
from pathlib import Path

import mfss
import numpy as np
from numpy.typing import NDArray
from scipy import signal, stats

HISTORIES = 20


def compare_with_scipy(record: mfss.Record, segment: int) -> None:
    found = mfss.welch_spectra(record.values, dt=record.dt, segment=segment)
    centred = record.values - record.values.mean(axis=0)
    pairs = centred[:, :, None], centred[:, None, :]
    _, expected = signal.csd(*pairs, 1 / record.dt, nperseg=segment, detrend=False, axis=0)
    error = np.abs(found - expected).max() / np.abs(expected).max()
    print(f"Welch spectra differ from SciPy's by {error:.0e} of their largest entry")
    if error > 1e-10:
        sys.exit("libmfss and SciPy disagree")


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
    print_row("smallest value, in deviations", (centred.min(axis=1) / deviation).mean(axis=0))
    products = (centred * centred[..., :1]).mean(axis=1) / (deviation * deviation[:, :1])
    print_row("correlation with the first channel", products.mean(axis=0))


def report_fit(record: mfss.Record, segment: int, modes: int, translated: bool = False) -> None:
    steps, channels = record.values.shape
    load = mfss.SpectralLoad(channels=channels, steps=steps, dt=record.dt, modes=modes)
    if translated:
        load.match_moments(record.values)
    load.fit_records(record.values, dt=record.dt, segment=segment)
    kind = "translated" if translated else "Gaussian"
    print(f"{kind}, {modes} of {channels} modes, mean of {HISTORIES} histories")

    total, covered, kept = load.variances
    print_row("Welch's variance over the record's", total / record.values.var(axis=0))
    print_row("% of it outside the lines", np.round(100 * (total - covered) / total, 6) + 0)
    print_row("% of it dropped by truncation", np.round(100 * (covered - kept) / total, 6) + 0)
    phases = np.random.default_rng(1).uniform(0, 2 * np.pi, (HISTORIES, load.phase_count))
    print_statistics(np.array([load.generate(own) for own in phases]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("csv", type=Path, help="a column of times, and one for each channel")
    parser.add_argument("--segment", type=int, help="Welch's, in steps; default a 16th of all")
    options = parser.parse_args()
    try:
        record = mfss.read_record(options.csv)
        steps, channels = record.values.shape
        segment = max(4, steps // 16) if options.segment is None else options.segment
        print(f"{steps} steps of {record.dt:.6g} s, in segments of {segment}")
        compare_with_scipy(record, segment)
        print(f"{'measured':<36}" + "".join(f"{name:>12}" for name in record.names))
        print_statistics(record.values[None])
        for modes in sorted({1, min(5, channels), channels}):
            report_fit(record, segment, modes)
        report_fit(record, segment, channels, translated=True)
    except mfss.Error as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
