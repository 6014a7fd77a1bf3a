/* Means: the expected value of any function of a run, such as a loss. See docs/means.md.

   Means are numbered from 0 in the order added, apart from the limits. A problem may have means and
   no limit. Wherever a call has a quantity for each limit (an added model, mfss_sample_quantities,
   mfss_result_run_quantities), each mean's follows them; the last two also take the limits alone.

   `unit` may be "". `at_collapse` is the value of a run that collapsed, and of one that failed
   unless the failure policy is "unknown". If it is NaN and there is such a run, the mean is refused
   until the study is opened again with a value. */
#ifndef MFSS_MEANS_H
#define MFSS_MEANS_H

#include <mfss/common.h>
#include <mfss/problem.h>
#include <mfss/result.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The mean of the double that the callback writes, from mfss_sample_response and the inputs. It is
   called on low-fidelity responses too. */
MFSS_API mfss_status mfss_problem_add_mean(mfss_problem *problem, const char *name,
                                           const char *unit, mfss_callback quantity, void *user,
                                           double at_collapse);

/* The mean loss of components that have damage states. A component's demand is the peak size of its
   row of `weights`, [components][channels]. The next three are [components][states]: a state is
   reached at a lognormal demand of that median and dispersion, and then adds its loss.

   A run's value is its expected loss. With `draws_damage` it is instead the loss of states that are
   drawn, by a standard normal input that is appended for each component. The mean is the same but
   less precise, and the exceedance curve then includes the scatter of the damage. */
MFSS_API mfss_status mfss_problem_add_loss(mfss_problem *problem, const char *name,
                                           const char *unit, size_t components, size_t channels,
                                           const double *weights, size_t states,
                                           const double *medians, const double *dispersions,
                                           const double *losses, int draws_damage,
                                           double at_collapse);

/* The mean of Miner's sum for the combination `weights`, [channels]. Cycles are counted by
   rainflow, the residue as half cycles, and the range S lasts constant / S^exponent of them. */
MFSS_API mfss_status mfss_problem_add_fatigue(mfss_problem *problem, const char *name,
                                              size_t channels, const double *weights,
                                              double exponent, double constant, double at_collapse);

MFSS_API size_t mfss_problem_mean_count(const mfss_problem *problem);

/* ---- Answers. Any output may be NULL. For a mean's exceedance curve, give mfss_result_limit_count
   plus its number as the limit of mfss_result_curve_levels, mfss_result_curve,
   mfss_result_rate_curve, mfss_result_exceedance, mfss_result_level or mfss_result_level_at_rate. A
   collapse counts there as beyond every level. ---- */

MFSS_API size_t mfss_result_mean_count(const mfss_result *result);
/* The strings live as long as the result. */
MFSS_API mfss_status mfss_result_mean_labels(const mfss_result *result, size_t mean,
                                             const char **name, const char **unit);

/* The mean in one event; or if `annual` is set, its sum over a year's events, which takes a hazard.
   If all runs had one value, the interval's upper end is infinite. */
MFSS_API mfss_status mfss_result_mean(const mfss_result *result, size_t mean, int annual,
                                      double confidence, double *value, double *low, double *high);

/* For a mean of mfss_problem_add_fatigue: the range that does that damage in so many cycles. */
MFSS_API mfss_status mfss_result_equivalent_load(const mfss_result *result, size_t mean, int annual,
                                                 double cycles, double confidence, double *range,
                                                 double *low, double *high);

#ifdef __cplusplus
}
#endif

#endif
