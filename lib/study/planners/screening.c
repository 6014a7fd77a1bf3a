#include "study/planners/screening.h"

#include "core/order.h"
#include "core/random.h"
#include "study/planners/tuning.h"

/* Keeps a screening's seed apart from the pools'. */
static const uint64_t FIRST_PURPOSE = (uint64_t)1 << 40;

void mf_screening_close(mf_screening *screening) {
    mf_strata_destroy(screening->strata);
    mf_arena_free(&screening->arena);
    *screening = (mf_screening){0};
}

static size_t row_of(const mf_screening *own) {
    return mf_prediction_row(own->parts->evidence);
}

static mfss_status take_members(mf_screening *own, size_t count) {
    own->count = count;
    own->samples = MF_TAKE(&own->arena, uint32_t, count);
    own->weights = MF_TAKE(&own->arena, double, count);
    own->predicted = MF_TAKE(&own->arena, double, (count * row_of(own)));
    return own->arena.failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

/* Its samples are numbered by its own seed and strata, so no run may stand in for one. */
static mf_model_context context_of(const mf_screening *own, mf_evidence *no_runs) {
    mf_model_context context = mf_model_context_of(own->parts);
    *no_runs =
        (mf_evidence){.limits = context.evidence->limits, .models = context.evidence->models};
    context.evidence = no_runs, context.strata = own->strata, context.seed = own->seed;
    return context;
}

static mfss_status predict_and_map(mf_screening *own) {
    mf_evidence no_runs;
    mf_model_context context = context_of(own, &no_runs);
    MF_TRY(mf_models_explore(own->parts->models, own->ranking.models, &context, own->samples,
                             own->count, own->predicted));
    mf_weighted *sample = MF_TAKE(&own->arena, mf_weighted, own->count);
    for (size_t at = 0; sample && at < row_of(own); at++) {
        if (own->ranking.models >> at / no_runs.limits & 1) {
            for (size_t j = 0; j < own->count; j++) {
                sample[j] = (mf_weighted){own->predicted[j * row_of(own) + at], own->weights[j]};
            }
            MF_TRY(mf_map_to_normal(sample, own->count, &own->ranking.maps[at]));
        }
    }
    return sample ? MFSS_OK : MFSS_ERROR_MEMORY;
}

/* A model may be biased, or may not know the threshold at all, as with a collapse. So the level is
   the nearest to the threshold that as many runs are predicted beyond as really are. */
static double level_of(const mf_parts *parts, size_t limit, const double *predicted, size_t stride,
                       double *sorted) {
    const mf_evidence *evidence = parts->evidence;
    double level = mf_aim_of(&parts->problem->limits[limit]).range[1];
    size_t count = 0, short_of_it = 0;
    for (size_t r = 0; r < evidence->run_count; r++) {
        if (mf_has_response(&evidence->runs[r])) {
            sorted[count++] = predicted[r * stride];
            short_of_it += !(evidence->severity[r * evidence->limits + limit] > level);
        }
    }
    mf_sort(sorted, count);
    level = short_of_it > 0 ? fmax(level, sorted[short_of_it - 1]) : level;
    return short_of_it < count ? fmin(level, nextafter(sorted[short_of_it], -INFINITY)) : level;
}

static mfss_status find_levels(mf_screening *own) {
    const mf_evidence *evidence = own->parts->evidence;
    uint32_t *samples = MF_TAKE(&own->arena, uint32_t, evidence->run_count);
    double *predicted = MF_TAKE(&own->arena, double, (evidence->run_count * row_of(own)));
    double *sorted = MF_TAKE(&own->arena, double, evidence->run_count);
    if (own->arena.failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t r = 0; r < evidence->run_count; r++) {
        samples[r] = evidence->runs[r].sample;
    }
    mf_model_context context = mf_model_context_of(own->parts);
    MF_TRY(mf_models_explore(own->parts->models, own->ranking.models, &context, samples,
                             evidence->run_count, predicted));
    for (size_t at = 0; at < row_of(own); at++) {
        if (own->ranking.models >> at / evidence->limits & 1) {
            own->levels[at] =
                level_of(own->parts, at % evidence->limits, predicted + at, row_of(own), sorted);
        }
    }
    return MFSS_OK;
}

static mfss_status begin(const mf_parts *parts, unsigned models, uint64_t seed, size_t count,
                         mf_screening *own) {
    *own = (mf_screening){.parts = parts, .seed = seed, .finest = 2 / (double)count};
    own->ranking = (mf_ranking){models, MF_TAKE(&own->arena, mf_map, row_of(own))};
    own->levels = MF_TAKE(&own->arena, double, row_of(own));
    MF_TRY(take_members(own, count));
    for (size_t j = 0; j < count; j++) {
        own->samples[j] = (uint32_t)j, own->weights[j] = 1 / (double)count;
    }
    MF_TRY(find_levels(own));
    return predict_and_map(own);
}

mfss_status mf_screen_plainly(const mf_parts *parts, unsigned models, size_t count,
                              mf_screening *screening) {
    return begin(parts, models, parts->options->seed, count, screening);
}

static mfss_status build_strata(mf_screening *own, const double *plain, double depth) {
    mf_learned_variable variable;
    mf_learned_variable_init(&variable, own->parts->models, own->ranking,
                             own->parts->options->concurrency);
    mf_strata_settings settings = {.count = 3, .rarest = depth};
    mf_strata *strata = NULL;
    double *values = mf_duplicate(plain, MF_SCREENED_SAMPLES, sizeof *values);
    mfss_status status =
        !values ? MFSS_ERROR_MEMORY
                : mf_strata_build(&settings, &variable.problem, own->seed, values,
                                  MF_SCREENED_SAMPLES, variable.concurrency, NULL, &strata);
    if (status != MFSS_OK) {
        mf_free(values);
        return status;
    }
    mf_strata_destroy(own->strata);
    own->strata = strata;
    own->finest = depth / MF_SCREENED_BEYOND_DEPTH;
    return MFSS_OK;
}

static mfss_status draw_members(mf_screening *own) {
    const mf_population *population = &own->strata->population;
    MF_TRY(take_members(own, population->count * MF_PROBES_A_STRATUM));
    own->count = 0;
    for (size_t k = 0; k < population->count; k++) {
        size_t count = mf_min(population->strata[k].samples, MF_PROBES_A_STRATUM);
        mf_strata_draw(own->strata, k, own->seed, 0, count, own->samples + own->count);
        for (size_t n = 0; n < count; n++) {
            own->weights[own->count++] = population->strata[k].probability / (double)count;
        }
    }
    return MFSS_OK;
}

/* Each depth starts again from the plain samples, ranked by the maps of the depth before. */
static mfss_status deepen(mf_screening *own, const double *plain_predicted, double depth) {
    const mfss_problem *problem = own->parts->problem;
    double *values = MF_TAKE(&own->arena, double, MF_SCREENED_SAMPLES);
    if (!values) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t j = 0; j < MF_SCREENED_SAMPLES; j++) {
        values[j] = mf_ranking_value(own->ranking, problem, plain_predicted + j * row_of(own), j);
    }
    MF_TRY(build_strata(own, values, depth));
    MF_TRY(draw_members(own));
    return predict_and_map(own);
}

