"""These tests use the package in this checkout, with the library that MFSS_LIBRARY names."""

import os
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
os.environ["PYTHONPATH"] = str(HERE.parents[1] / "lib" / "bindings" / "python")
sys.path[:0] = [os.environ["PYTHONPATH"], str(HERE)]


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def mfss_command(capsys, monkeypatch):
    """Runs the command in this process. Gives what it printed, once its status is as expected."""
    from mfss._programs.command import main

    monkeypatch.setattr("signal.signal", lambda *_: None)

    def run(*words, status=0):
        actual = main([str(word) for word in words])
        printed = "".join(capsys.readouterr())
        assert actual == status, printed
        return printed

    return run
