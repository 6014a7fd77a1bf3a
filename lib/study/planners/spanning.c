/* The runs that a study starts with, which span the strata and only train. */
#include "study/planners/planners.h"
#include "study/planners/tuning.h"

/* Round by round from the lowest stratum, a last part round going to the top ones. No stratum
   gives more than half of its samples, so that some are left to estimate from. */
static size_t choose(const mf_parts *parts, size_t count, bool stratified, uint32_t *samples) {
    const mf_population *population = &parts->evidence->population;
    const mf_strata *source = mf_strata_in(parts);
    size_t strata = population->count, first = parts->stage->spanning_draws, chosen = 0;
    size_t whole_rounds = count / strata * strata;
    for (size_t n = 0; n < count; n++) {
        if (!stratified) {
            samples[chosen] = (uint32_t)(first + n);
            chosen += first + n < (source ? mf_plain_count(source) / 2 : SIZE_MAX);
            continue;
        }
        size_t k = n < whole_rounds ? n % strata : strata - (count - n);
        size_t position = (first + n) / strata;
        if (position < population->strata[k].samples / 2) {
            mf_strata_draw(source, k, parts->options->seed, position, 1, &samples[chosen++]);
        }
    }
    return chosen;
}

static uint32_t lowest_sample(const mf_strata *strata) {
    uint32_t lowest = 0;
    for (uint32_t j = 1; j < mf_plain_count(strata); j++) {
        lowest = strata->values[j] < strata->values[lowest] ? j : lowest;
    }
    return lowest;
}

/* `samples` has room for the probe. */
static mfss_status issue(const mf_parts *parts, uint32_t *samples, size_t count, bool probes,
                         double *predicted) {
    if (count == 0 && parts->evidence->run_count == 0) {
        return mf_fail(MFSS_ERROR_NUMERICAL, "the strata are exhausted; take more Phase-I samples");
    }
    if (probes) {
        samples[count++] = lowest_sample(mf_strata_in(parts));
    }
    /* A model that is ready speaks before the solver, so that it cannot have seen the answers. */
    bool predicts = mf_models_ready(parts->models);
    if (predicts) {
        MF_TRY(mf_predict_samples(parts, samples, count, predicted));
        parts->stage->low_fidelity_runs += count;
    }
    for (size_t n = 0, row = mf_prediction_row(parts->evidence); n < count; n++) {
        mf_runs_issue(parts->runs, mf_strata_in(parts), samples[n],
                      probes && n + 1 == count ? MF_RUN_PROBES : MF_RUN_TRAINS,
                      predicts ? predicted + n * row : NULL);
    }
    if (parts->stage->first_runs == 0) {
        parts->stage->first_runs = parts->evidence->run_count;
    }
    return MFSS_OK;
}

static mfss_status span(const mf_parts *parts, size_t count, bool stratified, bool probes) {
    MF_TRY(mf_reserve_runs(parts, count + probes, true));
    mf_arena arena = {0};
    uint32_t *samples = MF_TAKE(&arena, uint32_t, count + probes);
    double *predicted =
        MF_TAKE(&arena, double, ((count + probes) * mf_prediction_row(parts->evidence)));
    mfss_status status =
        arena.failed
            ? MFSS_ERROR_MEMORY
            : issue(parts, samples, choose(parts, count, stratified, samples), probes, predicted);
    if (status == MFSS_OK) {
        parts->stage->spanning_draws += count;
    }
    mf_arena_free(&arena);
    return status;
}

mfss_status mf_issue_spanning(const mf_parts *parts, size_t count, bool stratified) {
    return span(parts, count, stratified, false);
}

mfss_status mf_issue_pilot(const mf_parts *parts, size_t count) {
    bool probes = count > MF_LEAST_PILOT_RUNS_A_STRATUM * parts->evidence->population.count;
    return probes ? span(parts, count - 1, true, true)
                  : span(parts, count, true, 2 * (count + 1) <= parts->options->budget);
}
