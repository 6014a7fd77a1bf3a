"""The recurrent network by itself."""

from collections.abc import Callable, Mapping
from typing import Any, Literal, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_array
from ._callbacks import Callbacks, call_user
from ._native import Stored, call
from ._progress import Progress


class GruSettings(TypedDict, total=False):
    seed: int
    threads: int
    epochs: int
    batch_size: int
    learning_rate: float | tuple[float, float]
    clipping: float
    dropout: float
    weight_decay: float
    validation_share: float
    patience: int


class Gru(Stored):
    """A stacked GRU with a dense output, whose weights are in PyTorch's order.

    Sequences are (sequences, steps, channels). The settings are those of mfss/gru.h;
    `learning_rate` is one rate, or the first and the last.
    """

    _kind = "gru"
    _joint_settings = {"validation": {"validation_share": 0.0, "patience": 0}}

    def __init__(
        self,
        *,
        inputs: int,
        units: int,
        outputs: int,
        layers: int = 1,
        **settings: Unpack[GruSettings],
    ) -> None:
        self._own(call("gru_create", inputs, units, layers, outputs))
        self.configure(**settings)
        self.initialize()

    def configure(self, **settings: Unpack[GruSettings]) -> None:
        """Changes settings."""
        self._configure(settings, GruSettings.__annotations__)

    def _apply(self, name: str, settings: Mapping[str, Any]) -> None:
        if name == "learning_rate":
            rate = settings[name]
            first, last = rate if np.ndim(rate) else (rate, rate)
            self._call("set_learning_rate", first, last)
        else:
            super()._apply(name, settings)

    @property
    def shape(self) -> dict[str, int]:
        """The keywords that make a network of this size."""
        return dict(zip(("inputs", "units", "layers", "outputs"), self._call("shape"), strict=True))

    def initialize(self, start: Literal["pytorch", "long_memory"] = "pytorch") -> None:
        """Draws new weights from the seed. Long sequences train faster from "long_memory"."""
        self._call("initialize", start)

    @property
    def weights(self) -> Array:
        """A read-only copy of all weights, in one array. Assign to it to set them."""
        weights = self._fill("weights", shape=(self._call("weight_count"),))
        weights.flags.writeable = False
        return weights

    @weights.setter
    def weights(self, weights: ArrayLike) -> None:
        array = as_array("weights", weights, (self._call("weight_count"),))
        self._call("set_weights", array, array.size)

    @property
    def losses(self) -> Array:
        """The last training's loss and validation loss, (epochs, 2)."""
        epochs = range(self._call("epoch_count"))
        return np.array([self._call("epoch_loss", epoch) for epoch in epochs]).reshape(-1, 2)

    def _sequences(self, inputs: ArrayLike) -> tuple[Array, tuple[int, int, int]]:
        """The inputs, and the shape of their outputs."""
        array = as_array("inputs", inputs, ("sequences", "steps", self.shape["inputs"]))
        return array, (array.shape[0], array.shape[1], self.shape["outputs"])

    def _examples(self, inputs: ArrayLike, targets: ArrayLike) -> tuple[int, int, Array, Array]:
        array, shape = self._sequences(inputs)
        return shape[0], shape[1], array, as_array("targets", targets, shape)

    def train(
        self,
        inputs: ArrayLike,
        targets: ArrayLike,
        *,
        progress: Callable[[Progress], object] | None = None,
    ) -> None:
        """Lowers the mean squared error. After an error or Ctrl-C the weights are as before."""

        def report(done: int, total: int) -> None:
            if progress:
                call_user(progress, Progress("training", done, total))

        examples, callbacks = self._examples(inputs, targets), Callbacks()
        self._call("set_progress", callbacks.add("mfss_gru_progress_callback", report), None)
        self._callbacks = callbacks  # the network points to it until the next training
        with callbacks.watch():
            self._call("train", *examples)

    def gradient(self, inputs: ArrayLike, targets: ArrayLike) -> tuple[float, Array]:
        """The mean squared error without dropout, and its gradient in the order of the weights."""
        loss, examples = np.empty(1), self._examples(inputs, targets)
        gradient = self._fill("gradient", *examples, loss, shape=(self._call("weight_count"),))
        return float(loss[0]), gradient

    def predict(self, inputs: ArrayLike) -> Array:
        """The outputs, (sequences, steps, outputs). Each sequence starts from a zero state."""
        array, shape = self._sequences(inputs)
        return self._fill("predict", shape[0], shape[1], array, shape=shape)
