"""The damped oscillator's probability by importance sampling, with none of the library's code.

The samples are drawn about the likeliest loads that take an equivalent linear oscillator to the
threshold, at any step and on either side. Their weights are exact, whatever that oscillator is.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp

THRESHOLD, HARMONICS, STEPS, DT = 0.06, 500, 769, 80 / 4096
BATCHES, BATCH = 10, 4000


def load_matrix() -> NDArray[np.float64]:
    """From the 1,000 standard normals to the ground's acceleration at every half step."""
    spacing = 25 * np.pi / HARMONICS
    angles = np.outer(np.arange(2 * STEPS - 1) * DT / 2, (np.arange(HARMONICS) + 0.5) * spacing)
    return np.asarray(np.sqrt(1e-2 * spacing) * np.hstack([np.cos(angles), np.sin(angles)]))


def respond(ground: NDArray[np.float64], is_linear: bool) -> NDArray[np.float64]:
    """By the classical Runge-Kutta rule, with a column for each sample."""

    def rates(state: NDArray[np.float64], half_step: int) -> NDArray[np.float64]:
        u, v = state
        damper = 0.5 * v if is_linear else np.copysign(np.abs(v) ** 0.3, v) * 800 / 3000
        return np.array([v, -ground[half_step] - v - 100 * u - damper])

    state, history = np.zeros((2, ground.shape[1])), np.empty((STEPS - 1, ground.shape[1]))
    for step in range(STEPS - 1):
        first = rates(state, 2 * step)
        second = rates(state + DT / 2 * first, 2 * step + 1)
        third = rates(state + DT / 2 * second, 2 * step + 1)
        state += DT / 6 * (first + 2 * second + 2 * third + rates(state + DT * third, 2 * step + 2))
        history[step] = state[0]
    return history


def main() -> None:
    random, load = np.random.default_rng(1), load_matrix()
    rows = respond(load, is_linear=True)
    centres = THRESHOLD * np.vstack([rows, -rows]) / np.tile((rows**2).sum(1), 2)[:, None]
    halves = (centres**2).sum(1) / 2
    log_shares = -halves - logsumexp(-halves)
    terms = []
    for _ in range(BATCHES):
        chosen = random.choice(len(centres), BATCH, p=np.exp(log_shares))
        x = centres[chosen] + random.normal(size=(BATCH, 2 * HARMONICS))
        weights = np.exp(-logsumexp(x @ centres.T - halves + log_shares, axis=1))
        terms += list(weights * (np.abs(respond(load @ x.T, False)).max(0) > THRESHOLD))
    probability = np.mean(terms)
    print(f"damped: {probability:.4e}, COV {np.std(terms) / np.sqrt(len(terms)) / probability:.4f}")


if __name__ == "__main__":
    main()
