/* What came out of a study. A result owns its data and outlives its estimator.

   Where a call has several scalar outputs, any of them may be NULL. A `confidence` is a level
   strictly between 0 and 1, such as 0.95. A `level` is a value of a limit's quantity. */
#ifndef MFSS_RESULT_H
#define MFSS_RESULT_H

#include <mfss/common.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mfss_result mfss_result;

/* The result that a study file holds, with no problem and no solver. Its study may be running, and
   its folder may be read-only. If the runs give no estimate yet, the calls that need one give
   MFSS_ERROR_STATE. Of a file from release 1.0 it gives what there is, with a warning. */
MFSS_API mfss_status mfss_read_study(const char *path, mfss_result **result);

MFSS_API void mfss_result_destroy(mfss_result *result);

/* ---- The answers. ---- */

MFSS_API size_t mfss_result_limit_count(const mfss_result *result);
/* The name lives as long as the result. A collapse limit's threshold is infinite, and that of a
   limit that was aimed at a rate is the level that was found. */
MFSS_API mfss_status mfss_result_limit(const mfss_result *result, size_t limit, const char **name,
                                       double *threshold);
/* As the problem was given them; else "" and 0. */
MFSS_API mfss_status mfss_result_limit_labels(const mfss_result *result, size_t limit,
                                              const char **unit, double *target_rate);

/* In [0, 1]: 0 if no run exceeded the limit, and 1 if all did. Read the interval then. */
MFSS_API mfss_status mfss_result_probability(const mfss_result *result, size_t limit,
                                             double *probability);
/* The estimate's coefficient of variation; infinite when the probability is 0. */
MFSS_API mfss_status mfss_result_cov(const mfss_result *result, size_t limit, double *cov);
/* Counts the sampling of the cheap models and of the solver runs. Inside [0, 1], and never of zero
 * width. */
MFSS_API mfss_status mfss_result_interval(const mfss_result *result, size_t limit,
                                          double confidence, double *low, double *high);

/* How likely a way of failing could be that no run met, and which the interval thus leaves out. No
   model is trusted for this; `assumption` says in words what is. */
MFSS_API mfss_status mfss_result_missed(const mfss_result *result, size_t limit, double confidence,
                                        double *probability, const char **assumption);

typedef enum mfss_figure {
    MFSS_FIGURE_RAW_PROBABILITY = 0,    /* the unbiased estimate, which may lie outside [0, 1] */
    MFSS_FIGURE_VARIANCE = 1,           /* from the samples themselves; the COV's */
    MFSS_FIGURE_PHASE_ONE_VARIANCE = 2, /* the part of it that more Phase-I samples would cut */
    MFSS_FIGURE_POOL_VARIANCE = 3,      /* the part that more low-fidelity runs would cut */
    MFSS_FIGURE_NOMINAL_VARIANCE = 4,   /* by the published formulas; guided: the variance */
    MFSS_FIGURE_PROBABILITY_IF_FAILED_RUNS_SAFE = 5, /* failed runs counted as not exceeding */
    MFSS_FIGURE_EXCEEDING_RUNS = 6,                  /* solver runs beyond the threshold */
    MFSS_FIGURE_EQUIVALENT_PLAIN_RUNS = 7,           /* plain Monte Carlo's, for that variance */
    MFSS_FIGURE_EQUIVALENT_STRATIFIED_RUNS = 8,      /* equal allocation's, over all strata */
    MFSS_FIGURE_SPEED_UP = 9, /* equivalent stratified runs over this study's cost in runs */
    MFSS_FIGURE_PROBABILITY_IF_FAILED_RUNS_EXCEED = 10
} mfss_figure;
/* Figures 7 to 9 rest on the nominal variance. NaN where a figure is not defined, as those
   three are not for a guided estimate whose COV is over 0.5. */
MFSS_API mfss_status mfss_result_figure(const mfss_result *result, size_t limit, mfss_figure figure,
                                        double *value);

/* ---- Curves. For a "below" limit, to exceed a level is to fall below it. ---- */

/* The probability and its interval at another threshold. */
MFSS_API mfss_status mfss_result_exceedance(const mfss_result *result, size_t limit, double level,
                                            double confidence, double *probability, double *low,
                                            double *high);
/* The level exceeded with a given probability, and its interval. An end that the runs do not
   bound is infinite; a level that they do not reach is refused. With a hazard that probability is
   of one event, not of a year: see mfss_result_level_at_rate. */
MFSS_API mfss_status mfss_result_level(const mfss_result *result, size_t limit, double probability,
                                       double confidence, double *level, double *low, double *high);

typedef enum mfss_curve {
    MFSS_CURVE_ESTIMATE = 0,      /* the study's own estimator */
    MFSS_CURVE_HIGH_FIDELITY = 1, /* the solver runs alone */
    MFSS_CURVE_LOW_FIDELITY = 2   /* the low-fidelity model alone: biased, and with no interval */
} mfss_curve;
/* Increasing, equally spaced levels that span the solver runs and the threshold, but for runs
   that have jumped far beyond the others. */
