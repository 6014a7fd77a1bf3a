"""Level 4 of 30,000 steps, down and up again, beside PyWavelets. Neither uses threads."""

import numpy as np
import pywt
from harness import fastest
from native import Native

STEPS, LEVEL, ORDER = 30_000, 4, 6


def compare(native: Native, channels: int) -> float:
    history = np.random.default_rng(0).normal(size=(STEPS, channels))
    by_channel = np.ascontiguousarray(history.T)  # the layout that PyWavelets is fastest on
    theirs = pywt.Wavelet(f"db{ORDER}")
    expected = np.concatenate(pywt.wavedec(by_channel, theirs, "symmetric", LEVEL), axis=1).T
    coefficients, restored = np.empty(expected.shape), np.empty(history.shape)
    wavelet = native.new("wavelet_create", ORDER)
    shape = (wavelet, channels, STEPS, LEVEL)

    def ours() -> None:
        native.wavelet_decompose(*shape, history, coefficients, coefficients.size)
        native.wavelet_reconstruct(*shape, coefficients, restored, restored.size)

    def peer() -> None:
        signal = by_channel[0] if channels == 1 else by_channel
        pywt.waverec(pywt.wavedec(signal, theirs, "symmetric", LEVEL), theirs, "symmetric")

    ours()
    np.testing.assert_allclose(coefficients, expected, rtol=0, atol=1e-10)
    np.testing.assert_allclose(restored, history, rtol=0, atol=1e-10)
    names = [f"{who}, db{ORDER}, {STEPS} x {channels}" for who in ("libmfss", "PyWavelets")]
    times = fastest(dict(zip(names, (ours, peer), strict=True)), seconds=1)
    native.wavelet_destroy(wavelet)
    return times[names[1]] / times[names[0]]


def measure(native: Native, threads: int) -> dict[str, float]:
    return {"wavelet_ratio": min(compare(native, channels) for channels in (1, 3, 37))}
