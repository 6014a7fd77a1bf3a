/* A mean is kept as one more custom limit, after all the real ones, so that models predict its
   quantity and the study file stores it in the same way. */
#ifndef MF_PROBLEM_MEANS_H
#define MF_PROBLEM_MEANS_H

#include <mfss/means.h>

#include "core/bytes.h"
#include "problem/callback.h"

/* Study files depend on these values. */
typedef enum mf_mean_kind {
    MF_NO_MEAN = 0,
    MF_CALLERS_MEAN = 1,
    MF_EXPECTED_LOSS = 2,
    MF_DRAWN_LOSS = 3,
    MF_FATIGUE = 4
} mf_mean_kind;

typedef struct mf_mean {
    mf_mean_kind kind;
    double at_collapse;        /* NaN if it was not given */
    double exponent, constant; /* of fatigue's S-N curve */
} mf_mean;

/* It takes over the quantity's reference, on failure too. `channels` is what a built-in quantity's
   weights were given for, or 0. */
mfss_status mf_add_mean(mfss_problem *problem, const char *name, const char *unit, mf_mean mean,
                        mf_callback quantity, size_t channels);

/* A built-in quantity's state, which begins with its mf_shared and is one block from mf_alloc. */
void mf_free_quantity(mf_shared *shared);

/* The sum of count x range^exponent over the rainflow cycles of a series, which it overwrites. */
double mf_rainflow_sum(double *series, size_t count, double exponent);

/* The problem to decode into has its limits. */
void mf_means_encode(const mfss_problem *problem, mf_writer *writer);
void mf_means_decode(mf_reader *reader, mfss_problem *into);

#endif
