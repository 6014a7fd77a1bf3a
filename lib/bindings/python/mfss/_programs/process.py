"""Runs a command, and ends it with every process that it started.

Run as a script, this file is the warden, so it imports nothing of the package.
"""

import contextlib
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

SECONDS_TO_TIDY_UP = 3.0
LONGEST_PAUSE = 0.2
# A pause that took longer than this was a suspension, which does not count against a time limit.
SUSPENSION = 2.0

# A process that is starting holds copies of all open files for a moment, and a program that is open
# for writing cannot be run. So nothing starts while a program is written.
starting = threading.Lock()
os.register_at_fork(
    before=starting.acquire, after_in_parent=starting.release, after_in_child=starting.release
)


class Exit(NamedTuple):
    status: int
    """As a shell gives it: 128 + n after signal n."""
    seconds: float
    timed_out: bool = False


class _Process(NamedTuple):
    parent: int
    session: int
    started: int


def _processes() -> dict[int, _Process]:
    """Those that are alive."""
    found = {}
    for stat in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError, IndexError):
            fields = (stat / "stat").read_bytes().rpartition(b")")[2].split()
            if fields[0] != b"Z":
                found[int(stat.name)] = _Process(int(fields[1]), int(fields[3]), int(fields[19]))
    return found


def _tree(leaders: Sequence[int], known: Mapping[int, _Process]) -> dict[int, _Process]:
    """The leaders' sessions and what is left of `known`, with all their descendants.

    A process group is not enough, as mpirun and timeout start groups of their own.
    """
    alive = _processes()
    tree = {
        pid: own
        for pid, own in alive.items()
        if own.session in leaders or (pid in known and known[pid].started == own.started)
    }
    while children := [pid for pid, own in alive.items() if own.parent in tree and pid not in tree]:
        tree.update((pid, alive[pid]) for pid in children)
    return tree


def end_trees(leaders: Sequence[int]) -> None:
    """Asks first, so that a solver can hand back its licence, and srun cancel its job."""
    tree: dict[int, _Process] = {}
    for number in (signal.SIGTERM, signal.SIGKILL, signal.SIGKILL):
        tree = _tree(leaders, tree)
        for pid in tree:
            with contextlib.suppress(OSError):
                os.kill(pid, number)
        deadline = time.monotonic() + SECONDS_TO_TIDY_UP
        while (tree := _tree(leaders, tree)) and time.monotonic() < deadline:
            time.sleep(0.05)
        if not tree:
            return


class _Warden:
    """A process that ends the runs that are left when this one dies, even by SIGKILL."""

    def __init__(self) -> None:
        self._pipe: int | None = None
        os.register_at_fork(after_in_child=self._forget)

    def _forget(self) -> None:
        if self._pipe is not None:
            os.close(self._pipe)
        self._pipe = None

    def start(self) -> None:
        if self._pipe is None:
            reading, self._pipe = os.pipe()
            words = [sys.executable, "-IS", __file__]
            actions = [(os.POSIX_SPAWN_DUP2, reading, 0)]
            with open(reading, "rb"), contextlib.suppress(OSError):
                try:
                    os.posix_spawn(words[0], words, os.environ, file_actions=actions, setsid=True)
                except NotImplementedError:  # a Python built for an old glibc, as conda's is
                    os.posix_spawn(words[0], words, os.environ, file_actions=actions, setpgroup=0)

    def tell(self, leader: int) -> None:
        """A run's leader when it starts, and minus that when it has ended."""
        if self._pipe is not None:
            with contextlib.suppress(OSError):
                os.write(self._pipe, b"%d\n" % leader)


_warden = _Warden()


@contextlib.contextmanager
def watched(leader: int) -> Iterator[None]:
    """If this process dies meanwhile, the leader's session is ended."""
    with starting:
        _warden.start()
    _warden.tell(leader)
    try:
        yield
    finally:
        _warden.tell(-leader)


def _wait(process: subprocess.Popen[bytes], limit: float | None, stop: threading.Event) -> Exit:
    seconds = 0.0
    while (status := process.poll()) is None:
        if limit is not None and seconds > limit:
            return Exit(128 + signal.SIGTERM, seconds, timed_out=True)
        before = time.monotonic()
        if stop.wait(min(0.001 + seconds / 20, LONGEST_PAUSE)):
            return Exit(128 + signal.SIGTERM, seconds)
        seconds += min(time.monotonic() - before, SUSPENSION)
    return Exit(status if status >= 0 else 128 - status, seconds)


def run(
    words: Sequence[str],
    folder: Path,
    environment: Mapping[str, str],
    log: Path,
    time_limit: float | None,
    stop: threading.Event,
) -> Exit:
    """In a session of its own, so that a terminal's Ctrl-C is never taken for the run's failure."""
    with starting, log.open("ab") as output:
        process = subprocess.Popen(
            words,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    with watched(process.pid):
        try:
            return _wait(process, time_limit, stop)
        finally:
            if process.poll() is None:
                end_trees([process.pid])
            with contextlib.suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL)  # what it left in the background
            process.wait()


def _keep_watch() -> None:
    leaders: set[int] = set()
    for leader in map(int, sys.stdin):
        if leader > 0:
            leaders.add(leader)
        else:
            leaders.discard(-leader)
    if leaders:
        end_trees(list(leaders))


if __name__ == "__main__":
    _keep_watch()
