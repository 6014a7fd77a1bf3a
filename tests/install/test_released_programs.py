"""The lessons and Python examples of each release, as they were, on the present library."""

import json

import pytest
from outside import ROOT

RELEASES = ROOT / "tests" / "compatibility"


def programs(pattern):
    return pytest.mark.parametrize(
        "program", sorted(RELEASES.glob(pattern)), ids=lambda path: str(path.relative_to(RELEASES))
    )


@programs("*/lessons/*.c")
def test_lesson(prefix, tmp_path, program):
    flags = prefix.flags("--cflags", "--libs")
    prefix.run("cc", "-O2", "-Werror", program, *flags, "-lm", "-o", "lesson", cwd=tmp_path)
    assert prefix.run(tmp_path / "lesson", cwd=tmp_path)


@programs("*/python/*.py")
def test_python_example(prefix, tmp_path, program):
    assert prefix.run_python(program, cwd=tmp_path)


@programs("*/opensees/study.py")
def test_opensees_example(prefix, tmp_path, program):
    prefix.run_python(program, "--small", "--processes=2", cwd=tmp_path)
    result = json.loads((tmp_path / "opensees_small.json").read_text())
    assert result["high_fidelity_runs"] == 40


@programs("*/opensees/risk.py")
def test_opensees_risk_example(prefix, tmp_path, program):
    """With a smaller budget than its own, which would take minutes."""
    for source in program.parent.iterdir():
        if source.is_file():
            (tmp_path / source.name).write_text(source.read_text().replace("=300", "=60"))
    assert "collapse in 50 years" in prefix.run_python(program.name, cwd=tmp_path)
