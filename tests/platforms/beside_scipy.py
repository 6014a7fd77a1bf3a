"""A study with the surrogate, whose solver uses NumPy's and SciPy's own OpenBLAS. Python's
own SQLite queries its file meanwhile. Then `mfss run` studies a program."""

import contextlib
import os
import sqlite3
import subprocess
import sys
import threading
from importlib import metadata
from pathlib import Path

import mfss
import numpy as np
from scipy import linalg, stats

assert os.confstr("CS_GNU_LIBC_VERSION") == "glibc 2.28"
COMMAND = Path(__file__).parent / "bin" / "mfss"
STEPS = 64
IMPULSES = linalg.toeplitz(
    np.sin(0.4 * np.arange(STEPS)) * 0.95 ** np.arange(STEPS), np.zeros(STEPS)
)
DEVIATION = np.linalg.norm(IMPULSES[-1])

problem = mfss.Problem()
problem.add_normal_inputs(STEPS)
problem.set_load(lambda sample: sample.inputs, channels=1, steps=STEPS, dt=0.1)
problem.set_high_fidelity(
    lambda sample: linalg.solve(np.eye(STEPS), IMPULSES @ sample.load),
    channels=1,
    steps=STEPS,
    dt=0.1,
)
problem.add_final_limit("last", channel=0, threshold=3 * DEVIATION)
answers, ended = [], threading.Event()


def watch():
    while not ended.wait(0.0005):
        with (
            contextlib.closing(sqlite3.connect("/tmp/study.mfss")) as client,
            contextlib.suppress(sqlite3.OperationalError),  # there are no tables at first
        ):
            answers.append(client.execute("SELECT count(*) FROM runs WHERE state = 1").fetchone())


watcher = threading.Thread(target=watch, daemon=True)
watcher.start()
with mfss.Estimator(problem, budget=100, study_file="/tmp/study.mfss") as estimator:
    low, high = estimator.run()[0].interval(0.999)
assert watcher.is_alive()
ended.set()
watcher.join()
assert answers == sorted(answers) and len(set(answers)) > 1
assert low < 2 * stats.norm.sf(3) < high < 2 * low

assert "100 done" in subprocess.check_output(
    [sys.executable, COMMAND, "status", "/tmp/study.mfss"], text=True
)

Path("/tmp/echo.py").write_text("import sys\nopen('out.txt', 'w').write(sys.argv[1])\n")
Path("/tmp/echo.toml").write_text(f"""
budget = 30
inputs.x = {{ kind = "normal", mean = 0, deviation = 1 }}
solver.command = "{sys.executable} -S /tmp/echo.py @x@"
outputs.y = {{ file = "out.txt", column = 1 }}
limits = [{{ name = "high", kind = "above", output = "y", threshold = 2.0 }}]
""")
subprocess.run([sys.executable, COMMAND, "run", "/tmp/echo.toml"], check=True)
low, high = mfss.read_study("/tmp/echo.mfss")[0].interval(0.999)
assert 0.002 < low < stats.norm.sf(2) < high < 0.2

described = metadata.metadata("mfss")
assert {"MIT", "GPL-2.0-or-later", "BSD-3-Clause"} < set(described["License-Expression"].split())
assert "GPL-2" in described.get_all("License-File")
print("The wheel works.")
