/* What a building code asks of a result: annual rates, fragility, and which uncertainty matters.

   Each answer comes with its interval at a `confidence`, and any output may be NULL. The intervals
   allow for sampling error, and leave out the hazard curve's own uncertainty. */
#ifndef MFSS_RISK_H
#define MFSS_RISK_H

#include <mfss/common.h>
#include <mfss/hazard.h>
#include <mfss/result.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- With a hazard input. Without one, these give MFSS_ERROR_STATE. ---- */

/* Events a year: what turns any of the result's probabilities into an annual rate. */
MFSS_API mfss_status mfss_result_event_rate(const mfss_result *result, double *rate);

MFSS_API mfss_status mfss_result_annual_rate(const mfss_result *result, size_t limit,
                                             double confidence, double *rate, double *low,
                                             double *high);
/* In years: one over the rate. */
MFSS_API mfss_status mfss_result_return_period(const mfss_result *result, size_t limit,
                                               double confidence, double *years, double *low,
                                               double *high);
/* Of failing at least once in so many years: 1 - exp(-rate years). */
MFSS_API mfss_status mfss_result_probability_in(const mfss_result *result, size_t limit,
                                                double years, double confidence,
                                                double *probability, double *low, double *high);
/* Minus the standard normal quantile of that probability. */
MFSS_API mfss_status mfss_result_reliability_index(const mfss_result *result, size_t limit,
                                                   double years, double confidence, double *index,
                                                   double *low, double *high);
/* As mfss_result_curve's estimate, in annual rates. */
MFSS_API mfss_status mfss_result_rate_curve(const mfss_result *result, size_t limit,
                                            double confidence, const double *levels, double *rates,
                                            double *low, double *high, size_t length);

/* The level that is exceeded at an annual rate. mfss_result_level takes a probability in one event
   instead. An end that the runs do not bound is infinite; a level that they do not reach is
   refused. mfss_problem_aim_at_rate makes it precise. */
MFSS_API mfss_status mfss_result_level_at_rate(const mfss_result *result, size_t limit, double rate,
                                               double confidence, double *level, double *low,
                                               double *high);

/* The annual rate under another curve of the same intensity, with no more runs. `caution` is "", or
   says why the runs or the table cover it poorly; it lives for ever. MFSS_ERROR_NUMERICAL if they
   do not cover it, or if no run failed. */
MFSS_API mfss_status mfss_result_rate_under(const mfss_result *result, size_t limit,
                                            const mfss_hazard *hazard, double confidence,
                                            double *rate, double *low, double *high,
                                            const char **caution);
/* The weighted mean of the branches' rates, and the least of those rates at which their weights
   reach `share`, such as 0.84. The intervals are for sampling error, as above. */
MFSS_API mfss_status mfss_result_mean_rate(const mfss_result *result, size_t limit,
                                           const mfss_branches *branches, double confidence,
                                           double *rate, double *low, double *high,
                                           const char **caution);
MFSS_API mfss_status mfss_result_fractile_rate(const mfss_result *result, size_t limit,
                                               const mfss_branches *branches, double share,
                                               double confidence, double *rate, double *low,
                                               double *high, const char **caution);
/* A copy of those that the problem was given, to destroy. There may be none. */
MFSS_API mfss_status mfss_result_branches(const mfss_result *result, mfss_branches **branches);

/* The lognormal fit Phi(ln(intensity / median) / dispersion) to the chance of failing at each
   intensity. It is closest where the failures come from, so that it gives about the same rate.
   MFSS_ERROR_NUMERICAL if no run failed, or if that chance does not rise where there are events.
   The dispersion's interval starts at 0 if the curve may be a step. mfss_result_slice gives the
   curve itself. */
MFSS_API mfss_status mfss_result_fragility_median(const mfss_result *result, size_t limit,
                                                  double confidence, double *median, double *low,
                                                  double *high);
MFSS_API mfss_status mfss_result_fragility_dispersion(const mfss_result *result, size_t limit,
                                                      double confidence, double *dispersion,
                                                      double *low, double *high);

/* The shares of the rate that rest on the table's ends: from the weaker half of its events, which
   suggests that still weaker ones do harm, and from beyond its last intensity. NaN if no run
   failed. */
MFSS_API mfss_status mfss_result_table_shares(const mfss_result *result, size_t limit,
                                              double *weakest, double *beyond);
/* The intensity's number among the factors below. */
MFSS_API mfss_status mfss_result_hazard_factor(const mfss_result *result, size_t *factor);

/* Writes `rows` equally likely sets of demands at one intensity, as the CSV file that pelicun
   reads. They are of samples that did not collapse, and `collapse_probability` is that of the
   others.

   `names` has a heading for each channel of the response, with commas between them, as in
   "1-PID-1-1,,1-PFA-1-1"; an empty one passes over its channel. `units` is alike, or "". A demand
   is then its channel's largest size, which takes a study file. If `names` is "", the demands are
   the limits' first 12 quantities, under their names and units.

   It needs the guided method, and rests on the cheap models as the runs calibrated them; see
   docs/hazard.md. `caution` and refusals are as for mfss_result_rate_under. */
MFSS_API mfss_status mfss_result_write_demands(const mfss_result *result, double intensity,
                                               const char *names, const char *units, size_t rows,
                                               const char *path, double *collapse_probability,
                                               const char **caution);

/* ---- What matters. A factor is a named input or group, or an unnamed scalar input; there are
   MFSS_COUNT_FACTORS. Once any input is named, each unnamed group is one too. ---- */

/* Its inputs are `count` from `first`. Strings live as long as the result. */
MFSS_API mfss_status mfss_result_factor(const mfss_result *result, size_t factor, const char **name,
                                        const char **unit, size_t *first, size_t *count);

/* The first-order Sobol index: the share of the variance of the failure's indicator that knowing
   this factor would remove, with what it tells of inputs that are correlated with it. For a rare
   failure all are small, so compare them with one another. A single input's rests on the solver's
   runs; a discrete one's values may be in any order. A group's rests on the best cheap model, once
   the study has ended, and its interval leaves out that model's error. NaN where there is none. A
   study has at most 64 factors, and indices for its first 50 limits. */
MFSS_API mfss_status mfss_result_sensitivity(const mfss_result *result, size_t limit, size_t factor,
                                             double confidence, double *index, double *low,
                                             double *high);

/* The value that a single input is below in this share of the failures. */
MFSS_API mfss_status mfss_result_failure_quantile(const mfss_result *result, size_t limit,
                                                  size_t factor, double share, double confidence,
                                                  double *value, double *low, double *high);

/* A single input's range, in slices that hold all but a trace of the failures. There are none for a
   group, or if no run failed. */
MFSS_API size_t mfss_result_slice_count(const mfss_result *result, size_t limit, size_t factor);
/* A slice's ends, its share of all samples, and its share of the failures: the input's distribution
   given failure. For a discrete input, the ends are the slice's first and last values. */
MFSS_API mfss_status mfss_result_slice(const mfss_result *result, size_t limit, size_t factor,
                                       size_t slice, double *start, double *end, double *of_samples,
                                       double *of_failures);
/* The chance of failing given that the input is in a slice, whose median is `centre`. For the
   intensity, these are the points of the fragility curve. */
MFSS_API mfss_status mfss_result_slice_probability(const mfss_result *result, size_t limit,
                                                   size_t factor, size_t slice, double confidence,
                                                   double *centre, double *probability, double *low,
                                                   double *high);

#ifdef __cplusplus
}
#endif
#endif
