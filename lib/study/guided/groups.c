/* What a group of inputs decides. Bins cannot show that, so a model does: samples that it thinks
   fail keep the group's inputs and draw all others anew, given those, and it says how many still
   fail. */
#include "core/order.h"
#include "core/random.h"
#include "problem/conditional.h"
#include "study/guided/guided.h"
#include "study/guided/tuning.h"

enum { BATCH = 32 };
static const uint64_t REDRAWING_PURPOSE = (uint64_t)1 << 41;

typedef struct job {
    const mf_guided_study *study;
    size_t limit, model;
    double level;
    uint32_t failing[MF_REDRAWN_SAMPLES]; /* members of the last pool */
    mf_held_group group;
    atomic_size_t failing_again;
} job;

/* The model's failures are its worst samples of the last pool, as many as the estimate says. */
static mfss_status find_failures(job *work, double probability, mf_arena *arena) {
    const mf_wave *wave = mf_last_wave(work->study->evidence);
    const mf_pool *pool = &wave->pool;
    mf_ranked *order = MF_TAKE(arena, mf_ranked, pool->count);
    if (!order) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t j = 0; j < pool->count; j++) {
        mf_scores scores = mf_member_scores(wave, work->limit, j);
        order[j] = (mf_ranked){mf_score(scores, MF_MODEL_SCORES + work->model, 0), j};
    }
    mf_rank_most_first(order, pool->count);
    double passed = 0;
    for (size_t n = 0, j = 0; n < MF_REDRAWN_SAMPLES; n++) {
        double wanted = probability * ((double)n + 0.5) / MF_REDRAWN_SAMPLES;
        for (; j + 1 < pool->count && passed + pool->weights[order[j].index] < wanted; j++) {
            passed += pool->weights[order[j].index];
        }
        work->failing[n] = (uint32_t)order[j].index;
        work->level = order[j].key;
    }
    return MFSS_OK;
}

static mfss_status redraw(job *work, mfss_sample batch, mf_arena *arena) {
    const mf_guided_study *study = work->study;
    size_t width = study->sampler.problem->input_count, row = mf_prediction_row(study->evidence);
    double *inputs = MF_TAKE(arena, double, (batch.count * width)),
           *kept = MF_TAKE(arena, double, width);
    double *predicted = MF_TAKE(arena, double, (batch.count * row));
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    uint64_t seed = study->options->seed;
    mf_draw_normals(study->sampler.problem, mf_derive_seed(seed, REDRAWING_PURPOSE), batch.index,
                    batch.count, inputs);
    for (size_t n = 0; n < batch.count; n++) {
        MF_TRY(mf_member_normals(&mf_last_wave(study->evidence)->pool, study->sampler.problem, seed,
                                 work->failing[batch.index + n], kept));
        mf_hold_group(&work->group, kept, inputs + n * width);
    }
    MF_TRY(mf_inputs_from_normals(study->sampler.problem, inputs, batch.count));
    batch.inputs = inputs;
    MF_TRY(mf_predict_batch(study->models, 1U << work->model, 0, &batch, predicted));
    for (size_t n = 0; n < batch.count; n++) {
        work->failing_again +=
            predicted[n * row + work->model * study->evidence->limits + work->limit] >= work->level;
    }
    return MFSS_OK;
}

static mfss_status redraw_batch(void *context, size_t item, size_t worker) {
    mf_arena arena = {0};
    mfss_status status = redraw(
        context, (mfss_sample){.count = BATCH, .index = item * BATCH, .worker = worker}, &arena);
    mf_arena_free(&arena);
    return status;
}

