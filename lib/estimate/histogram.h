/* Where a limit's failures lie along one input. Its bins add up to the unbiased estimate, and any
   weighted sum of them has a variance. */
#ifndef MF_ESTIMATE_HISTOGRAM_H
#define MF_ESTIMATE_HISTOGRAM_H

#include "estimate/estimate.h"
#include "problem/factors.h"

typedef struct mf_histogram {
    const mf_population *population;
    double failing[MF_BINS]; /* the probability of failing and being in the bin */
    double total;
    double variance[MF_BINS]; /* of that, from the solver's runs */
    double squares[MF_BINS];  /* the sum of the squares of its terms */
    /* For the error of the cheap samples: each stratum's chance of the same, [strata][MF_BINS], and
       what turns a variance inside a stratum into one of the estimate. */
    double *rates, *sampling;
} mf_histogram;

/* What makes a sample's inputs. */
typedef struct mf_sampler {
    const mfss_problem *problem; /* only its count of inputs and its copulas are read */
    const mf_strata *strata;
    uint64_t seed;
} mf_sampler;

/* One for each factor, in the arena; a group's stays empty. They point to the view's population. */
mfss_status mf_histograms_of(const mf_view *view, mf_question question, mf_sampler sampler,
                             const mf_factors *factors, mf_arena *arena, mf_histogram **histograms);

/* The variance of the sum over bins of weights[bin] failing[bin]. */
double mf_histogram_variance(const mf_histogram *histogram, const double weights[MF_BINS]);

/* The probability that an input lies from edge `first` to edge `end`. */
double mf_bins_probability(size_t first, size_t end);

#endif
