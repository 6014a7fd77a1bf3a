/* What a group of inputs decides. Bins cannot show that, so a model does: samples that it thinks
   fail keep the group's inputs and draw all others anew, given those, and it says how many still
   fail. */
#include "core/order.h"
#include "core/random.h"
#include "problem/conditional.h"
#include "study/planners/planners.h"
#include "study/planners/schedule.h"
#include "study/planners/tuning.h"

static const uint64_t REDRAWING_PURPOSE = (uint64_t)1 << 41;

typedef struct job {
    const mf_parts *parts;
    size_t limit, model;
    double level;
    uint32_t failing[MF_REDRAWN_SAMPLES];
    mf_held_group group;
    atomic_size_t failing_again;
} job;

/* The model's failures are its worst samples of the last pool, as many as the estimate says. */
static mfss_status find_failures(job *work, double probability, mf_arena *arena) {
    const mf_evidence *evidence = work->parts->evidence;
    const mf_wave *wave = mf_last_wave(evidence);
    uint32_t *samples = MF_TAKE(arena, uint32_t, wave->plan.pool);
    mf_ranked *order = MF_TAKE(arena, mf_ranked, wave->plan.pool);
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    mf_pool_samples(mf_strata_in(work->parts), work->parts->options->seed, evidence->wave_count,
                    wave->starts, samples);
    for (size_t j = 0; j < wave->plan.pool; j++) {
        mf_scores scores = mf_member_scores(evidence, wave, work->limit, j);
        order[j] = (mf_ranked){mf_score(scores, MF_MODEL_SCORES + work->model, 0), j};
    }
    mf_rank_most_first(order, wave->plan.pool);
    double passed = 0;
    for (size_t n = 0, j = 0; n < MF_REDRAWN_SAMPLES; n++) {
        for (; j + 1 < wave->plan.pool; j++) {
            size_t stratum = mf_stratum_of_member(wave, order[j].index);
            double weight = mf_member_weight(&evidence->population, wave, stratum);
            if (passed + weight >= probability * ((double)n + 0.5) / MF_REDRAWN_SAMPLES) {
                break;
            }
            passed += weight;
        }
        work->failing[n] = samples[order[j].index], work->level = order[j].key;
    }
    return MFSS_OK;
}

static mfss_status redraw(job *work, mfss_sample batch, mf_arena *arena) {
    const mf_parts *parts = work->parts;
    size_t width = parts->problem->input_count, row = mf_prediction_row(parts->evidence);
    double *inputs = MF_TAKE(arena, double, (batch.count * width)),
           *kept = MF_TAKE(arena, double, width);
    double *predicted = MF_TAKE(arena, double, (batch.count * row));
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    uint64_t seed = parts->options->seed;
    mf_draw_normals(parts->problem, mf_derive_seed(seed, REDRAWING_PURPOSE), batch.index,
                    batch.count, inputs);
    for (size_t n = 0; n < batch.count; n++) {
        MF_TRY(mf_sample_normals(mf_strata_in(parts), parts->problem, seed,
                                 work->failing[batch.index + n], kept));
        mf_hold_group(&work->group, kept, inputs + n * width);
    }
    MF_TRY(mf_inputs_from_normals(parts->problem, inputs, batch.count));
    batch.inputs = inputs;
    MF_TRY(mf_predict_batch(parts->models, 1U << work->model, false, &batch, predicted));
    for (size_t n = 0; n < batch.count; n++) {
        work->failing_again +=
            predicted[n * row + work->model * parts->evidence->limits + work->limit] >= work->level;
    }
    return MFSS_OK;
}

static mfss_status redraw_batch(void *context, size_t item, size_t worker) {
    mf_arena arena = {0};
    mfss_status status =
        redraw(context,
               (mfss_sample){
                   .count = MF_REDRAWN_BATCH, .index = item * MF_REDRAWN_BATCH, .worker = worker},
               &arena);
    mf_arena_free(&arena);
    return status;
}

static mfss_status redraw_for_limit(const mf_parts *parts, size_t limit, mf_redraws *redraws,
                                    mf_arena *arena) {
    mf_estimate estimate;
    MF_TRY(mf_estimate_limit(parts, limit, &estimate));
    job work = {.parts = parts, .limit = limit, .model = mf_leading_model(parts->evidence, limit)};
    unsigned usable = mf_models_ready(parts->models) & mf_last_wave(parts->evidence)->plan.models;
    if (!(estimate.probability > 0 && estimate.probability < 1 && usable >> work.model & 1)) {
        return MFSS_OK;
    }
    MF_TRY(find_failures(&work, estimate.probability, arena));
    size_t threads =
        mf_predicting_threads(parts->models, 1U << work.model, parts->options->concurrency);
    for (size_t f = 0; f < parts->factors->count; f++) {
        const mf_factor *factor = &parts->factors->each[f];
        if (factor->count > 1) {
            MF_TRY(mf_held_group_create(parts->problem, factor->first, factor->count, arena,
                                        &work.group));
            work.failing_again = 0;
            MF_TRY(mf_parallel_for(threads, MF_REDRAWN_SAMPLES / MF_REDRAWN_BATCH, redraw_batch,
                                   &work));
            redraws[f] = (mf_redraws){MF_REDRAWN_SAMPLES, (double)work.failing_again};
        }
    }
    return MFSS_OK;
}

uint64_t mf_redraws_key(const mf_parts *parts) {
    uint64_t key = 0;
    for (const mf_factor *own = parts->factors->each;
         own < parts->factors->each + parts->factors->count; own++) {
        key = mf_checksum(key, (uint64_t[]){own->first, own->count}, 2 * sizeof(uint64_t));
        /* Release 1.1 stored wrong counts for such a group. */
        key += own->count > 1 && mf_copula_before(parts->problem, own->first);
    }
    for (size_t i = 0; i < parts->problem->limit_count; i++) {
        key = mf_checksum(key, &parts->problem->limits[i].threshold, sizeof(double));
    }
    return mf_checksum(key, &parts->evidence->run_count, sizeof(size_t));
}

mfss_status mf_rank_groups(const mf_parts *parts) {
    size_t factors = parts->factors->count,
           limits = mf_min(parts->evidence->limits, MF_MOST_LIMITS_RANKED);
    bool has_groups = false;
    for (size_t f = 0; f < factors; f++) {
        has_groups |= parts->factors->each[f].count > 1;
    }
    if (!has_groups || !parts->evidence->wave_count ||
        parts->stage->redraws_key == mf_redraws_key(parts)) {
        return MFSS_OK;
    }
    mf_model_context context = mf_model_context_of(parts);
    MF_TRY(mf_models_restore(parts->models, &context));
    mf_redraws *redraws = mf_alloc(limits * factors, sizeof *redraws);
    mfss_status status = redraws ? MFSS_OK : MFSS_ERROR_MEMORY;
    for (size_t i = 0; status == MFSS_OK && i < limits; i++) {
        mf_arena arena = {0};
        status = redraw_for_limit(parts, i, redraws + i * factors, &arena);
        mf_arena_free(&arena);
    }
    mf_free(status == MFSS_OK ? parts->stage->redraws : redraws);
    if (status == MFSS_OK) {
        parts->stage->redraws = redraws, parts->stage->redraw_count = limits * factors;
        parts->stage->redraws_key = mf_redraws_key(parts);
    }
    return status;
}
