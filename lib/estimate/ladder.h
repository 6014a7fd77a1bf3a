/* A ladder of levels that sorts the runs into grades, so that near misses inform a calibration. */
#ifndef MF_ESTIMATE_LADDER_H
#define MF_ESTIMATE_LADDER_H

#include "estimate/ordinal.h"

/* Rung k is a gap between the runs' severities: any level from below[k] to just short of above[k]
   parts them in the same way. */
typedef struct mf_ladder {
    size_t rungs;
    double below[MF_MAX_CUTS], above[MF_MAX_CUTS];
    double least, most;
} mf_ladder;

/* Sorts the pairs by severity, and grades them. The grades are about equally full. A rung parts the
   runs at `threshold`, and another those with no finite severity, if there are runs on each
   side. */
void mf_ladder_build(mf_pair *pairs, size_t count, double threshold, size_t rungs,
                     mf_ladder *ladder);

/* The map from levels to cuts. `outer` are the cuts below and above all runs. */
void mf_ladder_map(const mf_ladder *ladder, const double *cuts, const double outer[2], mf_map *map);

#endif
