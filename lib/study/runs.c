/* Issuing solver runs, and finding them by their sample. */
#include "study/study.h"

static size_t slot_of(const mf_study *study, size_t sample) {
    size_t slot = (sample * 0x9E3779B97F4A7C15U >> 32) % study->slots;
    while (study->run_of_sample[slot] &&
           study->evidence.runs[study->run_of_sample[slot] - 1].sample != sample) {
        slot = (slot + 1) % study->slots;
    }
    return slot;
}

size_t mf_find_run(const mf_study *study, size_t sample) {
    return study->slots ? (size_t)study->run_of_sample[slot_of(study, sample)] - 1 : MF_NO_RUN;
}

mfss_status mf_reserve_runs(mf_study *study, size_t more) {
    size_t count = study->evidence.run_count + more;
    MF_TRY(mf_evidence_reserve_runs(&study->evidence, count));
    if (mf_uses_surrogate(study)) {
        size_t kept = study->options->method == MFSS_METHOD_GUIDED
                          ? mf_min(count, MF_MAX_TRAINING_RUNS)
                      : study->stage.training_ended ? study->stage.fitted_runs
                                                    : count;
        MF_TRY(mf_reserve(&study->kept, &study->kept_capacity, kept, sizeof(mf_kept_run)));
    }
    if (2 * count < study->slots) {
        return MFSS_OK;
    }
    uint32_t *table = mf_alloc(3 * count + 1, sizeof *table);
    if (!table) {
        return MFSS_ERROR_MEMORY;
    }
    mf_free(study->run_of_sample);
    study->run_of_sample = table;
    study->slots = 3 * count + 1;
    for (size_t r = 0; r < study->evidence.run_count; r++) {
        table[slot_of(study, study->evidence.runs[r].sample)] = (uint32_t)r + 1;
    }
    return MFSS_OK;
}

void mf_touch_run(mf_study *study, size_t run) {
    mf_unsaved *unsaved = &study->unsaved;
    unsaved->first_run = unsaved->end_run ? mf_min(unsaved->first_run, run) : run;
    unsaved->end_run = mf_max(unsaved->end_run, run + 1);
}

size_t mf_issue(mf_study *study, uint32_t sample, bool training, const double *predicted) {
    mf_evidence *evidence = &study->evidence;
    size_t slot = slot_of(study, sample), run = evidence->run_count;
    if (study->run_of_sample[slot]) {
        return study->run_of_sample[slot] - 1;
    }
    double variable = study->strata ? study->strata->values[sample] : NAN;
    evidence->runs[run] =
        (mf_run){.sample = sample,
                 .stratum = (uint32_t)mf_stratum_of(&evidence->population, variable),
                 .training = training,
                 .variable = variable};
    for (size_t i = 0; i < evidence->limits; i++) {
        evidence->severity[run * evidence->limits + i] = NAN;
        evidence->predicted[run * evidence->limits + i] = predicted ? predicted[i] : NAN;
    }
    study->run_of_sample[slot] = (uint32_t)++evidence->run_count;
    study->pending++;
    study->unsaved.stage = true;
    mf_touch_run(study, run);
    return run;
}

/* Round by round from the lowest stratum, a last part round going to the top ones. No stratum
   gives more than half of its samples, so that some are left to estimate from. */
static size_t choose_spanning(const mf_study *study, size_t count, bool stratified,
                              uint32_t *samples) {
    const mf_population *population = &study->evidence.population;
    size_t strata = population->count, first = study->stage.spanning_draws, chosen = 0;
    size_t whole_rounds = count / strata * strata;
    for (size_t n = 0; n < count; n++) {
        if (!stratified) {
            samples[chosen] = (uint32_t)(first + n);
            chosen += first + n < (study->strata ? mf_plain_count(study->strata) / 2 : SIZE_MAX);
            continue;
        }
        size_t k = n < whole_rounds ? n % strata : strata - (count - n);
        size_t position = (first + n) / strata;
        if (position < population->strata[k].samples / 2) {
            mf_strata_draw(study->strata, k, study->options->seed, position, 1, &samples[chosen++]);
        }
    }
    return chosen;
}

static mfss_status issue_chosen(mf_study *study, const uint32_t *samples, size_t count,
                                double *predicted) {
    if (count == 0 && study->evidence.run_count == 0) {
        return mf_fail(MFSS_ERROR_NUMERICAL, "the strata are exhausted; take more Phase-I samples");
    }
    /* The caller's model speaks before the solver, so that it cannot have seen the answers. */
    bool predicts = study->kind == MFSS_LOW_FIDELITY_CALLER;
    if (predicts) {
        MF_TRY(mf_predict(study, NULL, samples, count, predicted));
        study->stage.low_fidelity_runs += count;
    }
    for (size_t n = 0; n < count; n++) {
        mf_issue(study, samples[n], true, predicts ? predicted + n * study->evidence.limits : NULL);
    }
    if (study->stage.first_runs == 0) {
        study->stage.first_runs = study->evidence.run_count;
    }
    return MFSS_OK;
}

mfss_status mf_issue_spanning(mf_study *study, size_t count, bool stratified) {
    MF_TRY(mf_reserve_runs(study, count));
    mf_arena arena = {0};
    uint32_t *samples = MF_TAKE(&arena, uint32_t, count);
    double *predicted = MF_TAKE(&arena, double, count * study->evidence.limits);
    mfss_status status = MFSS_ERROR_MEMORY;
    if (!arena.failed) {
        status = issue_chosen(study, samples, choose_spanning(study, count, stratified, samples),
                              predicted);
    }
    if (status == MFSS_OK) {
        study->stage.spanning_draws += count;
    }
    mf_arena_free(&arena);
    return status;
}

mfss_status mf_make_sample(const mf_study *study, size_t index, size_t stratum, size_t worker,
                           size_t attempt, mfss_sample **sample) {
    const mfss_problem *problem = study->problem;
    double *inputs = mf_alloc_raw(problem->input_count, sizeof *inputs);
    mfss_status status =
        inputs ? mf_sample_inputs(study->strata, problem, study->options->seed, index, inputs)
               : MFSS_ERROR_MEMORY;
    if (status == MFSS_OK) {
        status = mfss_sample_create(problem, inputs, problem->input_count, index, stratum, worker,
                                    attempt, sample);
    }
    mf_free(inputs);
    return status;
}
