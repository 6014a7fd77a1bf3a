import functools
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import mfss
import numpy as np
from mfss._programs.study import Study

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"

BRACKET = """\
title = "Bracket"
budget = 40

[inputs]
load     = { kind = "gumbel", mean = 100, deviation = 25, unit = "kN" }
strength = { kind = "lognormal", mean = 250, deviation = 20, unit = "kN" }

[solver]
command = "sh solve.sh"
templates = ["model.inp"]
files = ["solve.sh"]
time_limit = 600

[outputs]
usage = { file = "out.txt", column = 1 }

[[limits]]
name = "overload"
kind = "above"
output = "usage"
threshold = 1.0
"""
DIVIDE = """awk '{ printf "%.17g\\n", $1 / $2 }' model.inp >out.txt\n"""


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return Path(name)


def edit(name, *changes):
    """Each change is a text that must be there, followed by what replaces it."""
    text = Path(name).read_text()
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text, old
        text = text.replace(old, new, 1)
    return write(name, text)


def bracket(*changes, script=DIVIDE):
    write("model.inp", "@load@ @strength@\n")
    write("solve.sh", script)
    return edit(write("bracket.toml", BRACKET), *changes)


def example(name):
    """A copy of an example's folder, with the hazard file at the same place beside it."""
    for folder in ("opensees", f"programs/{name}"):
        shutil.copytree(
            EXAMPLES / folder, folder, ignore=shutil.ignore_patterns("*.mfss*", "*.runs")
        )
    return next(Path("programs", name).glob("*.toml"))


def solve_once(path, **inputs):
    """The response to the file's first sample, with these inputs changed."""
    study = Study(Path(path))
    values = study.problem.draw_inputs(1)[0]
    for name, value in inputs.items():
        values[study.inputs[name]] = value
    return study.problem.solve(study.problem.sample(values))


def script_program(script, **keys):
    write("solve.sh", script)
    keys = {"outputs": {"y": {"file": "out.txt"}}, "inputs": ["x"], "waits": [], **keys}
    return mfss.Program("sh solve.sh", templates="solve.sh", **keys)


def sample(*inputs, **fields):
    return mfss.Sample(inputs=np.array(inputs or [1.0]), **fields)


# A shell's background jobs ignore it. This is bound now, as a fixture replaces signal.signal.
HEED_CONTROL_C = functools.partial(signal.signal, signal.SIGINT, signal.SIG_DFL)


def start(*words, **options):
    """The command, in a session of its own as under a terminal."""
    return subprocess.Popen(
        [sys.executable, "-m", "mfss", *map(str, words)],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        preexec_fn=HEED_CONTROL_C,
        **options,
    )


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_alive(pid):
    try:
        return Path(f"/proc/{int(pid)}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def lines_of(name):
    return Path(name).read_text().splitlines() if Path(name).exists() else []