MFSS_API mfss_status mfss_result_curve_levels(const mfss_result *result, size_t limit,
                                              double *levels, size_t length);
/* A curve at `length` increasing levels, made monotone. `low` and `high` are the intervals at each
   level, and may be NULL. The low-fidelity curve gives MFSS_ERROR_STATE if the study had no such
   model of the response. */
MFSS_API mfss_status mfss_result_curve(const mfss_result *result, size_t limit, mfss_curve curve,
                                       double confidence, const double *levels,
                                       double *probabilities, double *low, double *high,
                                       size_t length);

/* ---- How the study went. ---- */

typedef enum mfss_stop_reason {
    MFSS_STOP_UNFINISHED = 0, /* the result is from the runs so far */
    MFSS_STOP_BUDGET = 1,
    MFSS_STOP_TARGET_COV = 2,
    MFSS_STOP_CONVERGENCE_INDEX = 3,
    MFSS_STOP_EXHAUSTED = 4 /* no Phase-I sample was left to run */
} mfss_stop_reason;
MFSS_API mfss_stop_reason mfss_result_stop_reason(const mfss_result *result);

typedef enum mfss_count {
    MFSS_COUNT_SOLVER_RUNS = 0,   /* all of them */
    MFSS_COUNT_TRAINING_RUNS = 1, /* those used only to train or to plan */
    MFSS_COUNT_FAILED_RUNS = 2,
    MFSS_COUNT_LOW_FIDELITY_RUNS =
        3, /* calls of your low-fidelity model; with none, of all models */
    MFSS_COUNT_PHASE_ONE_SAMPLES = 4, /* and those of the waves' own populations */
    MFSS_COUNT_STRATA = 5,
    MFSS_COUNT_TRAINING_ROUNDS = 6,
    MFSS_COUNT_CHECKPOINTS = 7, /* points of the estimate's convergence */
    MFSS_COUNT_WARNINGS = 8,
    MFSS_COUNT_SETTINGS = 9,
    MFSS_COUNT_COLLAPSED_RUNS = 10,
    MFSS_COUNT_MODELS = 11, /* the cheap ones, besides the stratification variable */
    MFSS_COUNT_INPUTS = 12,
    MFSS_COUNT_FACTORS = 13, /* see risk.h */
    MFSS_COUNT_PENDING_RUNS = 14,
    MFSS_COUNT_BUDGET = 15,         /* 0 if the file does not say */
    MFSS_COUNT_VARIABLE_CALLS = 16, /* samples that the stratification variable was given */
    MFSS_COUNT_RUNS_OUT = 17        /* pending runs that a worker has taken */
} mfss_count;
/* 0 for a NULL result or an unknown count. */
MFSS_API size_t mfss_result_count(const mfss_result *result, mfss_count count);
/* One of the runs that are out: its sample, and how long ago it was taken. */
MFSS_API mfss_status mfss_result_run_out(const mfss_result *result, size_t run, size_t *index,
                                         double *seconds);

typedef enum mfss_timer {
    MFSS_TIMER_PHASE_ONE = 0,
    MFSS_TIMER_SOLVER = 1, /* wall-clock time of the solver phases */
    MFSS_TIMER_TRAINING = 2,
    MFSS_TIMER_LOW_FIDELITY = 3,
    MFSS_TIMER_SOLVER_CALLS = 4 /* summed over the callbacks, and so over workers */
} mfss_timer;
/* Over the whole study, however often it was resumed. */
MFSS_API mfss_status mfss_result_seconds(const mfss_result *result, mfss_timer timer,
                                         double *seconds);

/* The stage that the study was in, as one of the first four timers; how far it was; and how long
   ago its file was last told of that, or NaN. A running study tells it every few seconds, except
   while it waits for the solver. */
MFSS_API mfss_status mfss_result_stage(const mfss_result *result, mfss_timer *stage, size_t *done,
                                       size_t *total, double *seconds_ago);

/* Until the budget is spent, at the pace of the latest runs. NaN if there are too few to tell. */
MFSS_API mfss_status mfss_result_seconds_left(const mfss_result *result, double *seconds);

/* Strings live as long as the result. */
MFSS_API mfss_status mfss_result_warning(const mfss_result *result, size_t warning,
                                         const char **text);
/* The settings that reproduce the study, the seed among them. */
MFSS_API mfss_status mfss_result_setting(const mfss_result *result, size_t setting,
                                         const char **name, const char **value);

/* A stratum holds values of the stratification variable in (low, high]. */
MFSS_API mfss_status mfss_result_stratum(const mfss_result *result, size_t stratum, double *low,
                                         double *high, double *probability, size_t *samples,
                                         size_t *solver_runs);
/* Each stratum's part of a limit's raw probability. */
MFSS_API mfss_status mfss_result_stratum_parts(const mfss_result *result, size_t limit,
                                               double *parts, size_t length);

/* Solver runs, in the order issued. `variable` is NaN where there was no Phase I. */
MFSS_API mfss_status mfss_result_run(const mfss_result *result, size_t run, size_t *index,
                                     size_t *stratum, double *variable, int *training, int *failed);
