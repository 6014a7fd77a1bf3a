"""The Fortran modules against the headers, and against the library that MFSS_LIBRARY names."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
HEADERS = HERE.parents[1] / "include" / "mfss"
BINDING = HERE.parents[1] / "lib" / "bindings" / "fortran"
LIBRARY = Path(os.environ["MFSS_LIBRARY"]).resolve()
GFORTRAN = ["gfortran", "-std=f2018", "-Wall", "-Wextra", "-Wno-unused-dummy-argument", "-Werror"]


def output_of(*command, cwd=None):
    return subprocess.run(command, cwd=cwd, stdout=subprocess.PIPE, text=True, check=True).stdout


def drift(headers):
    command = [sys.executable, BINDING / "generate.py", "--check", "--headers", headers]
    return subprocess.run(command, capture_output=True, text=True)


def test_modules_match_the_headers():
    checked = drift(HEADERS)
    assert checked.returncode == 0, checked.stderr


@pytest.mark.parametrize(
    ("old", "new"), [("size_t runs", "double runs"), ("MFSS_METHOD_GSS = 3", "MFSS_METHOD_GSS = 9")]
)
def test_changed_header_is_noticed(tmp_path, old, new):
    header = shutil.copytree(HEADERS, tmp_path / "mfss") / "estimator.h"
    header.write_text(header.read_text().replace(old, new))
    checked = drift(header.parent)
    assert checked.returncode != 0 and "drifted" in checked.stderr


def test_every_exported_function_is_bound():
    exported = re.findall(r" T (mfss_\w+)", output_of("nm", "-D", "--defined-only", LIBRARY))
    bound = re.findall(r'name="(mfss_\w+)"', (BINDING / "mfss.f90").read_text())
    assert sorted(bound) == sorted(exported)


def test_calls(tmp_path):
    sources = BINDING / "mfss.f90", BINDING / "mfss_mpi.f90", HERE / "calls.f90"
    output_of(
        *GFORTRAN, "-fcheck=all", *sources, LIBRARY, f"-Wl,-rpath,{LIBRARY.parent}", cwd=tmp_path
    )
    done = subprocess.run(["./a.out"], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "all held\n", done.stderr
    assert done.returncode != 0 and "ERROR STOP" in done.stderr and "order is 99" in done.stderr


def test_means_levels_and_designs(tmp_path):
    sources = BINDING / "mfss.f90", HERE / "estimands.f90"
    output_of(
        *GFORTRAN, "-fcheck=all", *sources, LIBRARY, f"-Wl,-rpath,{LIBRARY.parent}", cwd=tmp_path
    )
    assert output_of("./a.out", cwd=tmp_path) == "all held\n"


def test_each_thread_reads_its_own_message(tmp_path):
    sources = BINDING / "mfss.f90", HERE / "threads.f90"
    output_of(
        *GFORTRAN, "-fopenmp", *sources, LIBRARY, f"-Wl,-rpath,{LIBRARY.parent}", cwd=tmp_path
    )
    assert output_of("./a.out", cwd=tmp_path).split() == ["2", "0"]
