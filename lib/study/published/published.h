/* The planner of the published estimators: plain and stratified sampling, with or without a control
   variate. It is called while no run is pending. It issues runs, takes a step towards that, or ends
   the study, and it changes the study whole or not at all. */
#ifndef MF_STUDY_PUBLISHED_PUBLISHED_H
#define MF_STUDY_PUBLISHED_PUBLISHED_H

#include "study/parts/activity.h"
#include "study/parts/designs.h"
#include "study/parts/history.h"
#include "study/parts/runs.h"

/* Where it stands. Start from {0}. A guided study of format 1 or 2 has its counts here too. */
typedef struct mf_published_state {
    size_t spanning_draws; /* taken for pilot and training runs */
    size_t first_runs;     /* the first batch's */
    bool training_ended, training_fell_short, ratio_was_capped;
    size_t low_fidelity_runs;
    mf_round *rounds; /* of training */
    size_t round_count, round_capacity;
} mf_published_state;

/* NULL before the first. */
static inline const mf_round *mf_last_round(const mf_published_state *state) {
    return state->round_count ? &state->rounds[state->round_count - 1] : NULL;
}

mfss_status mf_published_save(const mf_published_state *state, mf_store *store);
mfss_status mf_published_load(mf_published_state *state, mf_store *store);

typedef struct mf_published_planner {
    const mf_options *options;
    const mf_evidence *evidence;
    mf_sampler sampler;
    /* What it changes. */
    mf_published_state *state;
    mf_run_log *runs;
    mf_designs *designs;
    mf_models *models;
    mf_plotted_run *plotted;
    mf_activity *activity;
} mf_published_planner;

/* Start from {0}. */
typedef struct mf_step {
    mfss_stop_reason stop_reason;
    char note[120]; /* for the caller, once the step is committed; may be empty */
} mf_step;

mfss_status mf_plan_published(mf_published_planner *planner, mf_step *step);

/* ---- Between this folder's files. ---- */

mfss_status mf_plan_training(mf_published_planner *planner, mf_step *step);
/* Issues `count` training runs, evenly over the strata or by plain sampling. */
mfss_status mf_issue_spanning(mf_published_planner *planner, size_t count, bool stratified);
/* For sampling the strata, for all limits at once, by a calibration on the variable. */
mfss_status mf_find_neyman(const mf_evidence *evidence, mf_sampler sampler, double *weights);

static inline mf_model_context mf_begin_models(mf_published_planner *planner, mfss_event stage) {
    return (mf_model_context){planner->evidence, planner->sampler, planner->options->concurrency,
                              mf_begin_stage(planner->activity, stage)};
}

/* [count][limits]. */
mfss_status mf_predict_samples(mf_published_planner *planner, const uint32_t *samples, size_t count,
                               double *severities);
/* After this, that many more runs can be issued without failing. */
mfss_status mf_reserve_runs(mf_published_planner *planner, size_t more, bool training);
/* The sample's run, new if it has none. */
size_t mf_issue_sample(mf_published_planner *planner, uint32_t sample, mf_run_role role,
                       const double *predicted);

#endif
