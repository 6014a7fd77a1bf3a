#!/usr/bin/env bash
# Fails if a folder of lib/ includes a header of a later one.
set -euo pipefail
cd "$(dirname "$0")/../lib"
order=(core kernels problem loads stratify pod wavelet gru surrogate estimate result store study
    report mpi)
status=0
for at in "${!order[@]}"; do
    for later in "${order[@]:at+1}"; do
        if grep -rn "#include \"$later/" "${order[at]}"; then
            status=1
        fi
    done
done
exit $status
