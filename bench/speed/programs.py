"""Running one of the build's programs, and what that cost."""

import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

BUILD = Path(os.environ["MFSS_BUILD"])


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float


def run_program(name: str, *arguments: object) -> Cost:
    start = time.perf_counter()
    command = [str(BUILD / name), *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as child:
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, command)
    return Cost(
        time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6
    )
