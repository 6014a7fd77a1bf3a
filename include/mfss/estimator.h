/* The study: Phase I, solver runs, training, and the estimate. */
#ifndef MFSS_ESTIMATOR_H
#define MFSS_ESTIMATOR_H

#include <mfss/common.h>
#include <mfss/problem.h>
#include <mfss/result.h>
#include <mfss/stratifier.h>
#include <mfss/surrogate.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mfss_estimator mfss_estimator;

/* Copies the problem, which needs inputs, a high-fidelity shape and a limit state. */
MFSS_API mfss_status mfss_estimator_create(const mfss_problem *problem, mfss_estimator **estimator);
MFSS_API void mfss_estimator_destroy(mfss_estimator *estimator);

/* ---- Settings that define the study. They are refused once it has begun. ---- */

typedef enum mfss_method {
    MFSS_METHOD_GUIDED = 0,      /* a cheap model picks the runs, in waves; the default */
    MFSS_METHOD_MONTE_CARLO = 1, /* plain sampling */
    MFSS_METHOD_MFMC = 2,        /* plain sampling with a control variate */
    MFSS_METHOD_GSS = 3,         /* stratified sampling, optimally allocated after a pilot */
    MFSS_METHOD_GSS_EQUAL = 4,   /* stratified sampling, equally allocated */
    MFSS_METHOD_MFSS = 5         /* the published multi-fidelity stratified sampling */
} mfss_method;

typedef enum mfss_low_fidelity {
    /* The default. Guided: the caller's model if the problem has one, the surrogate if it has a
       load and a response history, and kriging on its scalar inputs. MFSS and MFMC: the first of
       those, or else the stratification variable. */
    MFSS_LOW_FIDELITY_AUTO = 0,
    MFSS_LOW_FIDELITY_VARIABLE = 1,  /* the caller's stratification variable alone */
    MFSS_LOW_FIDELITY_SURROGATE = 2, /* the surrogate alone */
    MFSS_LOW_FIDELITY_CALLER = 3,    /* the caller's cheap model */
    MFSS_LOW_FIDELITY_CORRECTED = 4  /* the caller's cheap model, corrected by the surrogate */
} mfss_low_fidelity;

/* Default 0. Without overlap, one seed gives one answer, whatever the threads, workers or order of
   completion. */
MFSS_API mfss_status mfss_estimator_set_seed(mfss_estimator *estimator, uint64_t seed);
MFSS_API mfss_status mfss_estimator_set_method(mfss_estimator *estimator, mfss_method method);
/* The guided method uses the models of mfss_problem_add_model too, whatever this says. */
MFSS_API mfss_status mfss_estimator_set_low_fidelity(mfss_estimator *estimator,
                                                     mfss_low_fidelity kind);
/* Takes the settings of a surrogate made for this problem's shapes, and none of its runs. */
MFSS_API mfss_status mfss_estimator_set_surrogate(mfss_estimator *estimator,
                                                  const mfss_surrogate *settings);

/* Multiplies the time for training and running the cheap models, from 0.1 to 1000. Default 1: a few
   seconds a fit. A solver that takes hours is worth 10 or more. */
MFSS_API mfss_status mfss_estimator_set_effort(mfss_estimator *estimator, double effort);

/* Plain samples of the stratification variable. Default 500,000. A guided study makes its own
   populations unless this or the strata are set; it then draws from Phase I while that holds enough
   failures. */
MFSS_API mfss_status mfss_estimator_set_phase_one_samples(mfss_estimator *estimator, size_t count);
/* As the stratifier's settings of these names. MFSS defaults to MFSS_BOUNDS_EQUAL_SQUARED. */
MFSS_API mfss_status mfss_estimator_set_strata(mfss_estimator *estimator, size_t count,
                                               mfss_bounds_rule rule);
MFSS_API mfss_status mfss_estimator_set_bounds(mfss_estimator *estimator, const double *bounds,
                                               size_t count);
/* Set it near the rarest failure probability that you expect. At least 1e-12. Default 1e-3, or with
   a hazard the probability of 1e-5 a year if that is less. A guided study goes deeper by itself. */
