/* The machine's state, between this folder's files. */
#ifndef MF_STUDY_MACHINE_STATE_H
#define MF_STUDY_MACHINE_STATE_H

#include "study/guided/guided.h"
#include "study/machine/study.h"
#include "study/parts/coarse.h"
#include "study/parts/identity.h"
#include "study/parts/responses.h"
#include "study/published/published.h"

/* The coarse runs of a wave that may train the learned models. */
enum { MF_LESSONS_A_WAVE = 24 };

typedef struct mf_lesson {
    mf_writer bytes;
    size_t is_unsaved;
} mf_lesson;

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
    mf_coarse_runs coarse;
    mf_lesson lessons[MF_LESSONS_A_WAVE]; /* of the candidates in hand */
    size_t lesson_count;                  /* that the models have been given */
    mf_activity activity;
    size_t workers; /* the most that a driver has asked for at once */
    double latest_seconds;
    bool has_advanced;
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
                             .candidates = study->coarse.candidates,
                             .coarse_column = study->coarse.model,
                             .workers = mf_max(study->workers, study->options->concurrency.workers),
                             .sampler = mf_sampler_of(study),
                             .source = mf_phase_one_source(study->phase_one),
                             .has_variable = mf_phase_one_is_callers(study->phase_one)};
}

/* Makes the parts. It takes over the models, on failure too. */
mfss_status mf_study_assemble(mf_study *study, const mfss_problem *problem,
                              const mf_options *options, mf_models *models);
/* The guided method's next step. It changes the study whole or not at all. */
mfss_status mf_take_guided_step(mf_study *study, mf_step *step);

mfss_status mf_save_runs_out(const mf_study *study);
/* Only for a study that is read: one that resumes has no run out. */
mfss_status mf_read_runs_out(mf_study *study);

/* ---- Coarse runs, by their place among the candidates. ---- */

mfss_status mf_coarse_sample(const mf_study *study, size_t member, size_t index, size_t worker,
                             mfss_sample **sample);
/* Runs all that are pending, as a cheap model. */
mfss_status mf_call_coarse_model(mf_study *study);
/* Writes the digest's kept bytes, if the run is to train. */
void mf_encode_lesson(const mf_study *study, size_t member, const mfss_sample *sample,
                      mf_digest *digest);
/* `digest` is NULL for a run that failed. */
mfss_status mf_accept_coarse_run(mf_study *study, size_t member, const mf_digest *digest);
/* Gives the models the lessons in hand, and frees them. */
mfss_status mf_learn_lessons(mf_study *study);
mfss_status mf_save_lessons(mf_study *study);
mfss_status mf_load_lessons(mf_study *study);

/* ---- The file. ---- */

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
