"""`bench/run speed [TOPIC...]`: each stage beside its peers, on one thread and then on two.

It ends with a `name value` line for each figure, the lower of the two thread counts'.
"""

import subprocess
import sys
from collections import defaultdict
from pathlib import Path

TOPICS = ["gru", "phase1", "wavelet", "pod", "kernels", "whole_study"]


def main() -> None:
    figures: dict[str, list[float]] = defaultdict(list)
    for topic in sys.argv[1:] or TOPICS:
        for threads in ("1", "2"):
            print(f"\n{topic}, threads: {threads}", flush=True)
            command = [sys.executable, str(Path(__file__).with_name("harness.py")), topic, threads]
            for line in subprocess.check_output(command, text=True).splitlines():
                print(line, flush=True)
                if line.startswith("figure "):
                    figures[line.split()[1]].append(float(line.split()[2]))
    if seconds := figures.pop("study_seconds", None):
        figures["thread_speedup"] = [seconds[0] / seconds[1]]
    print()
    for name, values in figures.items():
        print(f"{name} {min(values):.2f}")


if __name__ == "__main__":
    main()
