/* What is asked: random inputs, the models that they drive, and the limit states. */
#ifndef MFSS_PROBLEM_H
#define MFSS_PROBLEM_H

#include <mfss/common.h>
#include <mfss/sample.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mfss_problem mfss_problem;

MFSS_API mfss_status mfss_problem_create(mfss_problem **problem);
MFSS_API void mfss_problem_destroy(mfss_problem *problem);

/* ---- Inputs. Each call appends `count` variables. A mean and a deviation are always those of the
   variable itself, never of its logarithm. A deviation of 0 makes a constant. ---- */

MFSS_API mfss_status mfss_problem_add_uniform_inputs(mfss_problem *problem, size_t count,
                                                     double low, double high);
MFSS_API mfss_status mfss_problem_add_normal_inputs(mfss_problem *problem, size_t count,
                                                    double mean, double deviation);
MFSS_API mfss_status mfss_problem_add_lognormal_inputs(mfss_problem *problem, size_t count,
                                                       double mean, double deviation);
/* The distribution of largest values. */
MFSS_API mfss_status mfss_problem_add_gumbel_inputs(mfss_problem *problem, size_t count,
                                                    double mean, double deviation);
MFSS_API mfss_status mfss_problem_add_weibull_inputs(mfss_problem *problem, size_t count,
                                                     double shape, double scale);
MFSS_API mfss_status mfss_problem_add_exponential_inputs(mfss_problem *problem, size_t count,
                                                         double mean);
/* Mean and deviation are those before truncation. A bound may be infinite. */
MFSS_API mfss_status mfss_problem_add_truncated_normal_inputs(mfss_problem *problem, size_t count,
                                                              double mean, double deviation,
                                                              double low, double high);

/* Replaces each of `count` probabilities, all strictly between 0 and 1, by its quantile. Returns
   0, or anything else to stop the study. */
typedef int (*mfss_quantile_function)(void *user, double *values, size_t count);
MFSS_API mfss_status mfss_problem_add_quantile_inputs(mfss_problem *problem, size_t count,
                                                      mfss_quantile_function quantile, void *user);

/* Joins inputs first to first + count - 1 by a Gaussian copula. `correlation`, [count][count], is
   that of the underlying normals and must be positive definite. An input joins one group only. */
MFSS_API mfss_status mfss_problem_correlate_inputs(mfss_problem *problem, size_t first,
                                                   size_t count, const double *correlation);

/* Marks inputs that act on the structure and not through the load (a yield strength), so that the
   surrogate sees them too. */
MFSS_API mfss_status mfss_problem_mark_parameters(mfss_problem *problem, size_t first,
                                                  size_t count);

/* Names one input, or several as a group, for the result's ranking of what matters. `unit` may be
   NULL. An input has one name. */
MFSS_API mfss_status mfss_problem_name_inputs(mfss_problem *problem, size_t first, size_t count,
                                              const char *name, const char *unit);

MFSS_API size_t mfss_problem_input_count(const mfss_problem *problem);

/* The inputs, [count][input_count], of samples first to first + count - 1 under a seed. */
MFSS_API mfss_status mfss_problem_draw_inputs(const mfss_problem *problem, uint64_t seed,
                                              size_t first, size_t count, double *inputs,
                                              size_t length);

/* ---- Models. Step k is at time k dt. `user` must outlive every estimator of the problem. ---- */

/* The callback writes the load, [steps][channels]. A problem need not have one. */
MFSS_API mfss_status mfss_problem_set_load(mfss_problem *problem, size_t channels, size_t steps,
                                           double dt, mfss_callback load, void *user);

/* Multiplies the load that the problem has now by an input over `reference`, the value at which the
   load is as it was given. A modal variable follows. */
MFSS_API mfss_status mfss_problem_scale_load(mfss_problem *problem, size_t input, double reference);

/* Optional. The callback writes one double: a cheap variable that is large where failure is likely.
   Without one, or if it proves weak, the guided method learns its own from its first runs. */
MFSS_API mfss_status mfss_problem_set_stratification_variable(mfss_problem *problem,
                                                              mfss_callback variable, void *user);
/* The same for many samples a call: it writes mfss_sample_count(sample) doubles. */
MFSS_API mfss_status mfss_problem_set_stratification_batch(mfss_problem *problem,
                                                           mfss_callback variable, void *user);
