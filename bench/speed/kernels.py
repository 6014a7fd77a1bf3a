"""The cheap models' and the ground motion's kernels, beside NumPy. Each works on one thread.

NumPy has the same precision, and all samples at once in each of its operations. The equation is
also set beside Numba. A kernel's share of the peak counts only its matrix products.
"""

import ctypes
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from harness import fastest
from native import Native
from numba_equation import in_blocks, one_by_one
from numpy.typing import NDArray
from peak import peak_rate
from programs import BUILD

CALLS = ctypes.CDLL(str(BUILD / "bench" / "speed" / "kernel_calls.so"))
SAMPLES, STEPS, LANES = 4096, 600, 16
RANDOM = np.random.default_rng(0)
Array = NDArray[Any]


class Contest(NamedTuple):
    ours: Callable[[], Array]
    peers: dict[str, Callable[[], Array]]
    multiply_adds: int = 0  # in single precision, for each step of each sample


def call(name: str, *arguments: int | Array) -> None:
    raw = [it if isinstance(it, int) else it.ctypes.data for it in arguments]
    getattr(CALLS, name)(*map(ctypes.c_size_t, raw))


def aligned(values: Array) -> Array:
    room = np.empty(values.nbytes + 64, np.uint8)
    copy = room[-room.ctypes.data % 64 :][: values.nbytes].view(values.dtype).reshape(values.shape)
    copy[...] = values
    return copy


def in_groups(values: Array, size: int) -> Array:
    """From [...][samples] to [groups][...][size]."""
    return aligned(np.moveaxis(values.reshape(*values.shape[:-1], -1, size), -2, 0))