static mfss_status redraw_for_limit(const mf_guided_study *study, const mf_factors *factors,
                                    size_t limit, mf_group_redraws *redraws, mf_arena *arena) {
    if (study->sampler.problem->limits[limit].mean.kind) {
        return MFSS_OK;
    }
    mf_estimate estimate;
    MF_TRY(mf_estimate_limit(study, limit, &estimate));
    job work = {.study = study, .limit = limit, .model = mf_leading_model(study->evidence, limit)};
    unsigned usable = mf_models_ready(study->models) & mf_last_wave(study->evidence)->plan.models;
    if (!(estimate.probability > 0 && estimate.probability < 1 && usable >> work.model & 1)) {
        return MFSS_OK;
    }
    MF_TRY(find_failures(&work, estimate.probability, arena));
    size_t threads =
        mf_predicting_threads(study->models, 1U << work.model, study->options->concurrency);
    for (size_t f = 0; f < factors->count; f++) {
        const mf_factor *factor = &factors->each[f];
        if (factor->count > 1) {
            MF_TRY(mf_held_group_create(study->sampler.problem, factor->first, factor->count, arena,
                                        &work.group));
            work.failing_again = 0;
            MF_TRY(mf_parallel_for(threads, MF_REDRAWN_SAMPLES / BATCH, redraw_batch, &work));
            redraws->each[limit * factors->count + f] =
                (mf_redraws){MF_REDRAWN_SAMPLES, (double)work.failing_again};
            redraws->calls[work.model] += MF_REDRAWN_SAMPLES;
        }
    }
    return MFSS_OK;
}

uint64_t mf_redraws_key(const mf_guided_study *study, const mf_factors *factors) {
    const mf_wave *last = mf_last_wave(study->evidence);
    uint64_t key = 0;
    bool has_groups = false;
    for (const mf_factor *own = factors->each; own < factors->each + factors->count; own++) {
        key = mf_checksum(key, (uint64_t[]){own->first, own->count}, 2 * sizeof(uint64_t));
        has_groups |= own->count > 1;
        /* Release 1.1 stored wrong counts for such a group. */
        key += own->count > 1 && mf_copula_before(study->sampler.problem, own->first);
    }
    for (size_t i = 0; i < study->sampler.problem->limit_count; i++) {
        key = mf_checksum(key, &study->sampler.problem->limits[i].threshold, sizeof(double));
    }
    key = mf_checksum(key, &study->evidence->run_count, sizeof(size_t));
    return has_groups && last && last->pool.count ? key : 0;
}

mfss_status mf_redraw_groups(const mf_guided_study *study, const mf_factors *factors,
                             mf_group_redraws *redraws) {
    size_t limits = mf_min(study->evidence->limits, MF_MOST_LIMITS_RANKED);
    mf_group_redraws made = *redraws;
    made.key = mf_redraws_key(study, factors);
    made.count = limits * factors->count;
    made.each = mf_alloc(made.count, sizeof *made.each);
    mfss_status status = made.each ? MFSS_OK : MFSS_ERROR_MEMORY;
    for (size_t i = 0; status == MFSS_OK && i < limits; i++) {
        mf_arena arena = {0};
        status = redraw_for_limit(study, factors, i, &made, &arena);
        mf_arena_free(&arena);
    }
    if (status != MFSS_OK) {
        mf_free(made.each);
        return status;
    }
    mf_free(redraws->each);
    *redraws = made;
    return MFSS_OK;
}

mfss_status mf_redraws_save(const mf_group_redraws *redraws, mf_store *store) {
    if (!redraws->each) {
        return MFSS_OK;
    }
    mf_writer writer = {0};
    mf_put_u64(&writer, MF_MAX_MODELS);
    mf_put(&writer, redraws->calls, MF_MAX_MODELS, sizeof(uint64_t));
    mf_put_u64(&writer, redraws->key);
    mf_put(&writer, redraws->each, redraws->count, sizeof *redraws->each);
    return mf_store_put(store, "redraws", 0, &writer);
}

static mfss_status get_redraws(mf_reader *reader, void *context) {
    mf_group_redraws *redraws = context;
    size_t models = mf_get_count(reader, "count of models", 0, MF_MAX_MODELS);
    mf_get(reader, redraws->calls, models, sizeof(uint64_t));
    redraws->key = mf_get_u64(reader);
    redraws->count = reader->left / sizeof *redraws->each;
    if (!(redraws->each = mf_alloc(redraws->count, sizeof *redraws->each))) {
        return MFSS_ERROR_MEMORY;
    }
    mf_get(reader, redraws->each, redraws->count, sizeof *redraws->each);
    return mf_reader_finish(reader);
}

mfss_status mf_redraws_load(mf_group_redraws *redraws, mf_store *store) {
    return mf_store_get_if_any(store, "redraws", 0, get_redraws, redraws);
}
