"""A run behind a prefix such as `srun` or `sbatch --wait`.

The prefix is given a script, which applies the time limit and writes down how the solver ended. So
time in the queue does not count, and a job that was lost is told from a solver that failed.
"""

import os
import shlex
import threading
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

from .process import SECONDS_TO_TIDY_UP, Exit, starting

SCRIPT, STATUS = "mfss-job.sh", "mfss-job.status"
# A network file system may show another node's file this late.
SECONDS_FOR_FILES = 30.0
# What `timeout` exits with, if asking was enough and if it was not.
_TIMED_OUT = (124, 137)


def write_script(
    words: Sequence[str], log: Path, variables: Mapping[str, str], time_limit: float | None
) -> Path:
    if time_limit is not None:
        words = ["timeout", "-k", f"{SECONDS_TO_TIDY_UP:g}", f"{time_limit:f}", *words]
    lines = [
        "#!/bin/sh",
        f"cd {shlex.quote(str(log.parent))} || exit",
        *(f"export {shlex.quote(f'{name}={value}')}" for name, value in variables.items()),
        "mfss_start=$(date +%s)",
        f"{shlex.join(words)} </dev/null >>{shlex.quote(log.name)} 2>&1",
        f'echo "$? $(($(date +%s) - mfss_start))" >>{STATUS}',
    ]
    script = log.with_name(SCRIPT)
    with starting:
        script.write_bytes(os.fsencode("\n".join(lines) + "\n"))
    script.chmod(0o755)
    return script


def read_exit(
    folder: Path, prefix: Exit, time_limit: float | None, stop: threading.Event
) -> Exit | None:
    """None if the script did not come to its end. Of several tasks, the worst counts."""
    deadline = time.monotonic() + (SECONDS_FOR_FILES if prefix.status == 0 else 0)
    while True:
        text = (folder / STATUS).read_text() if STATUS in os.listdir(folder) else ""
        if text.endswith("\n"):
            break
        if time.monotonic() >= deadline or stop.wait(0.2):
            return None
    status, seconds = max(tuple(map(int, line.split())) for line in text.splitlines())
    is_late = time_limit is not None and seconds + 1 > time_limit
    return Exit(status, seconds, timed_out=is_late and status in _TIMED_OUT)
