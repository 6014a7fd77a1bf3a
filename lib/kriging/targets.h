/* What the runs say of a smooth latent quantity. A run that ties with others, collapsed or jumped
   says only that it lies in an interval. */
#ifndef MF_KRIGING_TARGETS_H
#define MF_KRIGING_TARGETS_H

#include "core/memory.h"

/* severity = base + side exp(side latent), or the latent itself for a side of 0, where
   latent = mean + deviation target. */
typedef struct mf_warp {
    double side, base, mean, deviation;
} mf_warp;

double mf_warp_of(mf_warp warp, double severity);
double mf_unwarp(mf_warp warp, double target);

typedef struct mf_target_range {
    double low, high; /* equal for a run that is taken at its value */
    double value;     /* between them */
} mf_target_range;

typedef struct mf_targets {
    mf_warp warp;
    size_t count;
    mf_target_range *each; /* by run */
    double *sorted;        /* their values */
} mf_targets;

/* The arena says whether it failed. Severities may be infinite. */
mf_targets mf_targets_of(const double *severities, size_t count, bool logarithmic, mf_arena *arena);

/* The mean logarithm of how fast a target grows with its severity, so that two warps' likelihoods
   compare. An interval adds nothing. */
double mf_log_stretch(const mf_targets *targets);
/* The mean distance of predictions from their targets, in ranks. */
double mf_rank_error(const mf_targets *targets, const double *predicted);

#endif
