"""The POD of 1,200 snapshots of 798 channels, to 99.999% of their energy, beside NumPy's SVD."""

import ctypes

import numpy as np
from harness import fastest
from native import Native

COUNT, CHANNELS, ENERGY = 1200, 798, 0.99999


def measure(native: Native, threads: int) -> dict[str, float]:
    random = np.random.default_rng(0)
    # Singular values that fall as a structure's do, with the square of the mode's number.
    shapes = np.linalg.qr(random.normal(size=(CHANNELS, CHANNELS)))[0]
    snapshots = (random.normal(size=(COUNT, CHANNELS)) / np.arange(1, CHANNELS + 1) ** 2) @ shapes
    transposed = np.ascontiguousarray(snapshots.T)
    pod = native.new("pod_create", CHANNELS)
    native.pod_set_energy(pod, ENERGY)
    native.pod_fit(pod, COUNT, snapshots)
    rank = ctypes.c_size_t()
    native.pod_shape(pod, None, ctypes.byref(rank))
    values, basis = np.empty(rank.value), np.empty((rank.value, CHANNELS))
    native.pod_singular_values(pod, values, values.size)
    native.pod_basis(pod, basis, basis.size)

    _, expected, modes = np.linalg.svd(snapshots, full_matrices=False)
    np.testing.assert_allclose(values, expected[: rank.value], rtol=1e-9)
    np.testing.assert_allclose(np.abs(basis @ modes[: rank.value].T), np.eye(rank.value), atol=1e-7)
    print(f"  {rank.value} modes kept")

    times = fastest(
        {
            "libmfss": lambda: native.pod_fit(pod, COUNT, snapshots),
            "NumPy's SVD, tall": lambda: np.linalg.svd(snapshots, full_matrices=False),
            "NumPy's SVD, wide": lambda: np.linalg.svd(transposed, full_matrices=False),
        }
    )
    native.pod_destroy(pod)
    ours = times.pop("libmfss")
    return {"pod_ratio": min(times.values()) / ours}
