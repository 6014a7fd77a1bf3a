#!/bin/sh
#SBATCH --time=01:00:00
#SBATCH --output=task-%A-%a.log
# One solver run. It never opens the study file, and its response appears whole or not at all. The
# solver's time limit is below the job's, so that a run that never converges is told as failed.
set -eu
sample=$(sed -n "${SLURM_ARRAY_TASK_ID}p" pending.txt)

# The limit is in seconds, or ends in s, m, h or d; 0 is none. It is counted in short sleeps and not
# by the clock, so that time does not count while Slurm has suspended the job.
naps=$(echo "${SOLVER_TIME_LIMIT:-55m}" | LC_ALL=C awk '
    /^[0-9]*\.?[0-9]+[smhd]?$/ {
        naps = 4 * $0 * (/m/ ? 60 : /h/ ? 3600 : /d/ ? 86400 : 1)
        printf "%d", (naps > 0 ? naps + 0.999 : -1)
    }')
: "${naps:?SOLVER_TIME_LIMIT must be a time such as 90, 55m or 1.5h}"

# `timeout 0` has no limit of its own. An alarm makes it end all the solver's processes, with 124.
timeout 0 "$1" "$sample.load" "$sample.partial" &
solver=$!
while kill -0 $solver && sleep 0.25; do
    [ $((naps -= 1)) -ne 0 ] || kill -ALRM $solver
done >/dev/null 2>&1 &
code=0
wait $solver || code=$?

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
