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

/* Of the samples whose variable is mild, those with each input's lowest and highest value. */
static mfss_status find_ends(const mf_parts *parts, uint32_t ends[][2], double reach[][2]) {
    const mf_strata *strata = mf_strata_in(parts);
    size_t width = parts->problem->input_count, mild_strata = mf_mild_strata(&strata->population);
    size_t count = mf_min(mf_plain_count(strata), MF_SAMPLES_SEARCHED_FOR_ENDS);
    double *normals = mf_alloc(count * width, sizeof *normals);
    if (!normals) {
        return MFSS_ERROR_MEMORY;
    }
    mf_draw_normals(parts->problem, parts->options->seed, 0, count, normals);
    for (uint32_t j = 0; j < count; j++) {
        bool is_mild = mf_stratum_of(&strata->population, strata->values[j]) < mild_strata;
        for (size_t k = 0; is_mild && k < width; k++) {
            double normal = normals[j * width + k];
            if (fabs(normal) > reach[k][normal > 0]) {
                reach[k][normal > 0] = fabs(normal), ends[k][normal > 0] = j;
            }
        }
    }
    mf_free(normals);
    return MFSS_OK;
}

/* A way of failing that the variable misses seldom shows in a pilot's few mild runs. With a handful
   of inputs, it is cheap to look along each. */
static mfss_status choose_probes(const mf_parts *parts, uint32_t *probes, size_t *count) {
    size_t width = parts->problem->input_count;
    if (mf_phase_one_sorting(parts->phase_one)->state != MF_VARIABLE_ON_TRIAL ||
        mf_models_ready(parts->models) ||
        width > mf_min(parts->options->budget / MF_BUDGET_A_PROBED_INPUT, MF_MOST_PROBED_INPUTS)) {
        return MFSS_OK;
    }
    uint32_t ends[MF_MOST_PROBED_INPUTS][2] = {{0}};
    double reach[MF_MOST_PROBED_INPUTS][2] = {{0}};
    MF_TRY(find_ends(parts, ends, reach));
    for (size_t k = 0; k < 2 * width; k++) {
        if (reach[k / 2][k % 2] > MF_LEAST_PROBED_REACH) {
            probes[(*count)++] = ends[k / 2][k % 2];
        }
    }
    return MFSS_OK;
}

mfss_status mf_issue_pilot(const mf_parts *parts, size_t count) {
    uint32_t ends[2 * MF_MOST_PROBED_INPUTS];
    size_t end_count = 0;
    MF_TRY(choose_probes(parts, ends, &end_count));
    MF_TRY(mf_reserve_runs(parts, count + 1 + end_count, true));
    bool probes = count > MF_LEAST_PILOT_RUNS_A_STRATUM * parts->evidence->population.count;
    MF_TRY(probes ? span(parts, count - 1, true, true)
                  : span(parts, count, true, 2 * (count + 1) <= parts->options->budget));
    for (size_t n = 0; n < end_count; n++) {
        mf_runs_issue(parts->runs, mf_strata_in(parts), ends[n], MF_RUN_PROBES, NULL);
    }
    parts->stage->first_runs = parts->evidence->run_count;
    return MFSS_OK;
}
