"""Proper orthogonal decomposition."""

from typing import TypedDict, Unpack

from numpy.typing import ArrayLike

from ._arrays import Array, as_array
from ._errors import StateError
from ._native import Stored, call


class PodSettings(TypedDict, total=False):
    energy: float
    rank: int


class Pod(Stored):
    """The few shapes that hold most of the energy of many snapshots. No mean is removed.

    A fit keeps the fewest modes that hold the share `energy` (0.99999), or else `rank` modes.
    """

    _kind = "pod"

    def __init__(self, *, channels: int, **settings: Unpack[PodSettings]) -> None:
        self._own(call("pod_create", channels))
        self.configure(**settings)

    def configure(self, **settings: Unpack[PodSettings]) -> None:
        """Changes settings, for the next fit."""
        self._configure(settings, PodSettings.__annotations__)

    @property
    def channels(self) -> int:
        """The length of a snapshot."""
        return int(self._call("shape")[0])

    @property
    def rank(self) -> int:
        """The modes kept; 0 before a fit."""
        return int(self._call("shape")[1])

    @property
    def kept_energy(self) -> float:
        """The share of the energy that the kept modes hold."""
        return float(self._call("kept_energy"))

    @property
    def singular_values(self) -> Array:
        """Those of the kept modes, largest first."""
        return self._fill("singular_values", shape=(self.rank,))

    @property
    def basis(self) -> Array:
        """Orthonormal rows, (rank, channels)."""
        return self._fill("basis", shape=(self.rank, self.channels))

    def fit(self, snapshots: ArrayLike) -> None:
        """Fits to snapshots, (count, channels)."""
        array = as_array("snapshots", snapshots, ("count", self.channels))
        self._call("fit", len(array), array)

    def project(self, snapshots: ArrayLike) -> Array:
        """From (count, channels) to (count, rank)."""
        array = as_array("snapshots", snapshots, ("count", self.channels))
        return self._fill("project", len(array), array, shape=(len(array), self.rank))

    def lift(self, coordinates: ArrayLike) -> Array:
        """From (count, rank) to (count, channels)."""
        if self.rank == 0:
            raise StateError("the POD has not been fitted")
        array = as_array("coordinates", coordinates, ("count", self.rank))
        return self._fill("lift", len(array), array, shape=(len(array), self.channels))
