/* The machine's state, between this folder's files. */
#ifndef MF_STUDY_MACHINE_STATE_H
#define MF_STUDY_MACHINE_STATE_H

#include "study/guided/guided.h"
#include "study/machine/study.h"
#include "study/parts/identity.h"
#include "study/parts/responses.h"
#include "study/published/published.h"

struct mf_study {
    const mfss_problem *problem;
    const mf_options *options;
    mf_factors factors;
    mf_evidence evidence; /* written through `runs` and `designs` */
    mf_phase_one *phase_one;
    mf_run_log *runs;
    mf_designs *designs;
    mf_models *models;
    mf_plotted_run *plotted;
    mf_responses *responses;
    mf_published_state published;
    mf_group_redraws redraws;
    mf_activity activity;
    mf_identity *identity;
    mf_store *store; /* NULL with no study file */
    mfss_stop_reason stop_reason;
};

static inline mf_sampler mf_sampler_of(const mf_study *study) {
    return (mf_sampler){study->problem, mf_phase_one_strata(study->phase_one),
                        study->options->seed};
}

static inline mf_guided_study mf_guided_view_of(const mf_study *study) {
    return (mf_guided_study){.options = study->options,
                             .evidence = &study->evidence,
                             .runs = study->runs,
                             .models = study->models,
                             .sampler = mf_sampler_of(study),
                             .source = mf_phase_one_source(study->phase_one),
                             .has_variable = mf_phase_one_is_callers(study->phase_one)};
}

/* Makes the parts. It takes over the models, on failure too. */
mfss_status mf_study_assemble(mf_study *study, const mfss_problem *problem,
                              const mf_options *options, mf_models *models);
/* The guided method's next step. It changes the study whole or not at all. */
mfss_status mf_take_guided_step(mf_study *study, mf_step *step);

/* Loads the parts. `stopping`, unless it is NULL, is given the file's budget and targets. */
mfss_status mf_study_load(mf_study *study, mf_options *stopping);
/* The same, but it refuses the file of another problem. */
mfss_status mf_study_load_checked(mf_study *study);
/* As mf_study_flush, after a planner's step. */
mfss_status mf_study_flush_batch(mf_study *study);
/* Stores the problem's outline, as part of the transaction. */
mfss_status mf_study_describe(const mf_study *study);
/* Brings the file up to a problem that has more limits than it knows, before the study is
   loaded. */
mfss_status mf_study_add_limits(const mf_study *study);
/* As mf_study_result, also while there is no estimate. */
mfss_status mf_study_record(const mf_study *study, mfss_result **result);

/* Writes a new file's first commit, or takes up the study that the file holds. */
mfss_status mf_study_open_file(mf_study *study, bool is_new);

#endif
