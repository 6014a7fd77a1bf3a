#!/bin/sh
# job_array.sh ASK_AND_TELL SOLVER
# Runs a study in the current folder, as one Slurm job array a wave. Stop it at any time; started
# again once the array has ended, it goes on.
set -eu
largest=$(scontrol show config 2>/dev/null | sed -n 's/^MaxArraySize *= *//p')
largest=$((${largest:-1001} - 1))
idle=0
"$1"
while [ -s pending.txt ]; do
    before=$(cksum <pending.txt)
    tasks=$(wc -l <pending.txt)
    # A lost task's sample stays pending, as do those beyond the largest array, and is in the next.
    sbatch --wait --quiet --array="1-$((tasks < largest ? tasks : largest))" \
        "$(dirname "$0")/task.sbatch" "$2" || echo "some tasks did not finish" >&2
    "$1"
    if [ "$(cksum <pending.txt)" != "$before" ]; then
        idle=0
    elif [ $((idle += 1)) -eq 5 ]; then
        echo "five job arrays in a row have finished no run; see task-*.log" >&2
        exit 1
    fi
done
