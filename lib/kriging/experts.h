/* A severity as the worst of a few smooth functions, one for each way of failing. Each is a
   Gaussian process: an expert. A run is the value of the expert that owns it, and a bound on all
   others. */
#ifndef MF_KRIGING_EXPERTS_H
#define MF_KRIGING_EXPERTS_H

#include "kriging/posterior.h"
#include "kriging/tuning.h"

typedef struct mf_experts {
    size_t count;
    mf_posterior each[MF_MOST_EXPERTS];
    /* Where each begins to give runs with no upper end, if it does; and how much it varies over the
       first runs, which lie all around the median. */
    double tops[MF_MOST_EXPERTS], scales[MF_MOST_EXPERTS];
    double *left_out;  /* what the other runs say of each */
    double *lengths;   /* [expert][width] */
    double likelihood; /* the mean logarithm of a severity's, when its run is left out */
} mf_experts;

/* `features` is [targets][width]. Experts join while each makes the runs likelier. */
mfss_status mf_experts_fit(const double *features, size_t width, const mf_targets *targets,
                           mf_arena *arena, mf_experts *experts);

#endif
