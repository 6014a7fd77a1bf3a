"""The tarball, the meson subproject and the Python package, each made from the last commit.

Only their building is tested here, so they are built without optimisation.
"""

import json
import shutil
import sys
import zipfile

import pytest
from outside import ROOT, run

UNOPTIMISED = "-Doptimization=0"
STUDY = """
import math, sys, mfss

problem = mfss.Problem()
problem.add_normal_inputs(2)
problem.set_stratification_variable(lambda samples: samples.inputs[:, 0], vectorized=True)
problem.set_high_fidelity(lambda sample: sample.inputs @ [0.96, 0.28], channels=1)
problem.add_above_limit("sum", channel=0, threshold=2.5)
settings = {"budget": 60, "phase_one_samples": 20_000, "study_file": "sum.mfss", "progress": True}
result = mfss.Estimator(problem, **settings).run()
low, high = result[0].interval(0.999)
assert low < math.erfc(2.5 / math.sqrt(2)) / 2 < high
print(*{line.split()[-1] for line in open("/proc/self/maps") if "libmfss" in line})
"""
HOST = """
project('host', 'c')
libm = meson.get_compiler('c').find_library('m')
executable('host', 'first_program.c', dependencies: [dependency('mfss', fallback: 'mfss'), libm])
executable('version', 'version.c', dependencies: dependency('mfss'))
"""
VERSION = "#include <mfss/mfss.h>\n#include <stdio.h>\nint main(void) { puts(mfss_version()); }\n"


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clone")
    run("git", "clone", "--quiet", ROOT, folder, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def release(clone, tmp_path_factory):
    """The unpacked tarball of `meson dist`."""
    build, unpacked = tmp_path_factory.mktemp("dist"), tmp_path_factory.mktemp("release")
    run("meson", "setup", build, "-Dexamples=false", "-Dtests=disabled", cwd=clone)
    run("meson", "dist", "--no-tests", "--formats=gztar", cwd=build)
    run("tar", "xf", next(build.glob("meson-dist/*.tar.gz")), cwd=unpacked)
    return next(unpacked.iterdir())


def test_tarball_has_all_that_a_build_needs(release, tmp_path):
    """The next test compiles it."""
    run("meson", "setup", tmp_path, cwd=release)
    paths = json.loads(run("meson", "introspect", "--installed", cwd=tmp_path)).values()
    installed = {path.rsplit("/", 1)[-1] for path in paths}
    assert {"libmfss.so.1", "libmfss.a", "mfss", "mfss.h", "mfss.f90", "mfss.pc"} <= installed


def test_meson_subproject(release, tmp_path):
    shutil.copytree(release, tmp_path / "subprojects" / "mfss")
    shutil.copy(ROOT / "tests" / "install" / "first_program.c", tmp_path)
    (tmp_path / "meson.build").write_text(HOST)
    (tmp_path / "version.c").write_text(VERSION)
    run("meson", "setup", "build", UNOPTIMISED, "--force-fallback-for=mfss", cwd=tmp_path)
    run("ninja", "-C", "build", "host", "version", cwd=tmp_path)
    assert f"mfss-{run('build/version', cwd=tmp_path).strip()}" == release.name


def pip(*arguments, python=sys.executable, cwd):
    run(sys.executable, "-m", "pip", "--python", python, *arguments, cwd=cwd)


def test_wheel_from_a_git_url(clone, tmp_path):
    options = "--no-deps", "--no-cache-dir", f"--config-settings=setup-args={UNOPTIMISED}"
    pip("wheel", *options, f"git+file://{clone}", cwd=tmp_path)
    [wheel] = tmp_path.glob("mfss-*.whl")
    names = zipfile.ZipFile(wheel).namelist()
    assert "mfss/py.typed" in names and all(name.startswith(("mfss/", "mfss-")) for name in names)

    run(sys.executable, "-m", "venv", "--without-pip", "venv", cwd=tmp_path)
    python = tmp_path / "venv" / "bin" / "python"
    pip("install", "--no-compile", wheel, python=python, cwd=tmp_path)
    [library] = run(python, "-c", STUDY, cwd=tmp_path).split()
    assert library.startswith(str(tmp_path / "venv"))
    assert "60 done" in run(python.with_name("mfss"), "status", "sum.mfss", cwd=tmp_path)
