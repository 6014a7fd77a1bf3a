"""These tests use the package in this checkout, with the library that MFSS_LIBRARY names."""

import os
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
FOLDERS = [str(HERE.parents[1] / "lib" / "bindings" / "python"), str(HERE)]

sys.path[:0] = FOLDERS
os.environ["PYTHONPATH"] = os.pathsep.join(FOLDERS)  # for the processes that tests start


@pytest.fixture
def write(tmp_path):
    def into_file(contents):
        data = contents if isinstance(contents, bytes) else contents.encode()
        (tmp_path / "file").write_bytes(data)
        return tmp_path / "file"

    return into_file
