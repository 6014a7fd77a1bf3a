/* The study is a state machine. When no run is pending, a planner looks at the state and issues a
   batch or ends the study; runs are then told in any order. Each step changes the state whole or
   not at all, and mf_flush commits it to the study file before anything depends on it. The callback
   loop, ask and tell, MPI and Python's executors all drive this one machine. */
#ifndef MF_STUDY_STUDY_H
#define MF_STUDY_STUDY_H

#include <mfss/estimator.h>

#include "estimate/design.h"
#include "result/result.h"
#include "store/store.h"
#include "surrogate/study_interface.h"

enum {
    MF_MAX_FOLDS = 20,
    MF_PILOT_FOLDS = 4,
    MF_MAX_TRAINING_RUNS = 512, /* the guided method trains on its first runs only */
    MF_PHASE_ONE_PIECE = 1 << 16,
    MF_SIGNATURE_PARTS = 3
};

typedef struct mf_options {
    uint64_t seed;
    mfss_method method;
    mfss_low_fidelity low_fidelity;
    mfss_surrogate *surrogate; /* the caller's settings, or NULL */
    size_t phase_one_samples, wave_size, pool_size;
    mf_strata_settings strata;
    bool strata_were_set;
    size_t initial_runs, added_runs, folds;
    double target_correlation, target_correlation_cov, training_share, cost_ratio;
    bool stratified_training;
    char *path, *tag;
    size_t budget;
    double cost_budget, target_cov, convergence_index; /* 0 if not set */
    mf_concurrency concurrency;
    mfss_failure_policy failure_policy;
    size_t retries;
    mfss_progress_callback progress;
    void *progress_user;
} mf_options;

/* Where the planners stand. Eight-byte members alone, as it is stored as it stands. */
typedef struct mf_stage {
    size_t spanning_draws;              /* taken for pilot and training runs */
    size_t first_runs;                  /* the runs of the first batch */
    size_t validated_runs, fitted_runs; /* the count of runs at the last of each kind of fit */
    size_t training_ended, training_fell_short, fit_failed, ratio_was_capped;
    size_t low_fidelity_runs;
    double signature[MF_SIGNATURE_PARTS]; /* of the caller's inputs, load and variable */
} mf_stage;

/* What the study file lacks. */
typedef struct mf_unsaved {
    bool identity, stage, strata, tallies, fits, history;
    size_t first_run, end_run;
    size_t values_saved, waves_saved;
} mf_unsaved;

typedef struct mf_kept_run {
    mf_record *record;
    bool saved;
} mf_kept_run;

typedef struct mf_study {
    const mfss_problem *problem;
    const mf_options *options;
    mfss_low_fidelity kind; /* never AUTO */
    mf_stage stage;
    double *values; /* Phase I's, until the strata take them over */
    size_t value_count;
    mf_strata *strata;
    mf_evidence evidence;
    uint32_t *run_of_sample; /* open addressing; a run's number + 1 */
    size_t slots, pending;
    mf_kept_run *kept; /* by run, for those that the surrogate may train on */
    size_t kept_capacity;
    size_t *first_probe; /* of each limit */
    mfss_surrogate *untrained, *trained, *folds[MF_MAX_FOLDS];
    mf_round *rounds;
    size_t round_count, round_capacity;
    mf_history history;
    mfss_stop_reason stop_reason;
    double seconds[MF_TIMERS];
    double waiting_since; /* for what the caller computes; 0 before the first ask */
    mf_store *store;
    mf_unsaved unsaved;
} mf_study;

struct mfss_estimator {
    mfss_problem *problem;
    mf_options options;
    mf_study *study; /* NULL until it begins */
    bool busy;       /* inside a call that may call back */
};

static inline bool mf_has_phase_one(const mf_options *options) {
    return options->method != MFSS_METHOD_MONTE_CARLO && options->method != MFSS_METHOD_MFMC;
}

