/* Fitting a Gaussian process to targets: the lengths and sizes that are most probable, with
   expectation propagation for the targets that are intervals. */
#ifndef MF_KRIGING_POSTERIOR_H
#define MF_KRIGING_POSTERIOR_H

#include "kernels/kriging.h"
#include "kriging/targets.h"

/* `features` is [targets][width]. It fills `lengths`, [width], the posterior, in the arena, and
   `left_out`: what the other targets predict for each. */
mfss_status mf_posterior_fit(const double *features, size_t width, const mf_targets *targets,
                             mf_arena *arena, double *lengths, mf_posterior *posterior,
                             double *left_out);

#endif
