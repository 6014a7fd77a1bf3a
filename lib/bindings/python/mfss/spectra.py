"""The standard spectra, one-sided and per hertz, at frequencies in hertz.

They suit SpectralLoad.fit_spectra. mfss/spectra.h has their formulas.
"""

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_array
from ._native import call

__all__ = [
    "clough_penzien",
    "davenport_coherence",
    "jonswap",
    "kaimal",
    "kanai_tajimi",
    "pierson_moskowitz",
    "von_karman",
]


def _at(frequencies: ArrayLike, name: str, *parameters: float) -> Array:
    hertz = as_array("frequencies", frequencies, ("count",))
    values = np.empty(hertz.size)
    call(name, *parameters, hertz, values, values.size)
    return values


def von_karman(
    frequencies: ArrayLike, *, deviation: float, integral_length: float, speed: float
) -> Array:
    """Turbulence with this standard deviation, in a wind of this mean speed."""
    return _at(frequencies, "spectrum_von_karman", deviation, integral_length, speed)


def kaimal(
    frequencies: ArrayLike, *, deviation: float, integral_length: float, speed: float
) -> Array:
    """Turbulence with this standard deviation, in a wind of this mean speed."""
    return _at(frequencies, "spectrum_kaimal", deviation, integral_length, speed)


def davenport_coherence(
    frequencies: ArrayLike, *, distance: float, speed: float, decay: float = 10.0
) -> Array:
    """exp(-decay f distance / speed)."""
    return _at(frequencies, "spectrum_davenport_coherence", decay, distance, speed)


def jonswap(
    frequencies: ArrayLike,
    *,
    significant_height: float,
    peak_period: float,
    enhancement: float = 3.3,
) -> Array:
    """The elevation of a growing sea."""
    return _at(frequencies, "spectrum_jonswap", significant_height, peak_period, enhancement)


def pierson_moskowitz(
    frequencies: ArrayLike, *, significant_height: float, peak_period: float
) -> Array:
    """The elevation of a fully developed sea."""
    return _at(frequencies, "spectrum_jonswap", significant_height, peak_period, 1)


def clough_penzien(
    frequencies: ArrayLike,
    *,
    density: float,
    soil_frequency: float = 2.39,
    soil_damping: float = 0.6,
    pass_frequency: float = 0.239,
    pass_damping: float = 0.6,
) -> Array:
    """Ground acceleration: white noise through the soil's filter, and then a high pass."""
    filters = soil_frequency, soil_damping, pass_frequency, pass_damping
    return _at(frequencies, "spectrum_clough_penzien", density, *filters)


def kanai_tajimi(
    frequencies: ArrayLike,
    *,
    density: float,
    soil_frequency: float = 2.39,
    soil_damping: float = 0.6,
) -> Array:
    """Ground acceleration: white noise through the soil's filter."""
    return _at(frequencies, "spectrum_clough_penzien", density, soil_frequency, soil_damping, 0, 1)
