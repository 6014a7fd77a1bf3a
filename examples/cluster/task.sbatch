#!/bin/sh
#SBATCH --time=01:00:00
#SBATCH --output=task-%A-%a.log
# One solver run. It never opens the study file, and its response appears whole or not at all. The
# solver's time limit is below the job's, so that a run that never converges is told as failed.
set -eu
sample=$(sed -n "${SLURM_ARRAY_TASK_ID}p" pending.txt)
if timeout 55m "$1" "$sample.load" "$sample.partial"; then
    mv "$sample.partial" "$sample.response"
else
    touch "$sample.failed"
fi
