"""A cheap model learned from runs of an expensive one."""

from collections.abc import Mapping
from typing import Any, Literal, TypedDict, Unpack

from numpy.typing import ArrayLike

from ._arrays import Array, as_array, as_indices, as_optional_array
from ._native import REQUIRED, Stored, call


class SurrogateSettings(TypedDict, total=False):
    preset: Literal["default", "published"]
    form: Literal["best", "oscillators", "equation"]
    effort: float
    energy: float
    most_modes: int
    wavelet_level: int
    linear_path: bool
    units: int
    layers: int
    load_map: ArrayLike | None
    parameters: int
    baseline: bool
    epochs: int
    learning_rate: float
    dropout: float
    validation_share: float
    seed: int
    threads: int


class Surrogate(Stored):
    """Load history in, response history out. Shapes are (steps, channels).

    The settings are those of mfss/surrogate.h. Their defaults depend on the preset, so `energy`
    and `most_modes` are given together, as are `learning_rate`, `dropout` and `validation_share`.
    """

    _kind = "surrogate"
    _joint_settings = {
        "modes": dict.fromkeys(("energy", "most_modes"), REQUIRED),
        "network": {"units": REQUIRED, "layers": 1},
        "extra_inputs": {"parameters": 0, "baseline": False},
        "network_training": dict.fromkeys(
            ("learning_rate", "dropout", "validation_share"), REQUIRED
        ),
    }

    def __init__(
        self,
        *,
        load_shape: tuple[int, int],
        load_dt: float,
        response_shape: tuple[int, int],
        response_dt: float,
        **settings: Unpack[SurrogateSettings],
    ) -> None:
        (load_steps, load_channels), (steps, channels) = load_shape, response_shape
        sizes = load_channels, load_steps, load_dt, channels, steps, response_dt
        self._own(call("surrogate_create", *sizes))
        self.configure(**settings)

    def configure(self, **settings: Unpack[SurrogateSettings]) -> None:
        """Changes settings. Those of the model's form discard its training, and keep its runs."""
        if "preset" in settings:
            self._settings.clear()
        self._settings["parameters"], self._settings["baseline"] = self._call("extra_inputs")
        self._configure(settings, SurrogateSettings.__annotations__)

    def _apply(self, name: str, settings: Mapping[str, Any]) -> None:
        if name != "load_map":
            super()._apply(name, settings)
        elif settings[name] is None:
            self._call("set_load_map", None, 0)
        else:
            channels = as_indices(name, settings[name])
            self._call("set_load_map", channels, channels.size)

    @property
    def shape(self) -> dict[str, Any]:
        """The keywords that make a surrogate for these histories."""
        load_channels, load_steps, load_dt, channels, steps, dt = self._call("shape")
        return {
            "load_shape": (load_steps, load_channels),
            "load_dt": load_dt,
            "response_shape": (steps, channels),
            "response_dt": dt,
        }

    @property
    def trained_form(self) -> str:
        """The form that training kept: "oscillators" or "equation"."""
        return str(self._call("trained_form"))

    @property
    def modes(self) -> int:
        """The response's modes, after training."""
        return int(self._call("reduction")[0])

    @property
    def wavelet_level(self) -> int:
        """The level in use, after training."""
        return int(self._call("reduction")[1])

    def _stimulus(
        self, load: ArrayLike, parameters: ArrayLike | None, baseline: ArrayLike | None
    ) -> tuple[Array, Array | None, Array | None]:
        return (
            as_array("load", load, self.shape["load_shape"]),
            as_optional_array("parameters", parameters, (self._call("extra_inputs")[0],)),
            as_optional_array("baseline", baseline, self.shape["response_shape"]),
        )

    def add_run(
        self,
        load: ArrayLike,
        response: ArrayLike,
        *,
        parameters: ArrayLike | None = None,
        baseline: ArrayLike | None = None,
    ) -> None:
        """Keeps a run, in compact form."""
        history = as_array("response", response, self.shape["response_shape"])
        self._call("add_run", *self._stimulus(load, parameters, baseline), history)

    def train(self) -> None:
        """Trains on all runs so far, going on from the last training if there was one."""
        self._call("train")

    def predict(
        self,
        load: ArrayLike,
        *,
        parameters: ArrayLike | None = None,
        baseline: ArrayLike | None = None,
    ) -> Array:
        """The response to a load."""
        stimulus = self._stimulus(load, parameters, baseline)
        return self._fill("predict", *stimulus, shape=self.shape["response_shape"])