MFSS_API mfss_status mfss_estimator_set_rarest_stratum(mfss_estimator *estimator,
                                                       double probability);

/* Guided: solver runs in a wave, which can all run at once. Default 0: chosen from the budget. */
MFSS_API mfss_status mfss_estimator_set_wave_size(mfss_estimator *estimator, size_t runs);
/* Guided: about how many samples a wave's runs are drawn from. Default 0: the study chooses. */
MFSS_API mfss_status mfss_estimator_set_pool_size(mfss_estimator *estimator, size_t samples);

/* MFSS and MFMC: training runs a stratum at first, and added in each round. Default 5 and 4. MFMC
   counts as many strata as are set, though it has none. */
MFSS_API mfss_status mfss_estimator_set_training_runs(mfss_estimator *estimator, size_t initial,
                                                      size_t added);
/* Training ends when the weighted correlation over `folds` folds reaches `correlation` with a COV
   of at most `cov`. Default 5, 0.95 and 0.03. With 1 fold the model is fitted once, on the whole
   of training's share, and `correlation` is assumed in place of a measured one. */
MFSS_API mfss_status mfss_estimator_set_training_target(mfss_estimator *estimator, size_t folds,
                                                        double correlation, double cov);
/* The most of the budget that training may take. Default 0.55. */
MFSS_API mfss_status mfss_estimator_set_training_share(mfss_estimator *estimator, double share);
/* MFSS: 1, the default, draws training samples from the strata; 0 by plain sampling. */
MFSS_API mfss_status mfss_estimator_set_stratified_training(mfss_estimator *estimator, int enabled);
/* A solver run's cost over a low-fidelity one's. Default 1e4; measured times never replace it. A
   guided study's calls of your model cost at most about as much as its solver runs. */
MFSS_API mfss_status mfss_estimator_set_cost_ratio(mfss_estimator *estimator, double ratio);

/* Keeps the study in an SQLite file: each finished run is committed before it is used, and a study
   that finds its file resumes. Settings of this group that were not set are then the file's, except
   for the model tag and the kept channels. The file is opened when the study begins. Until the
   estimator is destroyed it can be read, but no other study can open it.

   Limits may be added after those that the file knows. They are answered from the kept responses,
   and a larger budget aims at them too. MFSS and MFMC refuse that. */
MFSS_API mfss_status mfss_estimator_set_study_file(mfss_estimator *estimator, const char *path);
/* Names the version of your model. A study file with another tag is refused. Default "". */
MFSS_API mfss_status mfss_estimator_set_model_tag(mfss_estimator *estimator, const char *tag);

/* The study file keeps each run's response: whole if it has at most 65,536 values, and otherwise
   these channels. With a count of 0 it keeps none. By default they are those that the limits read,
   if they have at most 262,144 values, and keeping ends at 2 GB. */
MFSS_API mfss_status mfss_estimator_set_kept_channels(mfss_estimator *estimator,
                                                      const size_t *channels, size_t count);

/* ---- Earlier runs, such as those of a slightly different design. The guided method's models train
   on up to 512 of them; they count in no estimate, and judge no model. These calls begin the study,
   so they come after the settings above. The study file does not keep them: hand them in again when
   the study resumes. ---- */

/* `load` is NULL if it is the problem's own for these inputs. After a collapse, `response` is the
   history up to then. */
MFSS_API mfss_status mfss_estimator_add_earlier_run(mfss_estimator *estimator, const double *inputs,
                                                    size_t input_count, const double *load,
                                                    const double *response, size_t length,
                                                    int collapsed);
/* The runs whose whole responses another study's file has kept. */
MFSS_API mfss_status mfss_estimator_add_earlier_study(mfss_estimator *estimator, const char *path);

/* ---- When to stop. These may change between runs; a larger budget extends a study. ---- */

