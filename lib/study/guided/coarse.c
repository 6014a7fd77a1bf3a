/* How a wave's cost is split between the coarse model and the solver.

   The coarse model runs on n1 candidates, drawn from the pool, and the solver on n2 of those. That
   leaves the variance V1 / n1 + V2 / n2, at the cost n1 / ratio + n2. It is least with n1 / n2 at
   sqrt(ratio V1 / V2), and then goes as the square of sqrt(V1 / ratio) + sqrt(V2). With no coarse
   runs it goes as V0. */
#include <string.h>

#include "core/random.h"
#include "estimate/design.h"
#include "study/guided/guided.h"
#include "study/guided/tuning.h"

bool mf_is_coarse_dear(const mf_options *options) {
    return options->method == MFSS_METHOD_GUIDED &&
           (options->cost_budget > 0 || options->cost_ratio <= MF_DEAREST_CHEAP_MODEL);
}

size_t mf_coarse_model(const mf_options *options, const mf_models *models) {
    size_t model = mf_models_callers(models);
    bool stands_alone =
        model < MF_MAX_MODELS && strcmp(mf_models_name(models, model), "caller") == 0;
    return mf_is_coarse_dear(options) && stands_alone ? model : MF_MAX_MODELS;
}

size_t mf_cost_spent(const mf_guided_study *study, size_t more_coarse_runs) {
    const mf_evidence *evidence = study->evidence;
    size_t model = mf_coarse_model(study->options, study->models), runs = more_coarse_runs;
    if (model == MF_MAX_MODELS || study->options->cost_budget == 0) {
        return evidence->run_count;
    }
    for (size_t w = 0; w < evidence->wave_count; w++) {
        runs += evidence->waves[w]->plan.calls.models[model];
    }
    return evidence->run_count + (size_t)ceil((double)runs / study->options->cost_ratio);
}

/* A candidate's outcome counts whole, and not just what the models doubt of it. */
static double second_moment(const mf_outlook *outlook, size_t member) {
    return outlook->doubts[member] + outlook->means[member] * outlook->means[member];
}

/* Of an earlier wave's pool, by some of its models, as all runs so far judge them. */
static mfss_status find_root_by(const mf_guided_study *study, mf_wave wave, unsigned models,
                                const mf_aim *aims, double *root) {
    mf_calibration *now = mf_alloc(wave.limits, sizeof *now);
    mf_outlook outlook = {0};
    wave.plan.models = models;
    mfss_status status =
        now ? mf_calibrate_limits(study->evidence, &wave, aims, wave.calibrations, now)
            : MFSS_ERROR_MEMORY;
    if (status == MFSS_OK) {
        status = mf_outlook_open(&wave, now, aims, &study->options->mechanisms, &outlook);
    }
    *root = status == MFSS_OK ? mf_root_of_doubts(&outlook) : 0;
    mf_outlook_close(&outlook);
    mf_free(now);
    return status;
}

/* sqrt(V2 / V0), on the last candidates. It stays 0 while there have been none. */
static mfss_status measure_gain(const mf_guided_study *study, size_t model, const mf_aim *aims,
                                double *gain) {
    for (size_t w = study->evidence->wave_count; w-- > 0;) {
        const mf_wave *wave = study->evidence->waves[w];
        if (wave->pool.count && wave->plan.models >> model & 1) {
            double with, without;
            MF_TRY(find_root_by(study, *wave, wave->plan.models, aims, &with));
            MF_TRY(find_root_by(study, *wave, wave->plan.models & ~(1U << model), aims, &without));
            *gain = without > 0 ? with / without : 1;
            break;
        }
    }
    return MFSS_OK;
}

