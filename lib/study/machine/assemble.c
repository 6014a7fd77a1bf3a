/* Making the study's parts, and freeing them. */
#include "study/machine/state.h"

void mf_study_destroy(mf_study *study) {
    if (!study) {
        return;
    }
    mf_store_close(study->store);
    mf_identity_destroy(study->identity);
    mf_phase_one_destroy(study->phase_one);
    mf_runs_destroy(study->runs);
    mf_designs_destroy(study->designs);
    mf_models_destroy(study->models);
    mf_history_destroy(study->plotted);
    mf_responses_destroy(study->responses);
    mf_free(study->published.rounds);
    mf_free(study->redraws.each);
    mf_coarse_clear(&study->coarse);
    for (size_t slot = 0; slot < MF_LESSONS_A_WAVE; slot++) {
        mf_writer_free(&study->lessons[slot].bytes);
    }
    mf_arena_free(&study->factors.arena);
    mf_evidence_free(&study->evidence);
    mf_free(study);
}

mfss_status mf_study_assemble(mf_study *study, const mfss_problem *problem,
                              const mf_options *options, mf_models *models) {
    study->problem = problem;
    study->options = study->activity.options = options;
    study->models = models;
    study->phase_one = mf_phase_one_create(problem, options);
    study->responses = mf_responses_create(problem, options);
    study->runs = mf_runs_create(&study->evidence);
    study->designs = mf_designs_create(&study->evidence);
    study->plotted = mf_history_create(problem);
    if (!study->phase_one || !study->responses || !study->runs || !study->designs ||
        !study->plotted) {
        return MFSS_ERROR_MEMORY;
    }
    study->evidence.limits = problem->limit_count;
    study->evidence.input_count = problem->input_count;
    study->evidence.models = mf_max(mf_models_count(study->models), 1);
    return mf_phase_one_partition(study->phase_one, false, &study->evidence);
}
