/* Making the study's parts, and freeing them. */
#include "study/machine/state.h"

void mf_study_destroy(mf_study *study) {
    if (!study) {
        return;
    }
    mf_store_close(study->store);
    mf_identity_destroy(study->identity);
    mf_phase_one_destroy(study->parts.phase_one);
    mf_runs_destroy(study->parts.runs);
    mf_designs_destroy(study->parts.designs);
    mf_models_destroy(study->parts.models);
    mf_history_destroy(study->parts.plotted);
    mf_responses_destroy(study->parts.responses);
    mf_stage_free(&study->stage);
    mf_arena_free(&study->factors.arena);
    mf_evidence_free(&study->evidence);
    mf_free(study);
}

mfss_status mf_study_assemble(mf_study *study, const mfss_problem *problem,
                              const mf_options *options, mf_models *models) {
    mf_parts *parts = &study->parts;
    *parts = (mf_parts){.problem = problem,
                        .options = options,
                        .factors = &study->factors,
                        .evidence = &study->evidence,

                        .models = models,
                        .phase_one = mf_phase_one_create(problem, options, models),
                        .responses = mf_responses_create(problem, options),
                        .runs = mf_runs_create(&study->evidence),
                        .designs = mf_designs_create(&study->evidence),
                        .plotted = mf_history_create(problem),
                        .stage = &study->stage,
                        .seconds = study->seconds};
    if (!parts->phase_one || !parts->responses || !parts->runs || !parts->designs ||
        !parts->plotted) {
        return MFSS_ERROR_MEMORY;
    }
    study->evidence.limits = problem->limit_count;
    study->evidence.input_count = problem->input_count;
    study->evidence.models = mf_max(mf_models_count(parts->models), 1);
    return mf_has_phase_one(options) ? MFSS_OK : mf_evidence_set_population(&study->evidence, NULL);
}
