"""Programs built against an installed prefix alone."""

import json
import math
import re
import shutil
from statistics import NormalDist

import pytest
from outside import ROOT

FIRST_PROGRAM = ROOT / "tests" / "install" / "first_program.c"
EXAMPLES = ROOT / "examples"


def read_answer(folder):
    result = json.loads((folder / "shear_frame.json").read_text())
    return [result["limits"][0][key] for key in ("name", "probability", "cov", "low", "high")]


def answer_of(prefix, language, source, folder, static=False):
    prefix.run(prefix.build(language, shutil.copy(source, folder), folder, static), cwd=folder)
    return read_answer(folder)


@pytest.fixture(scope="module")
def answer_from_c(prefix, tmp_path_factory):
    answer = answer_of(prefix, "c", FIRST_PROGRAM, tmp_path_factory.mktemp("c"))
    assert 0 < answer[3] < answer[1] < answer[4] < 0.1
    return answer


@pytest.mark.parametrize(
    ("language", "source"),
    [("cpp", FIRST_PROGRAM), ("fortran", EXAMPLES / "fortran" / "shear_frame.f90")],
    ids=["cpp", "fortran"],
)
def test_static_program_gives_the_answer_of_c(prefix, answer_from_c, tmp_path, language, source):
    """The docs' programs link the shared library from these languages."""
    assert answer_of(prefix, language, source, tmp_path, static=True) == answer_from_c


def test_python_gives_the_answer_of_c(prefix, answer_from_c, tmp_path):
    prefix.run_python(EXAMPLES / "python" / "shear_frame.py", cwd=tmp_path)
    assert read_answer(tmp_path) == answer_from_c


def test_cpp_links_mpi_through_pkg_config_alone(prefix, tmp_path):
    source = tmp_path / "with_mpi.cpp"
    source.write_text("#include <mfss/mpi.h>\nint main() { return *mfss_version() != '1'; }\n")
    options = prefix.flags("--cflags", "--libs", module="mfss-mpi")
    prefix.run("c++", source, *options, cwd=tmp_path)
    prefix.run(tmp_path / "a.out", cwd=tmp_path)


def cantilever_probability():
    """A product of powers of log-normal variables is log-normal."""
    mean, variance = math.log(4 * 3**3 / 0.1), 0.0
    for power, own_mean, cov in (1, 20e3, 0.3), (-1, 200e9, 0.05), (-3, 0.2, 0.02):
        own_variance = math.log1p(cov**2)
        mean += power * (math.log(own_mean) - own_variance / 2)
        variance += power**2 * own_variance
    return 1 - NormalDist(mean, math.sqrt(variance)).cdf(math.log(0.033))


@pytest.mark.parametrize("static", [False, True])
def test_cmake_example(prefix, tmp_path, static):
    source = shutil.copytree(EXAMPLES / "cpp", tmp_path / "source")
    options = f"-DMFSS_STATIC={static}", "-DCMAKE_CXX_FLAGS=-Wall -Wextra -Werror"
    prefix.run("cmake", "-G", "Ninja", "-S", source, *options, cwd=tmp_path)
    prefix.run("cmake", "--build", ".", cwd=tmp_path)
    prefix.check_linking(tmp_path / "cantilever", static)
    printed = re.search(r": (\S+) \(", prefix.run("./cantilever", cwd=tmp_path))
    assert float(printed[1]) == pytest.approx(cantilever_probability(), rel=0.4)
