"""The wavelet transform against PyWavelets."""

import ctypes

import numpy as np
import pytest
import pywt

pytestmark = pytest.mark.filterwarnings("ignore:Level value")


@pytest.mark.parametrize("order", range(1, 21))
def test_equals_pywavelets(native, order):
    wavelet = native.new("wavelet_create", order)
    name = f"db{order}"
    taps = np.empty(2 * order)
    native.wavelet_filter(wavelet, taps, taps.size)
    np.testing.assert_allclose(taps, pywt.Wavelet(name).rec_lo, rtol=0, atol=1e-13)

    random = np.random.default_rng(order)
    for steps, channels, level in [(1, 1, 1), (2, 3, 4), (17, 1, 2), (501, 37, 3), (4099, 1, 5)]:
        history = random.normal(size=(steps, channels))
        bands = pywt.wavedec(history, name, "symmetric", level, axis=0)
        rows, total = ctypes.c_size_t(), ctypes.c_size_t()
        native.wavelet_rows(wavelet, steps, level, ctypes.byref(rows), ctypes.byref(total))
        assert (rows.value, total.value) == (len(bands[0]), sum(map(len, bands)))

        def run(call, source, like, shape=(channels, steps, level)):
            result = np.empty(like.shape)
            call(wavelet, *shape, np.ascontiguousarray(source), result, result.size)
            np.testing.assert_allclose(result, like, rtol=0, atol=1e-10)

        smooth = [bands[0], *map(np.zeros_like, bands[1:])]
        run(native.wavelet_decompose, history, np.concatenate(bands))
        run(native.wavelet_approximate, history, bands[0])
        run(native.wavelet_reconstruct, np.concatenate(bands), history)
        run(native.wavelet_expand, bands[0], pywt.waverec(smooth, name, axis=0)[:steps])
    native.wavelet_destroy(wavelet)
