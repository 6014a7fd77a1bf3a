/* Taking in what became of a run. */
#include <string.h>

#include "study/study.h"

enum { RUNS_THAT_SHOW_A_BROKEN_SOLVER = 8 };

bool mf_trains_on(const mf_study *study, size_t run) {
    return mf_uses_surrogate(study) &&
           (study->options->method == MFSS_METHOD_GUIDED ? run < MF_MAX_TRAINING_RUNS
                                                         : study->evidence.runs[run].training);
}

static mfss_status make_record(const mf_study *study, const mfss_sample *sample,
                               const double *response, mf_record **record) {
    const mfss_problem *problem = study->problem;
    mf_arena arena = {0};
    double *parameters = MF_TAKE(&arena, double, problem->parameter_count);
    double *baseline = study->kind == MFSS_LOW_FIDELITY_CORRECTED
                           ? MF_TAKE(&arena, double, mf_shape_length(problem->response_shape))
                           : NULL;
    mf_stimulus stimulus;
    mfss_status status = arena.failed ? MFSS_ERROR_MEMORY
                                      : mf_make_stimulus(sample, parameters, baseline, &stimulus);
    if (status == MFSS_OK) {
        status = mf_record_make(study->untrained, stimulus, response, record);
        /* A response too wild for single precision still counts; it only trains nothing. */
        status = status == MFSS_ERROR_MEMORY ? status : MFSS_OK;
    }
    mf_arena_free(&arena);
    return status;
}

mfss_status mf_digest_make(const mf_study *study, size_t run, const mfss_sample *sample,
                           const double *response, mf_digest *digest) {
    MF_TRY(mf_severities(sample, response, digest->severities));
    if (study->history.steps && study->history.run == run) {
        mf_thin_history(study->problem, response, digest->history);
    }
    digest->record = NULL;
    digest->record_status =
        mf_trains_on(study, run) ? make_record(study, sample, response, &digest->record) : MFSS_OK;
    return MFSS_OK;
}

static void finish_run(mf_study *study, size_t run, mf_run_state state) {
    study->evidence.runs[run].state = (uint8_t)state;
    study->pending--;
    mf_touch_run(study, run);
}

mfss_status mf_accept_run(mf_study *study, size_t run, const mf_digest *digest) {
    mf_evidence *evidence = &study->evidence;
    memcpy(evidence->severity + run * evidence->limits, digest->severities,
           evidence->limits * sizeof(double));
    evidence->runs[run].attempts++;
    if (digest->record) {
        study->kept[run].record = digest->record;
    }
    if (study->history.steps && study->history.run == run) {
        memcpy(study->history.high_fidelity, digest->history,
               study->history.steps * sizeof(double));
        study->history.solved = study->unsaved.history = true;
    }
    finish_run(study, run, MF_RUN_SOLVED);
    return digest->record_status;
}

static bool first_runs_all_failed(const mf_study *study) {
    size_t count = mf_min(study->evidence.run_count, RUNS_THAT_SHOW_A_BROKEN_SOLVER);
    for (size_t r = 0; r < count; r++) {
        if (study->evidence.runs[r].state != MF_RUN_FAILED) {
            return false;
        }
    }
    return count > 0;
}

static void fill_severities(mf_evidence *evidence, size_t run, double value) {
    for (size_t i = 0; i < evidence->limits; i++) {
        evidence->severity[run * evidence->limits + i] = value;
    }
}

mfss_status mf_accept_failure(mf_study *study, size_t run) {
    mf_evidence *evidence = &study->evidence;
    mf_run *own = &evidence->runs[run];
    mf_touch_run(study, run);
    if (++own->attempts <= study->options->retries) {
        return MFSS_OK;
    }
    if (study->options->failure_policy == MFSS_FAILURE_STOPS) {
        own->attempts = 0;
        return mf_fail(MFSS_ERROR_SOLVER, "%s; the study is set to stop at a failed run",
                       mfss_last_error());
    }
    fill_severities(evidence, run, INFINITY);
    finish_run(study, run, MF_RUN_FAILED);
    if (first_runs_all_failed(study)) {
        return mf_fail(MFSS_ERROR_SOLVER,
                       "the first %zu solver runs all failed, so the solver seems broken (%s); "
                       "they will be run again when the study goes on",
                       mf_min(evidence->run_count, RUNS_THAT_SHOW_A_BROKEN_SOLVER),
                       mfss_last_error());
    }
    return MFSS_OK;
}

/* Such failures say nothing of the structure (a missing licence, a wrong path), so they must not
   stay in the study as collapses once the solver is mended. This waits until the study goes on, as
   the rest of a broken batch may yet be told, by other ranks or processes. */
void mf_forgive_broken_solver(mf_study *study) {
    mf_evidence *evidence = &study->evidence;
    if (!first_runs_all_failed(study)) {
        return;
    }
    for (size_t r = 0; r < evidence->run_count; r++) {
        if (evidence->runs[r].state == MF_RUN_FAILED) {
            evidence->runs[r].state = MF_RUN_PENDING;
            evidence->runs[r].attempts = 0;
            fill_severities(evidence, r, NAN);
            study->pending++;
            mf_touch_run(study, r);
        }
    }
}
