"""The POD against NumPy's SVD."""

import ctypes

import numpy as np
import pytest


@pytest.mark.parametrize("shape", [(300, 40), (40, 300), (64, 64), (5, 2), (2, 5)])
@pytest.mark.parametrize("energy", [0.9, 0.99999, 1 - 1e-12])
def test_equals_the_svd(native, shape, energy):
    random = np.random.default_rng(1)
    side = min(shape)
    left = np.linalg.qr(random.normal(size=(shape[0], side)))[0]
    right = np.linalg.qr(random.normal(size=(shape[1], side)))[0]
    snapshots = (left * 0.6 ** np.arange(side)) @ right.T
    _, values, modes = np.linalg.svd(snapshots, full_matrices=False)
    rank = int(np.searchsorted(np.cumsum(values**2) / np.sum(values**2), energy)) + 1

    pod = native.new("pod_create", shape[1])
    native.pod_set_energy(pod, energy)
    native.pod_fit(pod, shape[0], snapshots)
    found = ctypes.c_size_t()
    native.pod_shape(pod, None, ctypes.byref(found))
    assert found.value == rank
    our_values, basis = np.empty(rank), np.empty((rank, shape[1]))
    native.pod_singular_values(pod, our_values, rank)
    native.pod_basis(pod, basis, basis.size)
    native.pod_destroy(pod)
    np.testing.assert_allclose(our_values, values[:rank], rtol=1e-9)
    np.testing.assert_allclose(np.abs(basis @ modes[:rank].T), np.eye(rank), atol=1e-8)