def equation() -> Contest:
    """Six storeys, each with a degrading spring."""
    weights = np.zeros((26, 16), np.float32)
    weights[:, :6] = 1e-3 * RANDOM.normal(size=(26, 6))
    for first, size in (1, -0.03), (8, -0.1), (14, -0.1):
        weights[first : first + 6, :6] += size * np.eye(6)
    weights[7, :6] = 0.03
    x = RANDOM.normal(size=(STEPS, SAMPLES)).astype(np.float32)
    grouped, q = in_groups(x, LANES), np.zeros((STEPS, 6, SAMPLES), np.float32)
    ours_q, dense = in_groups(q, LANES), weights[:, :6].copy()
    rows, apart = x.T.copy(), q.transpose(2, 0, 1).copy()
    blocks, blocked = in_groups(x, 128), in_groups(q, 128)

    def ours() -> Array:
        call("run_equation", SAMPLES // LANES, STEPS, weights, grouped, ours_q)
        return np.asarray(ours_q[0])

    def peer() -> Array:
        signals, work = np.zeros((26, SAMPLES), np.float32), np.zeros((6, SAMPLES), np.float32)
        rate, force, before = signals[8:14], signals[14:20], signals[20:]
        signals[0] = 1
        for t in range(1, STEPS - 1):
            signals[1:7], signals[7], before[:] = q[t], x[t + 1], force
            np.subtract(q[t], q[t - 1], out=rate)
            strength = 0.5 / (1 + 0.01 * work)
            np.clip(force + rate / (1 + 0.02 * work), -strength, strength, out=force)
            np.maximum(work + 2 * (force + before) * rate, 0, out=work)
            np.clip(q[t] + rate + weights[:, :6].T @ signals, -100, 100, out=q[t + 1])
        return q[..., :LANES]

    def numba_one_by_one() -> Array:
        one_by_one(dense, rows, apart)
        return apart[:LANES].transpose(1, 2, 0)

    def numba_in_blocks() -> Array:
        in_blocks(dense, blocks, blocked)
        return np.asarray(blocked[0, ..., :LANES])

    peers = {"NumPy": peer, "Numba": numba_one_by_one, "Numba in blocks": numba_in_blocks}
    return Contest(ours, peers, 26 * 6)


def oscillators() -> Contest:
    """Four oscillators, twelve sliders and four stops."""
    sense, drive, read = (
        aligned(RANDOM.normal(0, 0.1, shape).astype(np.float32))
        for shape in [(10, 16), (18, 4), (26, 4)]
    )
    drive[2:14] = 2 * sense[:4, :12].T
    frequency, damping, reach, hardening = (
        np.array([[0.2], [0.3], [0.5], [0.7]], np.float32),
        0.1,
        0.04,
        0.5,
    )
    each = [*frequency[:, 0], *[damping] * 4, *[1] * 4, *[reach] * 16, *[hardening] * 12]
    constants = aligned(np.repeat(np.array(each, np.float32), LANES))
    arrays = np.array([it.ctypes.data for it in (sense, drive, read, constants)], np.uintp)
    x = RANDOM.normal(size=(STEPS, SAMPLES)).astype(np.float32)
    grouped, y = in_groups(x, LANES), np.zeros((STEPS, 4, SAMPLES), np.float32)
    ours_y = in_groups(y, LANES)

    def ours() -> Array:
        assert constants.ctypes.data == arrays[-1]  # which keeps it alive
        call("run_oscillators", SAMPLES // LANES, STEPS, arrays, grouped, ours_y)
        return np.asarray(ours_y[0])

    def peer() -> Array:
        row = np.zeros((26, SAMPLES), np.float32)
        d, v, slips, stops = row[:4], row[4:8], row[10:22], row[22:]
        coupling = sense[:4].T @ drive[2:14].T
        slides, row[8] = np.zeros_like(slips), 1
        for t in range(STEPS):
            row[9] = x[t]
            forces = sense.T @ row[:10]
            forces[:12] -= hardening * slips
            for j in range(12):
                force = forces[j] - coupling[j, :j] @ slides[:j]
                np.subtract(force, force.clip(-reach, reach), out=slides[j])
            felt = forces[12:] - coupling[12:] @ slides
            np.subtract(felt, felt.clip(-reach, reach), out=stops)
            slips += slides
            d -= drive[2:14].T @ slides
            np.matmul(read.T, row, out=y[t])
            v += frequency * (drive[:2].T @ row[8:10] + drive[14:].T @ stops - d) - damping * v
            d += frequency * v
        return y[..., :LANES]

    coupled = 12 * 11 // 2 + 12 * 4
    return Contest(ours, {"NumPy": peer}, sense.size + drive.size + read.size + coupled)


def kriging() -> Contest:
    """The mean of a process with 240 runs of 10 inputs."""
    known, weights = RANDOM.normal(size=(240, 10)), RANDOM.normal(size=240)
    x, values = RANDOM.normal(size=(10, SAMPLES)), np.empty(SAMPLES)
    grouped = in_groups(x, 32)

    def ours() -> Array:
        call("run_kriging", len(grouped), 240, 10, known, weights, grouped, values)
        return values

    def peer() -> Array:
        parts, offsets = [], 1 + 0.25 * (known**2).sum(1)[:, None]
        for block in np.split(x, 16, axis=1):  # small enough for the cache
            work = -0.5 * known @ block
            work += offsets
            work += 0.25 * (block**2).sum(0)
            work *= work
            np.reciprocal(work, out=work)
            parts.append(0.5 * weights @ work + weights @ known @ block + 4 * weights.sum())
        return np.concatenate(parts)

    return Contest(ours, {"NumPy": peer})


def impulses() -> Contest:
    """One ground motion of 2,048 steps, whose filter is its own."""
    steps, lags = 2048, 200
    angles, noise = np.linspace(0.4, 0.2, steps), RANDOM.normal(size=steps)
    poles = np.exp((1j - 0.25) * angles)
    groups = np.zeros(steps // 32, [("values", float, (3, 32)), ("lags", np.uintp)])
    groups["values"], groups["lags"] = (
        in_groups(np.array([angles, poles.real, poles.imag]), 32),
        lags,
    )

    def ours() -> Array:
        sums = np.zeros((2, steps + lags))
        call("run_impulses", len(groups), groups, noise, sums[0], sums[1])
        return sums

    def peer() -> Array:
        sums, ringing = np.zeros((2, steps + lags)), angles.astype(complex)
        for lag in range(1, lags + 1):
            ringing *= poles
            sums[0, lag : lag + steps] += ringing.imag * noise
            sums[1, lag : lag + steps] += ringing.imag**2
        return sums

    return Contest(ours, {"NumPy": peer})


def measure(native: Native, threads: int) -> dict[str, float]:
    if threads > 1:
        return {}
    figures, peak = {}, peak_rate(1, seconds=2)
    for kernel in equation, oscillators, kriging, impulses:
        name, (ours, peers, multiply_adds) = kernel.__name__, kernel()
        print(name)
        for peer in peers.values():
            known = peer()
            np.testing.assert_allclose(ours(), known, rtol=0, atol=1e-4 * np.abs(known).max())
        times = fastest({"libmfss": ours} | peers)
        for label in peers:
            suffix = "" if label == "NumPy" else "_" + label.lower().replace(" ", "_")
            figures[f"{name}{suffix}_ratio"] = times[label] / times["libmfss"]
        if multiply_adds:
            rate = 2 * multiply_adds * SAMPLES * STEPS / times["libmfss"]
            figures[f"{name}_peak_fraction"] = rate / peak
    return figures
