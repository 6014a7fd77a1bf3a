/* Where a limit's failures lie along one input. Its bins add up to the unbiased estimate, and any
   weighted sum of them has a variance. */
#ifndef MF_ESTIMATE_HISTOGRAM_H
#define MF_ESTIMATE_HISTOGRAM_H

#include "estimate/estimate.h"
#include "problem/factors.h"

typedef struct mf_histogram {
    const mf_partition *partition;
    const mf_bins *bins;
    double *failing; /* the probability of failing and being in each bin */
    double total;
    double *variance; /* of that, from the solver's runs */
    double *squares;  /* the sum of the squares of its terms */
    /* For the error of the cheap samples, [rows][bins]. With waves, a row is the models' answer in
       some of the pools' groups. Otherwise it is a stratum's chance of the same, and `sampling`
       turns a variance inside that stratum into one of the estimate. */
    size_t rows;
    double *rates, *sampling;
} mf_histogram;

/* The bins that the waves' members lie in, which all limits share. Start from {0}. */
typedef struct mf_member_bins {
    mf_arena arena;
    uint32_t **waves; /* [wave][member][factor]: 1 + the bin, or 0 until it is needed */
} mf_member_bins;

/* One for each factor, in the arena; a group's stays empty. They point to the view's strata and the
   factors' bins. Of the problem, only its count of inputs and its copulas are read. */
mfss_status mf_histograms_of(const mf_view *view, mf_question question, mf_sampler sampler,
                             const mf_factors *factors, mf_member_bins *known, mf_arena *arena,
                             mf_histogram **histograms);

/* A weighted sum of the bins' failures, for its variance. Start with only the histogram set. */
typedef struct mf_bin_sum {
    const mf_histogram *histogram;
    double from_runs;
    double means[MF_MAX_STRATA], squares[MF_MAX_STRATA];
} mf_bin_sum;

/* At most once for each bin. */
void mf_add_bin(mf_bin_sum *sum, size_t bin, double weight);
double mf_bin_sum_variance(const mf_bin_sum *sum);

#endif