/* Solver runs in all, training included and retries not. Default 240. */
MFSS_API mfss_status mfss_estimator_set_budget(mfss_estimator *estimator, size_t runs);
/* A budget, in units of one solver run, that also pays for low-fidelity runs at the cost ratio. It
   replaces the budget in runs, as that replaces it. A guided study then splits it by what it
   measures, and hands out your low-fidelity model's runs too; see mfss_sample_is_coarse. */
MFSS_API mfss_status mfss_estimator_set_cost_budget(mfss_estimator *estimator, double cost);
/* Guided: stop before the budget once every limit's COV is at most this. Default 0: never. */
MFSS_API mfss_status mfss_estimator_set_target_cov(mfss_estimator *estimator, double cov);
/* MFSS and MFMC: add one run a stratum until no estimate changes by more than this fraction.
   Default 0: spend the budget. */
MFSS_API mfss_status mfss_estimator_set_convergence_index(mfss_estimator *estimator, double index);

/* ---- How it runs. These may change between runs, too. ---- */

/* How many callbacks may run at once. Default 1: one at a time, on the calling thread. */
MFSS_API mfss_status mfss_estimator_set_workers(mfss_estimator *estimator, size_t workers);
/* Guided: 1 plans the next wave while the slowest runs are out, so that many workers stay busy. The
   answer stays unbiased, but depends on the order in which runs end. Default 0. */
MFSS_API mfss_status mfss_estimator_set_overlap(mfss_estimator *estimator, int enabled);
/* The library's own threads. Default 0: the cores that the process may use. */
MFSS_API mfss_status mfss_estimator_set_threads(mfss_estimator *estimator, size_t threads);

/* What a failed run means, once its retries are spent. */
typedef enum mfss_failure_policy {
    MFSS_FAILURE_EXCEEDS = 0, /* it exceeds every limit; the default */
    MFSS_FAILURE_STOPS = 1,   /* the study stops with MFSS_ERROR_SOLVER; the run stays pending */
    /* Guided: it says nothing of the structure, as after a time-out or a lost node. The answer
       takes it to be like the other runs that the models rate alike. */
    MFSS_FAILURE_UNKNOWN = 2
} mfss_failure_policy;
/* Default: no retries. Whatever the policy, a study stops if its first 8 runs all fail. */
MFSS_API mfss_status mfss_estimator_set_failure_policy(mfss_estimator *estimator,
                                                       mfss_failure_policy policy, size_t retries);

typedef enum mfss_event {
    MFSS_EVENT_PHASE_ONE = 0, /* done of total samples */
    MFSS_EVENT_SOLVER = 1,    /* done runs of the budget */
    MFSS_EVENT_TRAINING = 2,  /* done of total parts of this fit */
    MFSS_EVENT_POOL = 3,      /* done of total low-fidelity evaluations in this batch */
    MFSS_EVENT_NOTE = 4,      /* the text says how the study stands */
    MFSS_EVENT_WARNING = 5    /* the text is one of the result's warnings */
} mfss_event;
/* Always called on the thread that called the library. Anything but 0 cancels the study, which
   keeps its finished runs. `text` is never NULL. */
typedef int (*mfss_progress_callback)(void *user, mfss_event event, size_t done, size_t total,
                                      const char *text);
MFSS_API mfss_status mfss_estimator_set_progress(mfss_estimator *estimator,
                                                 mfss_progress_callback progress, void *user);

/* ---- Running. ---- */

/* Runs the study to its end, or goes on with one that was stopped. */
MFSS_API mfss_status mfss_estimator_run(mfss_estimator *estimator, mfss_result **result);
/* The result of the runs so far, also after a stop, or of those in the study file. MFSS_ERROR_STATE
   if they give no estimate. */
MFSS_API mfss_status mfss_estimator_result(const mfss_estimator *estimator, mfss_result **result);
/* A copy of the surrogate as last trained, in the form that did best, to save or to predict
   with. */
MFSS_API mfss_status mfss_estimator_surrogate(const mfss_estimator *estimator,
                                              mfss_surrogate **surrogate);
/* The estimator's own copy of the problem, which lives as long as it does. */
MFSS_API const mfss_problem *mfss_estimator_problem(const mfss_estimator *estimator);