/* The probability that a run stands for. With these weights the runs alone are an unbiased sample,
   for a mean of anything that is large where failures are. It is 0 for a run that only trained. */
MFSS_API mfss_status mfss_result_run_weight(const mfss_result *result, size_t run, double *weight);
/* A study keeps the inputs of its first runs, up to 33 million values; MFSS_ERROR_STATE after
   that. */
MFSS_API mfss_status mfss_result_run_inputs(const mfss_result *result, size_t run, double *inputs,
                                            size_t length);
/* Why a run failed, or "" if it did not. It lives as long as the result. */
MFSS_API mfss_status mfss_result_run_failure_reason(const mfss_result *result, size_t run,
                                                    const char **reason);
/* A run's histories, [steps][channels], read from the study file. The response is NaN in the
   channels that were not kept, and after a collapse. A load is kept with it if it has at most
   65,536 values. */
MFSS_API mfss_status mfss_result_response_shape(const mfss_result *result, size_t *channels,
                                                size_t *steps, double *dt);
MFSS_API mfss_status mfss_result_load_shape(const mfss_result *result, size_t *channels,
                                            size_t *steps, double *dt);
MFSS_API mfss_status mfss_result_run_response(const mfss_result *result, size_t run,
                                              double *response, size_t length);
MFSS_API mfss_status mfss_result_run_load(const mfss_result *result, size_t run, double *load,
                                          size_t length);
/* Whether a run collapsed, and the steps that it lasted. */
MFSS_API mfss_status mfss_result_run_collapse(const mfss_result *result, size_t run, int *collapsed,
                                              size_t *steps);
/* A run's quantity for each limit, NaN if it failed and infinite if its collapse decides; and the
   low-fidelity model's from before it had seen the run, NaN if there is none. Only on the runs that
   learn a stratification variable does the surrogate's equation predict afterwards. Either array
   may be NULL. */
MFSS_API mfss_status mfss_result_run_quantities(const mfss_result *result, size_t run,
                                                double *high_fidelity, double *low_fidelity,
                                                size_t length);

/* A cheap model's name, which lives as long as the result, and whether the study dropped it. Where
   a result speaks of one low-fidelity model, that is the one with the most weight for the limit. */
MFSS_API mfss_status mfss_result_model(const mfss_result *result, size_t model, const char **name,
                                       int *dropped);
/* How many samples it predicted. */
MFSS_API mfss_status mfss_result_model_calls(const mfss_result *result, size_t model,
                                             size_t *calls);
/* How well it predicts near a threshold, on the latest 100 runs that it predicted before it saw
   them: its rank correlation with the solver, and its median error in the quantity's unit. `weight`
   is its share in the last wave's choice of runs, the variable having the rest. NaN where not
   defined. */
MFSS_API mfss_status mfss_result_model_skill(const mfss_result *result, size_t limit, size_t model,
                                             double *correlation, double *error, double *weight);

/* A round of training: its runs, the POD modes kept, and the correlation with the solver on runs
   that the model had not seen. For MFSS and MFMC that is the weighted correlation over folds, with
   its COV. For the guided method it is the mean over limits on the next wave, and has no COV. */
MFSS_API mfss_status mfss_result_training_round(const mfss_result *result, size_t round,
                                                size_t *runs, size_t *modes, double *correlation,
                                                double *cov);
/* The correlation of a limit's two quantities inside each stratum, on unseen runs; NaN where there
   are fewer than 3. */
MFSS_API mfss_status mfss_result_stratum_correlations(const mfss_result *result, size_t limit,
                                                      double *correlations, size_t length);

/* The estimate as it stood after fewer runs; the last checkpoint is the answer. */
MFSS_API mfss_status mfss_result_checkpoint(const mfss_result *result, size_t limit,
                                            size_t checkpoint, size_t *runs, double *probability,
                                            double *cov);

/* One run's history from both models, for a plot: the first limit's first combination (or channel
   0), thinned to `steps` points `dt` apart. `steps` is 0 if the study has none, and the
   low-fidelity history is NaN if it had no such model, as the solver's is after a collapse. */
MFSS_API mfss_status mfss_result_history_shape(const mfss_result *result, size_t *index,
                                               size_t *steps, double *dt);
MFSS_API mfss_status mfss_result_history(const mfss_result *result, double *high_fidelity,
                                         double *low_fidelity, size_t length);

/* ---- Files, the same under any locale. ---- */

MFSS_API mfss_status mfss_result_write_json(const mfss_result *result, const char *path);
/* The exceedance curves, with 95% bands. */
MFSS_API mfss_status mfss_result_write_csv(const mfss_result *result, const char *path);
/* As CSV: each run's outcome, weight, reason for failing, quantities and inputs. */
MFSS_API mfss_status mfss_result_write_runs(const mfss_result *result, const char *path);
/* One self-contained HTML page with plots. */
MFSS_API mfss_status mfss_result_write_report(const mfss_result *result, const char *path);

#ifdef __cplusplus
}
#endif

#endif
