"""Python's keywords and the reference page are made from the one table."""

import subprocess
import sys
from pathlib import Path

GENERATOR = Path(__file__).parents[2] / "lib/bindings/python/generate_settings.py"


def test_what_is_generated_is_up_to_date():
    checked = subprocess.run([sys.executable, GENERATOR, "--check"], capture_output=True, text=True)
    assert checked.returncode == 0, checked.stderr
