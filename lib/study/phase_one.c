/* Phase I inside a study: in pieces, each committed as it ends. */
#include <string.h>

#include "study/study.h"

static mfss_status reserve_values(mf_study *study) {
    if (!study->values) {
        study->values = mf_alloc_raw(study->options->phase_one_samples, sizeof(double));
    }
    return study->values ? MFSS_OK : MFSS_ERROR_MEMORY;
}

mfss_status mf_add_phase_one_values(mf_study *study, const double *values, size_t count) {
    MF_TRY(reserve_values(study));
    memcpy(study->values + study->value_count, values, count * sizeof *values);
    study->value_count += count;
    return MFSS_OK;
}

/* Short steps keep a slow callback cancellable; they grow while they are quick. A step is whole
   batches for every thread, so that neither the clock nor the threads decide where a batch ends. */
static mfss_status evaluate_values(mf_study *study) {
    const mf_options *options = study->options;
    size_t total = options->phase_one_samples;
    size_t step = mf_variable_rows(study->problem) *
                  mf_variable_threads(study->problem, options->concurrency);
    MF_TRY(mf_problem_check_variable(study->problem));
    MF_TRY(reserve_values(study));
    double last_flush = mf_seconds();
    while (study->value_count < total) {
        size_t first = study->value_count, count = mf_min(step, total - first);
        MF_TRY(mf_announce(study, MFSS_EVENT_PHASE_ONE, first, total, ""));
        double start = mf_seconds();
        MF_TRY(mf_plain_values(study->problem, options->seed, first, count, options->concurrency,
                               study->values + first));
        study->value_count += count;
        study->unsaved.stage = true;
        double now = mf_seconds();
        step *= now - start < 0.1 && step < MF_PHASE_ONE_PIECE ? 2 : 1;
        if (now - last_flush > 1 || study->value_count == total) {
            MF_TRY(mf_flush(study));
            last_flush = now;
        }
    }
    return mf_announce(study, MFSS_EVENT_PHASE_ONE, total, total, "");
}

static mfss_status stratify(mf_study *study) {
    const mf_options *options = study->options;
    if (study->value_count < options->phase_one_samples) {
        mfss_status status = evaluate_values(study);
        MF_TRY(mf_flush(study)); /* after a stop too */
        MF_TRY(status);
    }
    mf_strata_settings settings = mf_strata_settings_of(options);
    mf_announcer announcer = {study, MFSS_EVENT_PHASE_ONE};
    mf_progress progress = mf_progress_of(&announcer);
    MF_TRY(mf_strata_build(&settings, study->problem->variable.call ? study->problem : NULL,
                           options->seed, study->values, study->value_count, options->concurrency,
                           &progress, &study->strata));
    study->values = NULL;
    study->unsaved.strata = true;
    return MFSS_OK;
}

mfss_status mf_finish_phase_one(mf_study *study) {
    if (!study->strata) {
        double start = mf_seconds();
        mfss_status status = stratify(study);
        study->seconds[MFSS_TIMER_PHASE_ONE] += mf_seconds() - start;
        MF_TRY(status);
    }
    return mf_evidence_set_population(&study->evidence, &study->strata->population);
}
