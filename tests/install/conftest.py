"""Installs the finished build that MFSS_BUILD names to a temporary prefix."""

import os
import re
from pathlib import Path

import pytest
from outside import Prefix, run


@pytest.fixture(scope="session")
def prefix(tmp_path_factory):
    """A build has its prefix fixed, so the files are staged, and the .pc files told of it."""
    stage = tmp_path_factory.mktemp("prefix")
    build = Path(os.environ["MFSS_BUILD"]).resolve()
    run("meson", "install", "-C", build, "--no-rebuild", "--destdir", stage, cwd=stage)
    folder = next(stage.rglob("mfss.pc")).parent
    for module in folder.glob("*.pc"):
        module.write_text(re.sub("(?m)^prefix=", f"prefix={stage}", module.read_text()))
    return Prefix(folder.parent)