mfss_status mf_count_candidates(const mf_guided_study *study, const mf_outlook *outlook,
                                mf_schedule schedule, size_t draws, size_t *count) {
    size_t model = mf_coarse_model(study->options, study->models);
    double ratio = study->options->cost_ratio, gain = 0, for_a_draw = sqrt(ratio);
    *count = 0;
    if (model == MF_MAX_MODELS) {
        return MFSS_OK;
    }
    MF_TRY(schedule.share > 0 ? measure_gain(study, model, outlook->aims, &gain) : MFSS_OK);
    if (gain > 0) {
        double alone = mf_root_of_doubts(outlook), of_candidates = 0;
        for (size_t j = 0; j < outlook->wave->pool.count; j++) {
            of_candidates += outlook->wave->pool.weights[j] * sqrt(second_moment(outlook, j));
        }
        if (!(of_candidates / sqrt(ratio) + gain * alone < MF_LEAST_COARSE_GAIN * alone)) {
            return MFSS_OK;
        }
        for_a_draw *= of_candidates / (gain * alone);
    }
    for_a_draw = fmin(for_a_draw, ratio);
    double paying = study->options->cost_budget > 0 ? 1 + for_a_draw / ratio : 1;
    double runs = fmin(for_a_draw * floor((double)draws / paying), MF_MOST_CANDIDATES);
    *count = runs > (double)draws ? (size_t)runs : 0;
    return MFSS_OK;
}

mfss_status mf_copy_members(const mf_wave *from, const mf_link *links, size_t count,
                            mf_wave **wave) {
    mf_wave *made = *wave = mf_wave_create(from->limits, from->models);
    if (!made) {
        return MFSS_ERROR_MEMORY;
    }
    const mf_pool *whole = &from->pool;
    mf_pool *pool = &made->pool;
    size_t row = from->models * from->limits;
    made->plan = from->plan;
    made->plan.drawn = 0;
    made->plan.models = ~0U; /* for room */
    MF_TRY(mf_pool_take(count, &made->arena, pool));
    pool->state_count = whole->state_count;
    pool->lineage =
        mf_arena_copy(&made->arena, whole->lineage, whole->state_count, sizeof(mf_state));
    MF_TRY(mf_wave_take_room(made));
    made->plan.models = from->plan.models;
    memcpy(made->calibrations, from->calibrations, from->limits * sizeof *from->calibrations);
    for (size_t n = 0; n < count; n++) {
        size_t j = links ? links[n].member : n;
        pool->samples[n] = whole->samples[j];
        pool->states[n] = whole->states[j];
        pool->groups[n] = whole->groups[j];
        pool->variables[n] = whole->variables[j];
        pool->weights[n] = whole->weights[j] / from->inclusion[j];
        made->inclusion[n] = 1;
        for (size_t at = 0; at < row; at++) {
            made->predicted[n * row + at] = from->plan.models ? from->predicted[j * row + at] : NAN;
        }
    }
    return MFSS_OK;
}

mfss_status mf_draw_candidates(const mf_guided_study *study, const mf_outlook *outlook,
                               mf_schedule schedule, size_t count, mf_draft *draft) {
    mf_wave *wave = draft->wave;
    mf_outlook whole = *outlook;
    if (!(whole.doubts = MF_TAKE(&draft->arena, double, wave->pool.count))) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t j = 0; j < wave->pool.count; j++) {
        whole.doubts[j] = second_moment(outlook, j);
        wave->inclusion[j] = 0;
    }
    MF_TRY(mf_design_draws(&whole, count, mf_defensive_share(study, schedule), wave->inclusion));
    mf_random random = mf_random_start(study->options->seed, MF_STREAM_WAVE,
                                       MF_MAX_BUDGET + study->evidence->wave_count);
    MF_TRY(mf_draw_members(outlook, mf_random_uniform(&random), wave));
    MF_TRY(mf_copy_members(wave, wave->links, mf_min(wave->plan.drawn, count), &draft->candidates));
    mf_wave *candidates = draft->candidates;
    size_t model = mf_coarse_model(study->options, study->models);
    candidates->plan.models |= 1U << model;
    candidates->plan.calls.models[model] += candidates->pool.count;
    /* A wave that counts takes coarse runs only if they have been seen to help. */
    candidates->plan.trains_on_coarse_runs = schedule.share > 0 &&
                                             study->options->cost_budget > 0 &&
                                             study->options->mechanisms.training_on_coarse_runs > 0;
    candidates->plan.runs_after = candidates->plan.first_run;
    for (size_t j = 0; j < candidates->pool.count; j++) {
        memset(candidates->predicted + (j * wave->models + model) * wave->limits, 0,
               wave->limits * sizeof(double));
    }
    return MFSS_OK;
}