/* ---- Ask and tell: the same study, with the solver run by the caller. ---- */

/* Works until the study needs runs, and says how many are pending; 0 when it has ended. Without
   overlap it issues no more until these have all been told. Runs that were taken wait again. */
MFSS_API mfss_status mfss_estimator_ask(mfss_estimator *estimator, size_t *pending);
/* The indices of the pending samples. `length` must be their number. */
MFSS_API mfss_status mfss_estimator_pending(const mfss_estimator *estimator, size_t *indices,
                                            size_t length);
/* For a scheduler with `length` free workers: up to that many pending samples that were not taken
   before, and their count. If none waits it plans the next wave, when that is due. A count of 0
   means that the study has ended, or that a run must be told first. A run that is to be tried again
   is handed out again, and a new estimator hands out all that its file lacks. */
MFSS_API mfss_status mfss_estimator_take(mfss_estimator *estimator, size_t *indices, size_t length,
                                         size_t *count);
/* 1 once an ask, a take or a run has found that the study has ended. */
MFSS_API mfss_status mfss_estimator_finished(const mfss_estimator *estimator, int *finished);
/* With overlap, mfss_estimator_take calls this often while it plans and once after, on the calling
   thread, so that workers need not wait for it. It may tell runs, take those that wait, and ask for
   samples. Anything but 0 cancels the study. */
typedef int (*mfss_dispatch_callback)(void *user);
MFSS_API mfss_status mfss_estimator_set_dispatcher(mfss_estimator *estimator,
                                                   mfss_dispatch_callback dispatcher, void *user);
/* The inputs and load of a pending or solved sample. Destroy it before the estimator. */
MFSS_API mfss_status mfss_estimator_sample(const mfss_estimator *estimator, size_t index,
                                           mfss_sample **sample);
/* Hands in a pending sample's response, in any order; with a study file, from a later process too.
   A response that holds NaN or infinity is a failed run. The run is kept even if the progress
   callback then cancels. If the file cannot be written, the next tell or ask tries again. */
MFSS_API mfss_status mfss_estimator_tell(mfss_estimator *estimator, size_t index,
                                         const double *response, size_t length);
/* Says that a pending sample's structure collapsed. `response` is the history up to then: whole
   steps, or none. */
MFSS_API mfss_status mfss_estimator_tell_collapse(mfss_estimator *estimator, size_t index,
                                                  const double *response, size_t length);
/* Says that a pending sample's run failed. It stays pending while it has retries left. */
MFSS_API mfss_status mfss_estimator_tell_failure(mfss_estimator *estimator, size_t index);
/* The same, with why. The study file and the report keep the first 255 bytes. */
MFSS_API mfss_status mfss_estimator_tell_failure_reason(mfss_estimator *estimator, size_t index,
                                                        const char *reason);
/* Optional, before any tell: how long the run took, for MFSS_TIMER_SOLVER_CALLS. */
MFSS_API mfss_status mfss_estimator_tell_seconds(mfss_estimator *estimator, size_t index,
                                                 double seconds);

/* Phase I can be computed elsewhere too, by mfss_problem_stratification_values. This gives the
   seed and the samples that it still lacks: `count` from `first`. Any output may be NULL. */
MFSS_API mfss_status mfss_estimator_ask_phase_one(mfss_estimator *estimator, uint64_t *seed,
                                                  size_t *first, size_t *count);
/* Hands in the next values; `first` must be that of the ask. They need not be all. A guided study
   then draws every wave from this Phase I. */
MFSS_API mfss_status mfss_estimator_tell_phase_one(mfss_estimator *estimator, size_t first,
                                                   const double *values, size_t count);
/* The same for a driver that only shares out the work, such as MPI's: the study gives the same bits
   as if it had computed the values itself. */
MFSS_API mfss_status mfss_estimator_share_phase_one(mfss_estimator *estimator, size_t first,
                                                    const double *values, size_t count);

#ifdef __cplusplus
}
#endif

#endif
