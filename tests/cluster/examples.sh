#!/bin/sh
# examples.sh BUILT EXAMPLE: the example must print the answer that the workers' does.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
built=$1
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
cd "$scratch"
expected=$("$built/workers")

same_answer() {
    found=$("$@")
    echo "$found"
    [ "$found" = "$expected" ]
}

# refused WORDS COMMAND...
refused() {
    words=$1
    shift
    if "$@" 2>errors; then
        return 1
    fi
    grep "$words" errors
}

# Runs a command as the top of a job that suspends_once suspends.
as_job() {
    sh -c 'export TOP=$$; exec "$@"' job "$@"
}

case $2 in
study_file)
    echo "$expected" | grep 'probability 0.00.* from 80 runs, of which 0 failed'
    same_answer "$built/study_file" study.mfss
    same_answer "$built/study_file" study.mfss
    "$built/study_file" study.mfss 120 | grep 'from 120 runs'
    ;;
external)
    refused "cannot write" "$built/external" ./missing 10 .
    refused "seems broken" "$built/external" false 10 .
    refused "response is short" "$built/external" "$here/stops_short" 10 .
    # The first call hangs, is killed at the time limit, and is retried.
    export SOLVER="$built/solver"
    same_answer "$built/external" "$here/hangs_once" 2 .
    # The time for which it is suspended does not count.
    rm study.mfss
    as_job "$built/external" "$here/suspends_once" 1.5 .
    [ -e suspended/survived ]
    ;;
job_array)
    # With SLURM=1, on the real one.
    [ "${SLURM:-}" ] || PATH="$here:$PATH"
    script="$here/../../examples/cluster/job_array.sh"
    mkdir first-array
    refused "seems broken" "$script" "$built/ask_and_tell" false
    refused "finished no run" "$script" "$built/ask_and_tell" ./missing
    refused "does not hold" "$script" "$built/ask_and_tell" "$here/stops_short"
    rm -r first-array ./*.response
    same_answer "$script" "$built/ask_and_tell" "$built/solver"
    rm ./*.response study.mfss
    SOLVER="$built/solver" SOLVER_TIME_LIMIT=3 "$script" "$built/ask_and_tell" "$here/hangs_once"
    "$built/../../lib/command/mfss" runs study.mfss | grep -c "time limit" | grep -x 1
    # The time for which a task is suspended does not count.
    sample=$(basename "$(find . -name '*.load' | head -n 1)" .load)
    echo "$sample" >pending.txt
    rm -f "$sample.response" "$sample.failed"
    export SOLVER="$built/solver" SOLVER_TIME_LIMIT=0.025m SLURM_ARRAY_TASK_ID=1
    as_job sh "$here/../../examples/cluster/task.sbatch" "$here/suspends_once"
    [ -s "$sample.response" ]
    ;;
with_mpi)
    same_answer mpirun -n 3 "$built/with_mpi" 2 study.mfss
    ;;
*)
    exit 2
    ;;
esac
