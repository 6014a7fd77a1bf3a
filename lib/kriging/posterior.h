/* Fitting a Gaussian process to targets: the lengths and sizes that are most probable, with
   expectation propagation for the targets that are intervals. It goes by steps, between which the
   targets may change. The caller has entered BLAS. */
#ifndef MF_KRIGING_POSTERIOR_H
#define MF_KRIGING_POSTERIOR_H

#include "kernels/kriging.h"
#include "kriging/targets.h"

typedef struct mf_normal_guess {
    double value, variance;
} mf_normal_guess;

/* Square matrices are [count][count], and hold their lower triangles. */
typedef struct mf_gp_fit {
    const double *features; /* [run][width] */
    size_t width, count;
    const uint32_t *runs;      /* the `count` that are in use, which the caller sets */
    mf_target_range *targets;  /* by run, as are the next two */
    mf_normal_guess *sites;    /* an interval acts as an observation with this much more noise */
    mf_normal_guess *left_out; /* what the other runs say of it */
    double *logs, *strides, *gradient;
    mf_posterior now;
    double *products, *inverse, *column, *pulled;
} mf_gp_fit;

/* For that many runs, each of which then needs a target. The arena says whether it failed. */
mf_gp_fit mf_gp_start(const double *features, size_t width, size_t runs, mf_arena *arena);
/* An interval begins as its value, with this variance. */
void mf_gp_aim(mf_gp_fit *fit, size_t run, mf_target_range target, double variance);
/* Each returns false if the runs defeat it. The first moves the lengths, and the second only the
   intervals' sites. */
bool mf_gp_step(mf_gp_fit *fit);
bool mf_gp_sweep(mf_gp_fit *fit);
/* Solves for the runs in use, and changes nothing else. */
bool mf_gp_solve(mf_gp_fit *fit);
/* Copies the solution to the arena, and gives each feature's length. */
mf_posterior mf_gp_keep(const mf_gp_fit *fit, mf_arena *arena, double *lengths);

#endif