/* 1 if it has one, by any of these calls or by mfss_problem_set_modal_variable; else 0. */
MFSS_API int mfss_problem_has_stratification_variable(const mfss_problem *problem);
/* Whether the stratification callback is given the load. Default 0: it is costly in Phase I. */
MFSS_API mfss_status mfss_problem_set_stratification_uses_load(mfss_problem *problem, int enabled);

/* The solver writes the response, [steps][channels]. With one step, dt is not used and may be 0.
   `solver` may be NULL for a study that is driven by ask and tell.

   With 0 steps, each response lasts as long as its sample's load; with a dt of 0 too, it has that
   load's own steps. mfss_sample_response_steps says how many are due. */
MFSS_API mfss_status mfss_problem_set_high_fidelity(mfss_problem *problem, size_t channels,
                                                    size_t steps, double dt, mfss_callback solver,
                                                    void *user);

/* The solver writes `count` more numbers after its history, such as peaks. Limits read them as
   further channels, numbered on from the history's; one limit reads either kind, but not both. A
   custom limit and a kept response have them as channels that never change. A collapse has none. */
MFSS_API mfss_status mfss_problem_set_scalar_outputs(mfss_problem *problem, size_t count);

/* The caller's own cheap model, which writes a response of the solver's shape. See
   mfss_estimator_set_low_fidelity for how it is used. */
MFSS_API mfss_status mfss_problem_set_low_fidelity(mfss_problem *problem, mfss_callback model,
                                                   void *user);

/* Adds a cheap model of the limits' quantities, of which a problem may have 4. The guided method
   weighs it against its other models, and stops calling it if it adds nothing. `predict` is given
   many samples a call, with their loads, and writes [mfss_sample_count][limits] quantities; one
   that is NaN or infinite does no harm. It and the three below are called on the calling thread. */
MFSS_API mfss_status mfss_problem_add_model(mfss_problem *problem, const char *name,
                                            mfss_callback predict, void *user);

/* Tells a model of one run, with each limit's quantity: infinite where a collapse decides it.
   mfss_sample_response gives the response if it has at most 262,144 values. If that ends early, at
   a collapse or where it ran away, mfss_sample_collapse gives its steps, and the rest hold the
   last. */
typedef int (*mfss_tell_callback)(void *user, const mfss_sample *sample, const double *quantities,
                                  size_t length);
typedef int (*mfss_step_callback)(void *user);
/* The same for a model that learns. For each fit the study calls `forget`, then `tell` for every
   run that the fit may see, then `fit`. A fit must rest on those runs alone. The study stores
   nothing of the model: on resuming it has it fitted again, and gives the same answer if the fit is
   repeatable. Any callback stops the study by returning anything but 0. */
MFSS_API mfss_status mfss_problem_add_trainable_model(mfss_problem *problem, const char *name,
                                                      mfss_step_callback forget,
                                                      mfss_tell_callback tell,
                                                      mfss_step_callback fit, mfss_callback predict,
                                                      void *user);

/* Says that all callbacks but the solver may run on many threads at once, so that the library's
   own threads can share them. Default 0: only as many run at once as there are workers. */
MFSS_API mfss_status mfss_problem_set_reentrant(mfss_problem *problem, int enabled);

/* Says that the solver's response depends on the inputs alone. Samples with the same inputs, which
   are common if all inputs are discrete, are then solved only once. Default 0. */
MFSS_API mfss_status mfss_problem_set_deterministic(mfss_problem *problem, int enabled);

/* ---- Limit states, numbered in the order added. Names are UTF-8. ---- */

/* Fails if max over time of |channel| > threshold. */
MFSS_API mfss_status mfss_problem_add_peak_limit(mfss_problem *problem, const char *name,
                                                 size_t channel, double threshold);
/* Fails if the channel's signed value is ever above the threshold. */
MFSS_API mfss_status mfss_problem_add_above_limit(mfss_problem *problem, const char *name,
                                                  size_t channel, double threshold);
/* Fails if the channel's signed value is ever below the threshold, as in g < 0. */
MFSS_API mfss_status mfss_problem_add_below_limit(mfss_problem *problem, const char *name,
                                                  size_t channel, double threshold);
/* Fails if |channel| at the last step > threshold, as for a residual displacement. */
MFSS_API mfss_status mfss_problem_add_final_limit(mfss_problem *problem, const char *name,
                                                  size_t channel, double threshold);

typedef enum mfss_limit_kind {
    MFSS_LIMIT_PEAK = 0,
    MFSS_LIMIT_ABOVE = 1,
    MFSS_LIMIT_BELOW = 2,
    MFSS_LIMIT_FINAL = 3
} mfss_limit_kind;

