"""OpenFAST's binary output."""

import io

import numpy as np

from .._arrays import Array
from .text_files import Unreadable

# The file's first number says how the rest is laid out.
_PACKED_TIMES, _EVEN_TIMES, _NOT_PACKED, _OWN_NAME_LENGTH = 1, 2, 3, 4


def read_outb(data: bytes) -> tuple[list[str], Array]:
    """The channels' names and their values, (steps, channels). The time is the first."""
    stream = io.BytesIO(data)

    def take(size: int) -> bytes:
        if not 0 <= size <= len(data) - stream.tell():
            raise Unreadable("it ends too soon for an OpenFAST binary file")
        return stream.read(size)

    def values(kind: str, count: int = 1) -> Array:
        return np.frombuffer(take(count * np.dtype(kind).itemsize), kind).astype(float)

    layout = int(values("<i2")[0])
    if layout not in (_PACKED_TIMES, _EVEN_TIMES, _NOT_PACKED, _OWN_NAME_LENGTH):
        raise Unreadable(f"it is not an OpenFAST binary file: its layout would be {layout}")
    length = int(values("<i2")[0]) if layout == _OWN_NAME_LENGTH else 10
    channels, steps = map(int, values("<i4", 2))
    if min(channels, length) < 1 or steps < 0:
        raise Unreadable("its counts of channels and steps are damaged")
    first, second = values("<f8", 2)
    if layout != _NOT_PACKED:
        slopes, offsets = values("<f4", channels), values("<f4", channels)
    take(int(values("<i4")[0]))  # the description
    names = [take(length).decode("latin-1").strip() for _ in range(channels + 1)]
    take(length * (channels + 1))  # the units

    with np.errstate(all="ignore"):
        packed_times = values("<i4", steps) if layout == _PACKED_TIMES else None
        if layout == _NOT_PACKED:
            table = values("<f8", steps * channels).reshape(steps, channels)
        else:
            table = (values("<i2", steps * channels).reshape(steps, channels) - offsets) / slopes
        if packed_times is None:
            times = first + second * np.arange(steps)
        else:
            times = (packed_times - second) / first
    return names, np.column_stack([times, table])
