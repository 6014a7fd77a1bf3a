"""A ready-made stochastic load, and a linear structure's response."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Array, as_array, as_columns, as_optional_array, refuse_mask
from ._native import Handle, as_count, call


class Variances(NamedTuple):
    """Each channel's: in the fitted spectra, in the lines' bands, and in the modes kept."""

    total: Array
    covered: Array
    kept: Array


class SpectralLoadSettings(TypedDict, total=False):
    mean: ArrayLike
    envelope: ArrayLike
    modes: int
    energy: float
    length_ratio: float
    speed_ratio: float
    length_powers: ArrayLike | None
    table: Literal["steps", "linear", "log_log"]


class SpectralLoad(Handle):
    """A stationary load of (steps, channels), from cross-spectra or from records.

    Spectra are one-sided and per hertz, in SciPy's convention. The settings, with their defaults:

        table          "steps"  how given spectra run between frequencies; or "linear", "log_log"
        mean           0        (channels,)
        envelope       1        (steps,)
        modes          all      kept at each frequency
        energy         1        or the share of the variance that the modes kept must hold
        length_ratio   1        full scale over model scale, for wind-tunnel data
        speed_ratio    1        likewise
        length_powers  None     each channel's power of the length ratio
    """

    _kind = "spectral_load"
    _joint_settings = {"scale": {"length_ratio": 1.0, "speed_ratio": 1.0, "length_powers": None}}

    def __init__(
        self, *, channels: int, steps: int, dt: float, **settings: Unpack[SpectralLoadSettings]
    ) -> None:
        self._own(call("spectral_load_create", channels, steps, dt))
        self._channels, self._steps = int(channels), int(steps)
        self.configure(**settings)

    def configure(self, **settings: Unpack[SpectralLoadSettings]) -> None:
        """Changes settings. All but `mean` and `envelope` are read by the next fit."""
        if "length_powers" in settings:
            powers = settings["length_powers"]
            settings["length_powers"] = as_optional_array("powers", powers, (self._channels,))
        self._configure(settings, SpectralLoadSettings.__annotations__)

    def _apply(self, name: str, settings: Mapping[str, Any]) -> None:
        if name in ("mean", "envelope"):
            length = self._channels if name == "mean" else self._steps
            self._call("set_" + name, as_array(name, settings[name], (length,)), length)
        else:
            super()._apply(name, settings)

    def set_moments(self, *, skewness: ArrayLike, kurtosis: ArrayLike) -> None:
        """Makes the next fit non-Gaussian. Each is (channels,); a Gaussian's are 0 and 3."""
        shape = (self._channels,)
        moments = as_array("skewness", skewness, shape), as_array("kurtosis", kurtosis, shape)
        self._call("set_moments", *moments, self._channels)

    def match_moments(self, records: ArrayLike) -> None:
        """The same with the skewness and kurtosis of records, (steps, channels)."""
        array = as_array("records", records, ("steps", self._channels))
        self._call("match_moments", len(array), array)

    def fit_spectra(self, frequencies: ArrayLike, spectra: ArrayLike) -> None:
        """Fits real or complex matrices, (frequencies, channels, channels), at hertz."""
        hertz = as_array("frequencies", frequencies, ("count",))
        shape = (len(hertz), self._channels, self._channels)
        refuse_mask("spectra", spectra)
        matrices = np.asarray(spectra)
        real = as_array("spectra", matrices.real, shape)
        imaginary = as_array("spectra", matrices.imag, shape) if np.iscomplexobj(matrices) else None
        self._call("fit_spectra", len(hertz), hertz, real, imaginary)

    def fit_records(self, records: ArrayLike, *, dt: float, segment: int) -> None:
        """Fits stationary records, (steps, channels), by `welch_spectra`. Also sets the mean."""
        array = as_array("records", records, ("steps", self._channels))
        self._call("fit_records", len(array), dt, array, segment)

    @property
    def period(self) -> float:
        """The lines are at whole multiples of its inverse."""
        return float(self._call("period"))

    @property
    def mode_count(self) -> int:
        """The modes at each line; 0 before a fit."""
        return int(self._call("mode_count"))

    @property
    def phase_count(self) -> int:
        """The random phases of one history; 0 before a fit."""
        return int(self._call("phase_count"))

    @property
    def variances(self) -> Variances:
        """What each channel lost in the fit, before the envelope."""
        rows = [self._call("variance", channel) for channel in range(self._channels)]
        return Variances(*np.array(rows).T)

    def generate(self, phases: ArrayLike) -> Array:
        """The history for phases in radians, (phase_count,)."""
        array = as_array("phases", phases, (self.phase_count or "count",))
        return self._fill("generate", array, array.size, shape=(self._steps, self._channels))


def welch_spectra(records: ArrayLike, *, dt: float, segment: int) -> NDArray[np.complex128]:
    """Cross-spectra of (steps, channels), at `numpy.fft.rfftfreq(segment, dt)`."""
    array = as_columns("records", records, "steps")
    steps, channels = array.shape
    lines = min(as_count("segment", segment), steps) // 2 + 1
    spectra = np.empty((lines, channels, channels), np.complex128)
    real, imaginary = np.empty((2, *spectra.shape))
    call("welch_spectra", channels, steps, dt, array, segment, real, imaginary, real.size)
    spectra.real, spectra.imag = real, imaginary
    return spectra


class Modal(Handle):
    """A linear structure, by one digital filter a mode.

    `frequencies`, in hertz, and `damping`, a share of critical, are (modes,). `participation`,
    (modes, load channels), is each mode's shape at the loads over its modal mass. `shapes` is
    (modes, response channels).
    """

    _kind = "modal"

    def __init__(
        self,
        *,
        frequencies: ArrayLike,
        damping: ArrayLike,
        participation: ArrayLike,
        shapes: ArrayLike,
    ) -> None:
        hertz = as_array("frequencies", frequencies, ("modes",))
        modes = len(hertz)
        ratios = as_array("damping", damping, (modes,))
        loads = as_columns("participation", participation, modes)
        responses = as_columns("shapes", shapes, modes)
        self._load_channels, self._channels = loads.shape[1], responses.shape[1]
        sizes = modes, self._load_channels, self._channels
        self._own(call("modal_create", *sizes, hertz, ratios, loads, responses))

    def respond(self, load: ArrayLike, *, dt: float, substeps: int = 1) -> Array:
        """The response from rest to (steps, load channels), at every dt / substeps."""
        array = as_array("load", load, ("steps", self._load_channels))
        rows = max(len(array) - 1, 0) * as_count("substeps", substeps) + 1
        return self._fill("respond", len(array), dt, array, substeps, shape=(rows, self._channels))
