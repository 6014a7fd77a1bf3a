#!/bin/sh
# job_array.sh ASK_AND_TELL SOLVER
# Runs a study in the current folder, as one Slurm job array a wave. Stop it at any time; started
# again once the array has ended, it goes on.
set -eu
troubled=0
"$1"
while [ -s pending.txt ]; do
    # sbatch fails if a task was lost. Its sample stays pending, and is in the next array.
    if sbatch --wait --quiet --array="1-$(wc -l <pending.txt)" "$(dirname "$0")/task.sbatch" "$2"
    then
        troubled=0
    elif [ $((troubled += 1)) -eq 5 ]; then
        echo "five job arrays in a row have failed" >&2
        exit 1
    fi
    "$1"
done
