"""A real Slurm of one node, which with_slurm starts."""

import os
import signal
import subprocess
from pathlib import Path

import mfss
import pytest
from helpers import edit, example, lines_of, sample, script_program, start, wait_until, write


def queue():
    return subprocess.check_output(["squeue", "--noheader", "--format=%i"], text=True).split()


@pytest.mark.parametrize("prefix", ["srun", "sbatch --wait"])
def test_blocking_prefix(prefix):
    keys = {"prefix": prefix, "time_limit": 2, "waits": [0]}
    assert script_program("echo $SLURM_JOB_ID >out.txt", **keys)(sample())[0, 0] >= 1
    with pytest.raises(mfss.RunFailed, match="time limit"):
        script_program("sleep 600", **keys)(sample())
    cancels_once = "mkdir ../once && scancel $SLURM_JOB_ID && sleep 600; echo @x@ >out.txt"
    assert script_program(cancels_once, **keys)(sample(4.0))[0, 0] == 4


def finish(study):
    try:
        return study.communicate(timeout=180)[0]
    finally:
        study.kill()


def on_parsl(first_lines):
    """The example, with these lines at the start of its solver and the workers on the loopback."""
    path = example("cluster")
    script = path.with_name("solve.sh")
    write(script, first_lines + script.read_text())
    return edit(path, "[parsl.executor]", '[parsl.executor]\naddress = "127.0.0.1"')


def test_parsl_study_outlives_a_lost_job():
    here = Path().absolute()
    path = on_parsl(
        f"echo $SLURM_JOB_ID >>{here}/jobs\n"
        f"[ $(wc -l <{here}/jobs) -gt 10 ] && mkdir {here}/once &&\n"
        "    scancel $SLURM_JOB_ID && sleep 60\n"
    )
    edit(path, "address", "heartbeat_period = 1\nheartbeat_threshold = 8\naddress")
    study = start("run", path)
    printed = finish(study)
    assert study.returncode == 0, printed
    counts = mfss.read_study(path.with_suffix(".mfss")).counts
    assert (counts["solver_runs"], counts["failed_runs"]) == (40, 0)
    assert len(set(lines_of("jobs"))) >= 2 and all(map(str.isdigit, lines_of("jobs")))
    wait_until(lambda: not queue())


def test_parsl_passes_on_a_wrong_set_up():
    study = start("run", on_parsl("echo no mesh; exit\n"))
    printed = finish(study)
    assert study.returncode == 1 and "no mesh" in printed and "Traceback" not in printed, printed
    wait_until(lambda: not queue())


def test_control_c_cancels_parsls_jobs():
    path = on_parsl(f"echo >>{Path().absolute()}/begun; sleep 600\n")
    study = start("run", path)
    try:
        wait_until(lambda: lines_of("begun"), 120)
    finally:
        os.killpg(study.pid, signal.SIGINT)
    printed = finish(study)
    assert study.returncode == 130 and "Traceback" not in printed, printed
    wait_until(lambda: not queue())
