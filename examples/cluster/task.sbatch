#!/bin/sh
#SBATCH --time=01:00:00
#SBATCH --output=task-%A-%a.log
# One solver run. It never opens the study file, and its response appears whole or not at all. The
# solver's time limit is below the job's, so that a run that never converges is told as failed.
set -eu
sample=$(sed -n "${SLURM_ARRAY_TASK_ID}p" pending.txt)
code=0
timeout "${SOLVER_TIME_LIMIT:-55m}" "$1" "$sample.load" "$sample.partial" || code=$?
if [ $code -eq 0 ]; then
    mv "$sample.partial" "$sample.response"
elif [ $code -eq 124 ]; then
    echo "the solver reached its time limit" >"$sample.failed"
elif [ $code -lt 124 ]; then
    echo "the solver exited with $code" >"$sample.failed"
else
    # It could not be started, or was killed. That says nothing of the structure, so the run stays
    # pending.
    echo "sample $sample: $1 ended with $code on $(uname -n)" >&2
    exit $code
fi