static inline bool mf_has_control_variate(const mf_options *options) {
    return options->method == MFSS_METHOD_MFSS || options->method == MFSS_METHOD_MFMC;
}

static inline bool mf_uses_surrogate(const mf_study *study) {
    return study->kind == MFSS_LOW_FIDELITY_SURROGATE || study->kind == MFSS_LOW_FIDELITY_CORRECTED;
}

static inline bool mf_uses_cheap_model(const mf_study *study) {
    return study->kind == MFSS_LOW_FIDELITY_CALLER || study->kind == MFSS_LOW_FIDELITY_CORRECTED;
}

/* The runs behind the guided method's surrogate. */
static inline size_t mf_trained_runs(const mf_study *study) {
    return study->trained ? mf_min(study->stage.fitted_runs, MF_MAX_TRAINING_RUNS) : 0;
}

/* ---- options.c ---- */

/* That it is not NULL, and not being called from one of its own callbacks. */
mfss_status mf_check_idle(const mfss_estimator *estimator);

/* ---- begin.c ---- */

/* Makes the study if there is none, from its file if that holds one. */
mfss_status mf_begin(mfss_estimator *estimator);
void mf_study_destroy(mf_study *study);
/* That the stopping rules suit the method, and the budget this many strata. */
mfss_status mf_check_budget(const mf_options *options, size_t strata);
mf_strata_settings mf_strata_settings_of(const mf_options *options);

/* ---- drive.c ---- */

/* Calls the progress callback; MFSS_ERROR_STOPPED if it cancels. */
mfss_status mf_announce(const mf_study *study, mfss_event event, size_t done, size_t total,
                        const char *text);
mfss_status mf_announce_runs(const mf_study *study, size_t done);
typedef struct mf_announcer {
    const mf_study *study;
    mfss_event event;
} mf_announcer;
mf_progress mf_progress_of(mf_announcer *announcer);

/* ---- workers.c ---- */

/* Calls the solver on every pending run. */
mfss_status mf_solve_pending(mf_study *study);

/* ---- conclude.c ---- */

mfss_status mf_conclude(const mf_study *study, mfss_result **result);

/* ---- phase_one.c ---- */

mfss_status mf_add_phase_one_values(mf_study *study, const double *values, size_t count);
mfss_status mf_finish_phase_one(mf_study *study);

/* ---- runs.c ---- */

static const size_t MF_NO_RUN = SIZE_MAX;
size_t mf_find_run(const mf_study *study, size_t sample);
/* After this, that many more runs can be issued without failing. */
mfss_status mf_reserve_runs(mf_study *study, size_t more);
/* The sample's run, new if it has none. `predicted` may be NULL. */
size_t mf_issue(mf_study *study, uint32_t sample, bool training, const double *predicted);
void mf_touch_run(mf_study *study, size_t run);
/* Issues `count` training runs, evenly over the strata or by plain sampling. */
mfss_status mf_issue_spanning(mf_study *study, size_t count, bool stratified);
mfss_status mf_make_sample(const mf_study *study, size_t index, size_t stratum, size_t worker,
                           size_t attempt, mfss_sample **sample);

/* ---- tell.c ---- */

bool mf_trains_on(const mf_study *study, size_t run);

/* What is kept of a response. Making it changes nothing, so workers do that side by side. */
typedef struct mf_digest {
    double *severities; /* the caller gives room for one a limit */
    mf_record *record;
    mfss_status record_status; /* a run is kept even if its record could not be made */
    double history[MF_HISTORY_STEPS];
} mf_digest;

mfss_status mf_digest_make(const mf_study *study, size_t run, const mfss_sample *sample,
                           const double *response, mf_digest *digest);
/* These two change the study even when they fail, so a flush must follow whatever they return.
   The first takes over the digest's record. */
