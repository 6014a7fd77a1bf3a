import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "bench" / "speed"))


@pytest.fixture(scope="session")
def native():
    from native import Native

    return Native()