/* Any of those four kinds, on linear combinations of channels. Each row of `weights`,
   [rows][channels], is one combination (a drift); the worst row counts. `channels` must be the
   response's. */
MFSS_API mfss_status mfss_problem_add_combination_limit(mfss_problem *problem, const char *name,
                                                        mfss_limit_kind kind, size_t rows,
                                                        size_t channels, const double *weights,
                                                        double threshold);

/* A limit on the Euclidean size of a vector, such as a drift in two directions. `weights` is
   [vectors][components][channels], with up to 6 components, each a combination of channels. The
   largest vector counts. `kind` is MFSS_LIMIT_PEAK or MFSS_LIMIT_FINAL. */
MFSS_API mfss_status mfss_problem_add_vector_limit(mfss_problem *problem, const char *name,
                                                   mfss_limit_kind kind, size_t vectors,
                                                   size_t components, size_t channels,
                                                   const double *weights, double threshold);

/* Fails if the double that the callback writes, from mfss_sample_response, is > threshold. It is
   called on low-fidelity responses too. */
MFSS_API mfss_status mfss_problem_add_custom_limit(mfss_problem *problem, const char *name,
                                                   mfss_callback quantity, void *user,
                                                   double threshold);

/* Fails only if the solver says that the structure collapsed; its threshold is infinite. Its
   quantity, which shows how near a run came, is that of the first other limit that a collapse
   exceeds and that is not a "below" one. If there is none, it is the peak over all channels. */
MFSS_API mfss_status mfss_problem_add_collapse_limit(mfss_problem *problem, const char *name);

/* Whether a collapse exceeds this limit. Default 1. With 0, the limit reads the history up to the
   collapse, with its last step held from then on; a collapse with no history is safe. */
MFSS_API mfss_status mfss_problem_set_collapse_exceeds(mfss_problem *problem, size_t limit,
                                                       int exceeds);

/* Replaces a limit's indicator by the log-normal kernel Phi(ln(quantity / threshold) / bandwidth),
   which asks another question: it raises rare probabilities. 0, the default, is the indicator. The
   threshold must be positive. */
MFSS_API mfss_status mfss_problem_set_kernel_bandwidth(mfss_problem *problem, size_t limit,
                                                       double bandwidth);

/* Aims the guided estimator's runs at a limit's whole curve between two levels, as well as at its
   threshold. */
MFSS_API mfss_status mfss_problem_set_curve_range(mfss_problem *problem, size_t limit, double low,
                                                  double high);

/* For the report: the unit of a limit's quantity, and the annual rate that it must stay under. */
MFSS_API mfss_status mfss_problem_set_limit_unit(mfss_problem *problem, size_t limit,
                                                 const char *unit);
MFSS_API mfss_status mfss_problem_set_target_rate(mfss_problem *problem, size_t limit, double rate);

/* The report's heading, of at most 200 bytes. */
MFSS_API mfss_status mfss_problem_set_title(mfss_problem *problem, const char *title);

MFSS_API size_t mfss_problem_limit_count(const mfss_problem *problem);

/* ---- Running the models by hand: to check them, or to serve a study from another process. ---- */

/* A sample with these inputs, and its load. Index, stratum, worker and attempt are only passed on
   to the callbacks. The problem must outlive the sample and stay unchanged. */
MFSS_API mfss_status mfss_sample_create(const mfss_problem *problem, const double *inputs,
                                        size_t length, size_t index, size_t stratum, size_t worker,
                                        size_t attempt, mfss_sample **sample);
/* Calls the solver; `length` is mfss_sample_output_length. MFSS_ERROR_SOLVER if the run failed or
   left NaN or infinity. After a collapse, which the sample remembers (mfss_sample_collapse), the
   steps that were not reached are NaN. So one sample is solved on one thread at a time. */
MFSS_API mfss_status mfss_sample_solve(const mfss_sample *sample, double *response, size_t length);
/* Each limit's quantity for a response to this sample; infinite for one that its collapse
   exceeds. */
MFSS_API mfss_status mfss_sample_quantities(const mfss_sample *sample, const double *response,
                                            size_t response_length, double *quantities,
                                            size_t length);
/* The stratification variable of samples first to first + length - 1 under a seed. Re-entrant
   callbacks run on all the cores that the process may use. */
MFSS_API mfss_status mfss_problem_stratification_values(const mfss_problem *problem, uint64_t seed,
                                                        size_t first, double *values,
                                                        size_t length);

#ifdef __cplusplus
}
#endif

#endif