mfss_status mf_accept_run(mf_study *study, size_t run, const mf_digest *digest);
/* The present error message says how it failed. The run stays pending if it has retries left. */
mfss_status mf_accept_failure(mf_study *study, size_t run);
/* If the first runs all failed, makes every failed run pending again. */
void mf_forgive_broken_solver(mf_study *study);

/* ---- predict.c ---- */

/* Low-fidelity severities, [count][limits], by the caller's model if `surrogate` is NULL. */
mfss_status mf_predict(mf_study *study, const mfss_surrogate *surrogate, const uint32_t *samples,
                       size_t count, double *severities);
/* Fills what the surrogate is given besides the load. `baseline` is NULL if it takes none. */
mfss_status mf_make_stimulus(const mfss_sample *sample, double *parameters, double *baseline,
                             mf_stimulus *stimulus);
void mf_thin_history(const mfss_problem *problem, const double *response, double *history);
/* The plotted history of a sample that is about to be issued; `run` is left to set. */
mfss_status mf_predict_history(const mf_study *study, uint32_t sample, mf_history *history);

/* ---- training.c ---- */

/* Fits each fold, warm, to the training runs outside it; predicts the runs inside it; and gives
   the weighted correlation. The correlation is NaN if too few runs were solved to judge it. */
mfss_status mf_cross_validate(mf_study *study, size_t folds, mf_round *round);
/* Fits the study's own surrogate to all kept runs, and drops the folds. */
mfss_status mf_train(mf_study *study);

/* ---- pool.c ---- */

/* Fits every limit's calibration to the finished runs, with or without their predictions. */
mfss_status mf_calibrate_limits(const mf_study *study, bool with_model,
                                mf_calibration *calibrations, mf_aim *aims);
/* Neyman's weights for the strata, from the stratification variable alone. */
mfss_status mf_neyman_from_variable(const mf_study *study, mf_neyman *neyman);
/* A wave's pool: `counts` samples of each stratum, with the members that are solved already.
   `samples` has room for them all. */
mfss_status mf_draw_pool(const mf_study *study, uint64_t purpose, const size_t *counts,
                         mf_wave_plan plan, uint32_t *samples, mf_wave **wave);

/* ---- schedule.c ---- */

size_t mf_pilot_size(const mf_options *options, size_t strata);
/* The next wave's runs, when `used` are spent and the study is to end at `horizon`. */
size_t mf_wave_size(const mf_options *options, size_t used, size_t horizon);
/* Whether the guided study has ended, and why. */
mfss_status mf_guided_stop_reason(const mf_study *study, mfss_stop_reason *reason);
/* Fixes the wave's draws, its share, and whether it is the last. */
mfss_status mf_schedule_wave(const mf_study *study, const mf_design *design);

/* ---- The planners issue runs, take a step towards that, or set the stop reason. ---- */

mfss_status mf_plan_guided(mf_study *study);
mfss_status mf_plan_published(mf_study *study);
mfss_status mf_plan_training(mf_study *study);
/* As mf_predict, for MFSS and MFMC with no model of the response. */
mfss_status mf_predict_by_lines(const mf_study *study, const uint32_t *samples, size_t count,
                                double *severities);

/* ---- identity.c ---- */

/* The settings that a study file must share with its study. */
void mf_describe_identity(const mf_study *study, mf_notes *identity);
/* Callbacks cannot be compared, but what they make of the first samples can. */
mfss_status mf_take_signature(const mf_study *study, double signature[MF_SIGNATURE_PARTS]);
mfss_status mf_check_signature(const mf_study *study, const double signature[MF_SIGNATURE_PARTS]);

/* ---- persist.c, restore.c ---- */

mfss_status mf_open_study_file(mf_study *study);
mfss_status mf_flush(mf_study *study);

/* How much the file holds, so that a missing row is noticed. Stored as it stands. */
typedef struct mf_manifest {
    size_t values, has_strata, runs, waves, has_tallies, has_history;
} mf_manifest;

#endif
