"""The shared library through ctypes, with prototypes read from its headers.

Peer tests and benchmarks use this in place of the `mfss` package, so that they see the C calls
alone, and in whichever build MFSS_LIBRARY names.
"""

import ctypes
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

HEADERS = Path(__file__).resolve().parents[2] / "include" / "mfss"
SCALARS = {"size_t": ctypes.c_size_t, "uint64_t": ctypes.c_uint64, "double": ctypes.c_double}


def _ctype(declaration: str) -> Any:
    if "char *" in declaration and "**" not in declaration:
        return ctypes.c_char_p
    kind = declaration.split()[0]
    if "*" in declaration or kind.endswith(("_callback", "_function")):
        return ctypes.c_void_p
    return SCALARS.get(kind, ctypes.c_int)


def _argument(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        if not value.flags.c_contiguous or value.dtype not in (np.float64, np.uintp):
            raise TypeError("arrays must be C-contiguous, of double or size_t")
        return value.ctypes.data
    return value.encode() if isinstance(value, str) else value


class Native:
    """`native.pod_fit(...)` calls `mfss_pod_fit`, takes NumPy arrays, and raises on a status."""

    def __init__(self) -> None:
        self.library = ctypes.CDLL(os.environ["MFSS_LIBRARY"])
        text = " ".join(header.read_text() for header in sorted(HEADERS.glob("*.h")))
        found = re.findall(r"^MFSS_API ([^;(]+?)\bmfss_(\w+)\(([^;]*)\);", text, re.MULTILINE)
        self.prototypes = {name: (returns, parameters) for returns, name, parameters in found}

    def __getattr__(self, name: str) -> Callable[..., Any]:
        returns, parameters = self.prototypes[name]
        function = getattr(self.library, "mfss_" + name)
        function.restype = _ctype(returns)
        function.argtypes = [_ctype(p) for p in parameters.split(",") if p != "void"]

        def call(*arguments: Any) -> Any:
            value = function(*map(_argument, arguments))
            if returns.strip() == "mfss_status" and value != 0:
                raise RuntimeError(self.last_error().decode())
            return value

        setattr(self, name, call)
        return call

    def new(self, name: str, *arguments: Any) -> ctypes.c_void_p:
        """Calls a function whose last argument receives a handle, and returns the handle."""
        handle = ctypes.c_void_p()
        getattr(self, name)(*arguments, ctypes.byref(handle))
        return handle
