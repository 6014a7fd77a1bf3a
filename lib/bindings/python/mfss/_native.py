"""Calls into the library: arguments in, outputs and exceptions out."""

import functools
import numbers
import operator
import os
import re
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple, NoReturn, Self

import numpy as np

from ._arrays import Array, refuse_mask
from ._errors import BY_STATUS, ArgumentError, Error, StateError
from ._library import PARAMETERS, choice_name, choices, ffi, lib

PathLike = str | os.PathLike[str]
REQUIRED: Any = object()


class Handle:
    """Owns a C handle, which is destroyed with it."""

    _kind: ClassVar[str]
    # C setters that take several values: each one's keywords, in order, with their defaults.
    _joint_settings: ClassVar[dict[str, dict[str, Any]]] = {}

    def _own(self, pointer: Any) -> None:
        self._pointer = pointer
        self._calls: dict[object, bool] = {}  # those under way, and whether each changes it
        self._settings: dict[str, Any] = {}

    @classmethod
    def _adopt(cls, pointer: Any) -> Self:
        made = cls.__new__(cls)
        made._own(pointer)
        return made

    def _call(self, name: str, *arguments: Any) -> Any:
        return call(f"{self._kind}_{name}", self, *arguments)

    def _fill(self, name: str, *arguments: Any, shape: tuple[int, ...]) -> Array:
        """Calls a function that ends with an output array and its length."""
        output = np.empty(shape)
        self._call(name, *arguments, output, output.size)
        return output

    def _configure(self, settings: Mapping[str, Any], known: Mapping[str, Any]) -> None:
        """Applies settings in the order of `known`, whatever the order of the keywords."""
        for name in settings.keys() - known.keys():
            raise TypeError(f"{name!r} is not a setting; there are {', '.join(known)}")
        for name in known:
            if name in settings:
                self._apply(name, settings)

    def _apply(self, name: str, settings: Mapping[str, Any]) -> None:
        setter, defaults = next(
            (joint for joint in self._joint_settings.items() if name in joint[1]),
            (name, {name: REQUIRED}),
        )
        given = {**defaults, **self._settings, **settings}
        values = {key: given[key] for key in defaults}
        if any(value is REQUIRED for value in values.values()):
            raise TypeError(f"give these settings together: {', '.join(values)}")
        try:
            self._call("set_" + setter, *values.values())
        except (TypeError, ArgumentError) as error:
            raise type(error)(f"setting {' or '.join(values)}: {error}") from None
        self._settings.update(values)

    def __reduce__(self) -> NoReturn:
        raise TypeError(f"an mfss.{type(self).__name__} cannot be pickled or copied")


class Stored(Handle):
    """A handle that has a file format."""

    def save(self, path: PathLike) -> None:
        """Writes it to a file, which C and Fortran programs can load too."""
        self._call("save", path)

    @classmethod
    def load(cls, path: PathLike) -> Self:
        """Reads what `save` wrote."""
        return cls._adopt(call(f"{cls._kind}_load", path))


class _Parameter(NamedTuple):
    name: str
    ctype: Any
    changes: bool


@functools.cache
def _prototype(name: str) -> tuple[Any, Any, list[_Parameter]]:
    function = getattr(lib, "mfss_" + name)
    ctype = ffi.typeof(function)
    parameters = [
        _Parameter(re.split(r"\W", text)[-1], own, not text.startswith("const"))
        for text, own in zip(PARAMETERS[name], ctype.args, strict=True)
    ]
    return function, ctype.result, parameters


def as_count(name: str, value: Any) -> int:
    try:
        count = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if not 0 <= count < 2**64:
        raise ArgumentError(f"{name} is {count}; it must be from 0 to 2**64 - 1")
    return count


def as_input(which: slice | int) -> int:
    """The number of one input, from the slice that adding it gave."""
    if not isinstance(which, slice):
        return as_count("input", which)
    if which.stop != (which.start or 0) + 1:
        raise ArgumentError(f"{which} is not a single input")
    return as_count("input", which.start or 0)


def _as_text(name: str, value: Any) -> bytes:
    if name != "path" and not isinstance(value, str):
        raise TypeError(f"{name} must be a string, not {value!r}")
    text = os.fsencode(value) if name == "path" else value.encode()
    if b"\0" in text:
        raise ArgumentError(f"{name} holds a null character")
    return text


def _as_scalar(name: str, ctype: Any, value: Any) -> Any:
    if ctype.kind == "enum":
        known = choices(ctype.cname)
        if value not in known:
            raise ArgumentError(f"{name} is {value!r}; it must be one of {', '.join(known)}")
        return known[value]
    if ctype.cname == "double":
        if not isinstance(value, numbers.Real) and not hasattr(value, "__array__"):
            raise TypeError(f"{name} must be a number, not {value!r}")
        refuse_mask(name, value)
        return float(value)
    return bool(value) if ctype.cname == "int" else as_count(name, value)


def _to_c(parameter: _Parameter, value: Any) -> Any:
    name, ctype, _ = parameter
    if ctype.kind in ("primitive", "enum"):
        return _as_scalar(name, ctype, value)
    if ctype.cname == "char *":
        return _as_text(name, value)
    if isinstance(value, ffi.CData):
        return value
    if ctype.kind == "pointer" and ctype.item.kind == "struct":
        kind = ctype.item.cname.split("mfss_")[-1]
        if not isinstance(value, Handle) or value._kind != kind:
            expected = kind.title().replace("_", "")
            raise TypeError(f"expected an mfss.{expected}, not {type(value).__name__}")
        if value._pointer is None:
            raise StateError(f"the {kind} is closed")
        return value._pointer
    return ffi.NULL if value is None else ffi.from_buffer(ctype.item.cname + "[]", value)


def _from_c(ctype: Any, value: Any) -> Any:
    if ctype.kind == "enum":
        return choice_name(ctype.cname, value)
    if ctype.cname == "char *":
        return ffi.string(value).decode(errors="replace")
    if ctype.kind == "pointer":
        return ffi.gc(value, getattr(lib, f"{ctype.item.cname.split()[-1]}_destroy"))
    return bool(value) if ctype.cname == "int" else value


def _call_alone(function: Any, given: list[tuple[_Parameter, Any]], outputs: list[Any]) -> Any:
    """With the GIL released, nothing else keeps two threads from changing one handle."""
    token = object()
    handles = [(value, own.changes) for own, value in given if isinstance(value, Handle)]
    try:
        for handle, changes in handles:
            handle._calls[token] = changes
            under_way = list(handle._calls.values())
            if len(under_way) > 1 and any(under_way):
                raise StateError(f"the {handle._kind} is in use by another call")
        return function(*(_to_c(*pair) for pair in given), *outputs)
    finally:
        for handle, _ in handles:
            handle._calls.pop(token, None)


def call(name: str, *arguments: Any) -> Any:
    """Calls mfss_<name>. The parameters left over are outputs, and their values are returned."""
    function, returns, parameters = _prototype(name)
    outputs = [ffi.new(parameter.ctype) for parameter in parameters[len(arguments) :]]
    given = list(zip(parameters[: len(arguments)], arguments, strict=True))
    value = _call_alone(function, given, outputs)
    if returns.cname != "mfss_status":
        return _from_c(returns, value)
    if value != 0:
        message = ffi.string(lib.mfss_last_error()).decode(errors="replace")
        raise BY_STATUS.get(choice_name("mfss_status", value), Error)(message)
    values = tuple(_from_c(ffi.typeof(output).item, output[0]) for output in outputs)
    return values[0] if len(values) == 1 else values
