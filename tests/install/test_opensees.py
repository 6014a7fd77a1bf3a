"""The small form of the OpenSees example, stopped by Ctrl-C and started again."""

import json
import os
import re
import signal
import subprocess
import sys

from outside import ROOT

EXAMPLE = ROOT / "examples" / "opensees"
ELASTIC_ERROR = """
import numpy as np, frame, mfss

ground = 0.05 * np.sin(0.1 * np.arange(300))[:, None]
theirs = frame.solve(mfss.Sample(inputs=np.zeros(0), load=ground, load_dt=0.02))
ours = frame.elastic_modes().respond(ground, dt=0.02)
print(abs(ours - theirs).max() / abs(theirs).max())
"""


def test_modes_give_the_frames_elastic_response(prefix):
    assert float(prefix.run_python("-c", ELASTIC_ERROR, cwd=EXAMPLE)) < 0.03


def runs_shown(progress):
    return [int(done) for done in re.findall(r"(\d+)/40 ", progress)]


def test_small_study_resumes_after_control_c(prefix, tmp_path):
    def start():
        return subprocess.Popen(
            [sys.executable, EXAMPLE / "study.py", "--small", "--processes=2"],
            cwd=tmp_path,
            env=os.environ | prefix.python_variables,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    with start() as first:
        done = next(shown[0] for shown in map(runs_shown, first.stderr) if shown and shown[0] >= 5)
        os.killpg(first.pid, signal.SIGINT)  # as a terminal does: the pool's processes too
        first.stderr.read()
    assert first.returncode == -signal.SIGINT

    with start() as second:
        progress = second.stderr.read()
    assert second.returncode == 0, progress
    assert runs_shown(progress)[0] >= done
    result = json.loads((tmp_path / "opensees_small.json").read_text())
    assert result["high_fidelity_runs"] == 40
    assert all(0 <= limit["low"] < limit["high"] < 0.5 for limit in result["limits"])
