"""Builds and runs programs as a user would, with no way back to the checkout."""

import os
import shlex
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
WARNINGS = ["-Wall", "-Wextra", "-pedantic", "-Werror"]
COMPILERS = {
    "c": ["cc", "-std=c99", *WARNINGS, "-Wno-unused-parameter"],
    "cpp": ["c++", "-std=c++17", *WARNINGS, "-Wno-unused-parameter"],
    "fortran": ["gfortran", "-std=f2018", *WARNINGS, "-Wno-unused-dummy-argument"],
}
LEADS_BACK = {"PYTHONPATH", "MFSS_LIBRARY", "LD_LIBRARY_PATH", "PKG_CONFIG_PATH"}


def run(*command, cwd, **variables):
    """The command's output. It must succeed."""
    environment = {name: value for name, value in os.environ.items() if name not in LEADS_BACK}
    done = subprocess.run(
        command, cwd=cwd, env=environment | variables, capture_output=True, text=True, timeout=900
    )
    assert done.returncode == 0, f"{shlex.join(map(str, command))}\n{done.stdout}{done.stderr}"
    return done.stdout


class Prefix:
    """An installed libmfss."""

    def __init__(self, libdir):
        self.libdir = libdir
        # The checkout's package, on this prefix's library.
        self.python_variables = {
            "PYTHONPATH": str(ROOT / "lib" / "bindings" / "python"),
            "MFSS_LIBRARY": str(libdir / "libmfss.so.1"),
        }

    def run(self, *command, cwd):
        libdir = str(self.libdir)
        return run(*command, cwd=cwd, PKG_CONFIG_PATH=f"{libdir}/pkgconfig", LD_LIBRARY_PATH=libdir)

    def flags(self, *options, module="mfss"):
        return shlex.split(self.run("pkg-config", *options, module, cwd=self.libdir))

    def build(self, language, source, folder, static=False):
        """Compiles one source file with the commands that the docs give."""
        if language == "fortran":
            before = self.flags("--variable=fortran_module")
        else:
            before = [*self.flags("--cflags"), "-x", {"c": "c", "cpp": "c++"}[language]]
        libraries = self.flags("--libs", *["--static"] * static)
        if static:
            libraries[libraries.index("-lmfss")] = "-l:libmfss.a"
        # Without contraction, the same arithmetic gives the same bits in every language.
        options = ["-O2", "-ffp-contract=off", "-o", "program"]
        self.run(*COMPILERS[language], *options, *before, source, *libraries, cwd=folder)
        self.check_linking(folder / "program", static)
        return folder / "program"

    def check_linking(self, program, static):
        loaded = self.run("ldd", program, cwd=program.parent)
        assert "libmfss" not in loaded if static else f"{self.libdir}/libmfss.so.1" in loaded

    def run_python(self, *arguments, cwd):
        return run(sys.executable, *arguments, cwd=cwd, **self.python_variables)
