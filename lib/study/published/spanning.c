/* The runs that a study starts with, which span the strata and only train. */
#include "study/published/published.h"

/* Round by round from the lowest stratum, a last part round going to the top ones. No stratum
   gives more than half of its samples, so that some are left to estimate from. */
static size_t choose(const mf_published_planner *planner, size_t count, bool stratified,
                     uint32_t *samples) {
    const mf_partition *partition = &planner->evidence->partition;
    const mf_strata *source = planner->sampler.strata;
    size_t strata = partition->count, first = planner->state->spanning_draws, chosen = 0;
    size_t whole_rounds = count / strata * strata;
    for (size_t n = 0; n < count; n++) {
        if (!stratified) {
            samples[chosen] = (uint32_t)(first + n);
            chosen += first + n < (source ? mf_plain_count(source) / 2 : SIZE_MAX);
            continue;
        }
        size_t k = n < whole_rounds ? n % strata : strata - (count - n);
        size_t position = (first + n) / strata;
        if (position < partition->strata[k].samples / 2) {
            mf_strata_draw(source, k, planner->options->seed, position, 1, &samples[chosen++]);
        }
    }
    return chosen;
}

mfss_status mf_predict_samples(mf_published_planner *planner, const uint32_t *samples, size_t count,
                               double *severities) {
    mf_model_context context = mf_begin_models(planner, MFSS_EVENT_POOL);
    return mf_models_predict(planner->models, &context,
                             (mf_subjects){.count = count, .samples = samples}, severities);
}

mfss_status mf_reserve_runs(mf_published_planner *planner, size_t more, bool training) {
    MF_TRY(mf_runs_reserve(planner->runs, more));
    return mf_models_reserve(planner->models, planner->evidence, more, training);
}

size_t mf_issue_sample(mf_published_planner *planner, uint32_t sample, mf_run_role role,
                       const double *predicted) {
    const mf_strata *strata = planner->sampler.strata;
    size_t run = mf_runs_find(planner->runs, sample);
    if (run != MF_NO_RUN) {
        return run;
    }
    return mf_runs_issue(planner->runs, sample, strata ? mf_strata_value(strata, sample) : NAN,
                         role, predicted);
}

static mfss_status issue(mf_published_planner *planner, const uint32_t *samples, size_t count,
                         double *predicted) {
    if (count == 0 && planner->evidence->run_count == 0) {
        return mf_fail(MFSS_ERROR_NUMERICAL, "the strata are exhausted; take more Phase-I samples");
    }
    /* A model that is ready speaks before the solver, so that it cannot have seen the answers. */
    bool predicts = mf_models_ready(planner->models);
    if (predicts) {
        MF_TRY(mf_predict_samples(planner, samples, count, predicted));
        planner->state->low_fidelity_runs += count;
    }
    for (size_t n = 0, row = mf_prediction_row(planner->evidence); n < count; n++) {
        mf_issue_sample(planner, samples[n], MF_RUN_TRAINS, predicts ? predicted + n * row : NULL);
    }
    if (planner->state->first_runs == 0) {
        planner->state->first_runs = planner->evidence->run_count;
    }
    return MFSS_OK;
}

mfss_status mf_issue_spanning(mf_published_planner *planner, size_t count, bool stratified) {
    MF_TRY(mf_reserve_runs(planner, count, true));
    mf_arena arena = {0};
    uint32_t *samples = MF_TAKE(&arena, uint32_t, count);
    double *predicted = MF_TAKE(&arena, double, (count * mf_prediction_row(planner->evidence)));
    mfss_status status = MFSS_ERROR_MEMORY;
    if (!arena.failed) {
        status = issue(planner, samples, choose(planner, count, stratified, samples), predicted);
    }
    if (status == MFSS_OK) {
        planner->state->spanning_draws += count;
    }
    mf_arena_free(&arena);
    return status;
}
