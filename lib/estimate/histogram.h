/* Where a limit's failures lie along one input. Its bins add up to the unbiased estimate, and any
   weighted sum of them has a variance. */
#ifndef MF_ESTIMATE_HISTOGRAM_H
#define MF_ESTIMATE_HISTOGRAM_H

#include "estimate/estimate.h"
#include "problem/factors.h"

typedef struct mf_histogram {
    const mf_population *population;
    const mf_bins *bins;
    double *failing; /* the probability of failing and being in each bin */
    double total;
    double *variance; /* of that, from the solver's runs */
    double *squares;  /* the sum of the squares of its terms */
    /* For the error of the cheap samples: each stratum's chance of the same, [strata][bins], and
       what turns a variance inside a stratum into one of the estimate. */
    double *rates, *sampling;
} mf_histogram;

/* What makes a sample's inputs. */
typedef struct mf_sampler {
    const mfss_problem *problem; /* only its count of inputs and its copulas are read */
    const mf_strata *strata;
    uint64_t seed;
} mf_sampler;

/* One for each factor, in the arena; a group's stays empty. They point to the view's population
   and the factors' bins. */
mfss_status mf_histograms_of(const mf_view *view, mf_question question, mf_sampler sampler,
                             const mf_factors *factors, mf_arena *arena, mf_histogram **histograms);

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
