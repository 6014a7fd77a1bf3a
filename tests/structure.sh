#!/usr/bin/env bash
# structure.sh BUILD: checks that calls in lib/ run one way.
set -euo pipefail
objects=$(cd "$1" && pwd)/lib/libmfss_internal.a.p
cd "$(dirname "$0")/../lib"
status=0

# A folder includes no header of a later one.
order=(core store kernels problem loads readers stratify pod wavelet gru surrogate statespace kriging estimate models result
    study/parts study/guided study/published study/machine study/drivers report mpi command)
for at in "${!order[@]}"; do
    for later in "${order[@]:at+1}"; do
        if grep -rn "#include \"$later/" "${order[at]}"; then
            status=1
        fi
    done
done

# The study knows no kind of model. It only checks the number that the caller gives for one.
if grep -rnE 'models/(families|members)\.h|MFSS_LOW_FIDELITY_' study |
    grep -v '^study/drivers/settings\.c'; then
    status=1
fi

# No files call one another in a circle: tsort fails on one, and names its files.
for source in $(find . -name '*.c' | cut -c3-); do
    [[ ! -f $objects/${source//\//_}.o ]] || nm -gP "$objects/${source//\//_}.o" | sed "s|^|$source |"
done | awk '$3 == "U" { uses[$1, $2] = 1; next }
    { home[$2] = $1 }
    END {
        if (!NR) print "no objects" > "/dev/stderr"
        for (use in uses) { split(use, by, SUBSEP); if (by[2] in home) print by[1], home[by[2]] }
        exit !NR
    }' | tsort >/dev/null || status=1
exit $status