/* Whether some model sees each limit fail. */
static bool reaches_limits(const mf_screening *screening) {
    bool all = true;
    for (size_t i = 0; i < screening->parts->evidence->limits; i++) {
        bool any = false;
        for (size_t m = 0; screening->ranking.models >> m; m++) {
            any |= screening->ranking.models >> m & 1 &&
                   mf_screening_chance(screening, m, i) >= screening->finest;
        }
        all &= any;
    }
    return all;
}

mfss_status mf_screen_deeply(const mf_parts *parts, unsigned models, double deepest,
                             mf_screening *screening) {
    uint64_t seed =
        mf_derive_seed(parts->options->seed, FIRST_PURPOSE + parts->evidence->run_count);
    MF_TRY(begin(parts, models, seed, MF_SCREENED_SAMPLES, screening));
    const double *plain_predicted = screening->predicted;
    double depth = MF_FIRST_DEPTH;
    MF_TRY(deepen(screening, plain_predicted, depth));
    while (depth > 2 * deepest && !reaches_limits(screening)) {
        depth *= MF_DEPTH_STEP;
        MF_TRY(deepen(screening, plain_predicted, depth));
    }
    return MFSS_OK;
}

double mf_screening_chance(const mf_screening *screening, size_t model, size_t limit) {
    size_t at = model * screening->parts->evidence->limits + limit;
    double sum = 0;
    for (size_t j = 0; j < screening->count; j++) {
        bool fails = screening->predicted[j * row_of(screening) + at] > screening->levels[at];
        sum += fails ? screening->weights[j] : 0;
    }
    return sum;
}

mfss_status mf_screening_doubts(mf_screening *screening, double **doubts) {
    unsigned explorers = mf_models_explorers(screening->parts->models) & screening->ranking.models;
    size_t row = row_of(screening), count = screening->count;
    double *expected = MF_TAKE(&screening->arena, double, (count * row));
    if (!(*doubts = MF_TAKE(&screening->arena, double, count))) {
        return MFSS_ERROR_MEMORY;
    }
    /* Beside a model of the dynamics, the doubts of one that lacks them say little. */
    if (explorers != screening->ranking.models) {
        return MFSS_OK;
    }
    mf_evidence no_runs;
    mf_model_context context = context_of(screening, &no_runs);
    MF_TRY(
        mf_models_predict(screening->parts->models, &context, screening->samples, count, expected));
    for (size_t at = 0; at < row; at++) {
        double level = screening->levels[at];
        double chance = mf_screening_chance(screening, at / no_runs.limits, at % no_runs.limits);
        for (size_t j = 0; j < count; j++) {
            if (screening->predicted[j * row + at] > level && expected[j * row + at] <= level) {
                (*doubts)[j] += screening->weights[j] / chance;
            }
        }
    }
    return MFSS_OK;
}

void mf_screening_order(const mf_screening *screening, size_t model, size_t limit,
                        mf_ranked *order) {
    const double *predicted = screening->predicted + model * screening->parts->evidence->limits;
    for (size_t j = 0; j < screening->count; j++) {
        order[j] = (mf_ranked){predicted[j * row_of(screening) + limit], j};
    }
    mf_rank_most_first(order, screening->count);
}

mfss_status mf_screening_inputs(const mf_screening *screening, size_t member, double *inputs) {
    return mf_sample_inputs(screening->strata, screening->parts->problem, screening->seed,
                            screening->samples[member], inputs);
}
