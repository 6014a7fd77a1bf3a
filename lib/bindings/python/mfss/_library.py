"""Loads libmfss through cffi, with the declarations of its own headers."""

import functools
import os
import re
from pathlib import Path
from typing import Any

import cffi


def _locate() -> tuple[Path, str]:
    """A wheel holds its headers and library. In a checkout, MFSS_LIBRARY names the library."""
    package = Path(__file__).resolve().parent
    if (package / "libmfss.so").exists():
        return package / "include", str(package / "libmfss.so")
    if "MFSS_LIBRARY" not in os.environ:
        raise ImportError("install mfss with pip, or set MFSS_LIBRARY to a built libmfss.so")
    return package.parents[3] / "include" / "mfss", os.environ["MFSS_LIBRARY"]


def _declarations(folder: Path, header: str, seen: set[str]) -> str:
    """A header's plain C, after that of the headers that it includes."""
    if header in seen:
        return ""
    seen.add(header)
    text = (folder / header).read_text(encoding="utf-8")
    included = re.findall(r"#include <mfss/(.+)>", text)
    text = re.sub(r"/\*.*?\*/|#ifdef __cplusplus.*?#endif", "", text, flags=re.DOTALL)
    text = re.sub(r"^#.*|MFSS_API ", "", text, flags=re.MULTILINE)
    return "".join(_declarations(folder, name, seen) for name in included) + text


_headers, _path = _locate()
_text = _declarations(_headers, "mfss.h", set())
ffi: Any = cffi.FFI()
ffi.cdef(_text)
lib: Any = ffi.dlopen(_path)

# cffi keeps neither the names of parameters nor their `const`.
PARAMETERS: dict[str, list[str]] = {
    name: [part.strip() for part in inside.split(",") if part != "void"]
    for name, inside in re.findall(r"\bmfss_(\w+)\(([^)]*)\);", _text)
}


@functools.cache
def choices(enum: str) -> dict[str, int]:
    """An enum's values by their Python names: MFSS_METHOD_MONTE_CARLO is "monte_carlo"."""
    values: dict[int, str] = ffi.typeof(enum).elements
    prefix = os.path.commonprefix(list(values.values())).rfind("_") + 1
    return {name[prefix:].lower(): value for value, name in sorted(values.items())}


def choice_name(enum: str, value: int) -> str:
    return next(name for name, own in choices(enum).items() if own == value)
