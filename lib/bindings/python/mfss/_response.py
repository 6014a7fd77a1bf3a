"""What a solver returns."""

from dataclasses import KW_ONLY, dataclass

from numpy.typing import ArrayLike


@dataclass(frozen=True, eq=False)
class Response:
    """A history with the solver's own times, or with scalar outputs beside it.

    Return it from a solver, hand it to `tell`, or raise Collapsed with it.
    """

    history: ArrayLike
    """(steps, channels)."""
    _: KW_ONLY
    times: ArrayLike | None = None
    """Of each step, however uneven. They must reach the last step that is due."""
    scalars: ArrayLike | None = None
    """As many as `set_high_fidelity` was told of. A collapse needs none."""


ResponseLike = ArrayLike | Response
