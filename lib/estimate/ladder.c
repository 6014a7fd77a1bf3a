#include "estimate/ladder.h"

#include <float.h>
#include <stdlib.h>

/* Ties go by the variable, so that the order is the same on every C library. */
static int by_severity(const void *a, const void *b) {
    const mf_pair *left = a, *right = b;
    return left->severity != right->severity
               ? (left->severity < right->severity ? -1 : 1)
               : (left->x[0] > right->x[0]) - (left->x[0] < right->x[0]);
}

static double clamped(double severity) {
    return fmin(fmax(severity, -DBL_MAX), DBL_MAX);
}

void mf_ladder_build(mf_pair *pairs, size_t count, double threshold, size_t rungs,
                     mf_ladder *ladder) {
    enum { FORCED_RUNGS = 2 };
    qsort(pairs, count, sizeof *pairs, by_severity);
    *ladder = (mf_ladder){.least = pairs[0].severity, .most = pairs[count - 1].severity};
    size_t filled = 1, full = mf_ceil_div(count, mf_max(rungs, FORCED_RUNGS) - FORCED_RUNGS + 1);
    pairs[0].grade = 0;
    for (size_t j = 1; j < count; j++, filled++) {
        double below = pairs[j - 1].severity, above = pairs[j].severity;
        bool forced = (below <= threshold && above > threshold) || above == INFINITY;
        if (below < above && (forced || filled >= full)) {
            ladder->below[ladder->rungs] = below;
            ladder->above[ladder->rungs++] = above;
            filled = 0;
        }
        pairs[j].grade = ladder->rungs;
    }
}

void mf_ladder_map(const mf_ladder *ladder, const double *cuts, const double outer[2],
                   mf_map *map) {
    map->count = 0;
    mf_map_add(map, clamped(nextafter(ladder->least, -INFINITY)), outer[0]);
    for (size_t k = 0; k < ladder->rungs; k++) {
        mf_map_add(map, clamped(ladder->below[k]), cuts[k]);
        mf_map_add(map, clamped(nextafter(ladder->above[k], -INFINITY)), cuts[k]);
    }
    if (ladder->most < INFINITY) {
        mf_map_add(map, clamped(ladder->most), outer[1]);
    }
}
