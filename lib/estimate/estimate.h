/* From evidence to a probability, its variance and its interval. See docs/method.md. */
#ifndef MF_ESTIMATE_ESTIMATE_H
#define MF_ESTIMATE_ESTIMATE_H

#include <mfss/result.h>

#include "estimate/calibration.h"

typedef enum mf_failed_runs { MF_FAILED_AS_SET, MF_FAILED_EXCEED, MF_FAILED_SAFE } mf_failed_runs;

typedef struct mf_question {
    double level, bandwidth; /* the level is a severity */
    mfss_curve curve;
    mf_failed_runs failed_runs;
    size_t steps_back; /* 0 for all the evidence */
} mf_question;

static inline mf_question mf_question_of(mf_aim aim) {
    return (mf_question){.level = aim.threshold, .bandwidth = aim.bandwidth};
}

typedef struct mf_estimate {
    double level;
    double raw;         /* unbiased */
    double probability; /* as reported */
    double variance, phase_one_variance, pool_variance, nominal_variance;
    double strata_variance; /* the part of Phase I's that is from the strata's probabilities */
    double equal_allocation_variance; /* of stratified sampling with one run a stratum */
    double gross_variance;            /* more, for the upper end alone */
    double scatter_of_waves;          /* the part of the variance that is from their disagreeing */
    double largest_part;              /* of the estimate that a single run added */
    double counted,
        counted_exceeding;  /* runs that it rests on, and the sum of their consequences */
    size_t exceeding, runs; /* of all finished runs; and those spent by then */
    double parts[MF_MAX_STRATA];
} mf_estimate;

/* One limit's side of the evidence, made ready for many questions. */
typedef struct mf_view {
    mf_arena arena;
    const mf_evidence *evidence;
    size_t limit;
    size_t first_wave, waves; /* the first with a share, and the end of the complete ones */
    mf_forecast **forecasts;  /* [wave][member] */
    uint8_t **strata;         /* [wave][member] */
    double resolution;        /* the least probability that a sample stands for */
    bool may_miss_all;        /* no run that counts is beyond the limit's own threshold */
    mf_tally *tallies;        /* if there are no waves: cut down to the finished runs */
} mf_view;

/* MFSS_ERROR_STATE if the finished runs give no estimate yet. Close the view in either case. */
mfss_status mf_view_open(const mf_evidence *evidence, size_t limit, mf_view *view);
void mf_view_close(mf_view *view);
/* How the evidence grew: by waves, or by a run in each stratum. */
size_t mf_view_steps(const mf_view *view);
void mf_view_estimate(const mf_view *view, mf_question question, mf_estimate *estimate);
void mf_view_interval(const mf_view *view, const mf_estimate *estimate, double confidence,
                      double interval[2]);

/* The most probability of a way of failing that no run met, but for a chance of `tail`. */
double mf_missed_probability(const mf_evidence *evidence, size_t limit, double level, double tail);

static inline double mf_estimate_cov(const mf_estimate *estimate) {
    return estimate->probability > 0 ? sqrt(estimate->variance) / estimate->probability : INFINITY;
}

/* The probability that one sample of the rarest stratum stands for: Phase I's resolution. */
double mf_finest_weight(const mf_partition *partition);
/* The sum of the first `count` waves' shares, as they stand after those waves. */
double mf_shares_spent(const mf_evidence *evidence, size_t count);

/* A wave's share among the first `count`. They sum to 1 already, unless the study was cut short.
   If none has a share yet, the last stands alone. */
double mf_wave_share(const mf_evidence *evidence, size_t wave, size_t count);
/* Adds to each run's weight the probability that it stands for. */
void mf_weigh_runs(const mf_view *view, double *weights);

/* Pearson's, over the pairs in which both are finite; NaN for fewer than 3, or a constant. */
typedef struct mf_moments {
    double count, mean[2], scatter[3];
} mf_moments;
void mf_moments_add(mf_moments *moments, double x, double y);
double mf_moments_correlation(const mf_moments *moments);

/* Kendall's: the share of the pairs of unequal severities that the scores put in the wrong
   order. */
double mf_discord(const double *scores, const double *severities, size_t count);

/* Of the models of the latest wave that had any, the one with the most weight; else 0. */
size_t mf_leading_model(const mf_evidence *evidence, size_t limit);
/* Between severity and the leading prediction over some runs: the mean of the limits that have
   one. */
double mf_mean_correlation(const mf_evidence *evidence, size_t first_run, size_t end_run);

/* ---- The published formulas. ---- */

/* r*: low-fidelity runs for each solver run. At least 1, and infinite for a correlation of 1. */
double mf_optimal_ratio(double correlation, double cost_ratio);
/* What the control variate multiplies the variance by, in theory. */
double mf_variance_factor(double correlation, double ratio);

/* ---- Between this folder's files. ---- */

double mf_consequence(const mf_evidence *evidence, size_t limit, size_t run, mf_question question);
static inline bool mf_is_unknown(const mf_evidence *evidence, size_t run, mf_question question) {
    return question.failed_runs == MF_FAILED_AS_SET && mf_says_nothing(evidence, run);
}
/* The draw whose run speaks for this one: itself, or if that says nothing the nearest that the
   models rate alike. NULL if none can, and the models' own chance then stands. */
const mf_link *mf_stand_in(const mf_evidence *evidence, const mf_wave *wave, const mf_link *link,
                           mf_question question);
/* As mf_missed_probability, for all ways of failing, when only wide runs have exceeded the level,
 * if any. */
double mf_bound_without_models(const mf_evidence *evidence, size_t limit, double level,
                               double tail);
double mf_consequence_of(double severity, mf_question question);
/* Both fill in all but `probability` and `exceeding`. `fallback` is the estimate without the
   control variate. */
void mf_guided_estimate(const mf_view *view, mf_question question, mf_estimate *estimate,
                        double *fallback);
void mf_stratified_estimate(const mf_view *view, mf_question question, mf_estimate *estimate,
                            double *fallback);
/* From each stratum's failure rate, and the share of the estimate that rests on Phase I. */
void mf_add_phase_one_variance(const mf_partition *partition, const double *rates, double share,
                               mf_estimate *estimate);
size_t mf_stratified_steps(const mf_view *view);
/* The most probability that `expected` runs could have missed, beyond the level or (`below`) short
   of it. */
double mf_guided_unseen(const mf_view *view, double expected, bool below);
double mf_stratified_unseen(const mf_view *view, double expected);

#endif
