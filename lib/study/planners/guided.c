/* The guided method's planner: a pilot, then waves. See docs/method.md. */
#include "core/random.h"
#include "core/text.h"
#include "study/planners/planners.h"
#include "study/planners/pool.h"
#include "study/planners/schedule.h"
#include "study/planners/tuning.h"

/* Later waves count for more, so their pools are larger. With runs from earlier work the models
   are good from the start, and a short study needs the pools of a usual one. */
static double pool_emphasis(const mf_parts *parts, size_t used, size_t draws) {
    double span = fmin((double)parts->options->budget, MF_USUAL_BUDGET);
    size_t earlier = mf_models_earlier_runs(parts->models);
    if (earlier) {
        return fmin(span + (double)earlier, MF_USUAL_BUDGET) / span;
    }
    double place = (double)(2 * used + draws) / fmax(span, (double)(used + draws));
    return (double)used < span ? fmax(place, MF_LEAST_POOL_EMPHASIS) : 1;
}

static double most_members(const mf_parts *parts) {
    return MF_MOST_MEMBERS_A_RUN *
           fmin(fmax(parts->options->lineup.effort, 1), MF_MOST_EFFORT_ON_POOLS);
}

static double members_for_learning(const mf_parts *parts, double each) {
    double values = (double)mf_max(mf_shape_length(parts->problem->load_shape), 1);
    double affordable = parts->options->lineup.effort * MF_LOAD_VALUES_A_RUN / values;
    return fmax(each, fmin(MF_GAIN_BY_LEARNING * each, fmin(affordable, most_members(parts))));
}

/* Every wave has a fresh pool, so the pools' errors average out as the waves do. */
static size_t pool_size(const mf_parts *parts, const mf_neyman *neyman, size_t draws) {
    size_t used = parts->evidence->run_count;
    double each = fmax(MF_MEMBERS_A_GAIN * neyman->model_gain, MF_FEWEST_MEMBERS_A_RUN);
    if (!parts->evidence->wave_count && mf_models_ready(parts->models)) {
        /* The gain is not known yet, and a weak variable leaves few failures in a small pool. */
        each = fmax(each, neyman->variance * MF_FAILURES_IN_A_FIRST_POOL / (double)draws);
    }
    each = fmin(each, most_members(parts));
    if (mf_models_learn(parts->models)) {
        each = members_for_learning(parts, each) * pool_emphasis(parts, used, draws);
    }
    each = fmax(each * MF_USUAL_BUDGET / fmax(MF_USUAL_BUDGET, (double)(used + draws)),
                MF_FEWEST_MEMBERS_IN_A_LONG_STUDY);
    size_t size = parts->options->pool_size
                      ? parts->options->pool_size
                      : mf_max((size_t)(each * (double)draws), MF_SMALLEST_POOL);
    return mf_max(size, 2 * draws);
}

typedef struct draft {
    mf_arena arena;
    uint32_t *samples;
    mf_wave *wave;
    mf_design design;
    double *response; /* of the plotted run, by a model */
} draft;

/* By the last pool, seen through all runs so far; at first, by the variable alone. */
static mfss_status weigh_strata(const mf_parts *parts, const mf_aim *aims, draft *next,
                                mf_neyman *neyman) {
    const mf_evidence *evidence = parts->evidence;
    const mf_wave *last = mf_last_wave(evidence);
    if (!last) {
        return mf_neyman_from_variable(parts, neyman);
    }
    mf_calibration *calibrations = MF_TAKE(&next->arena, mf_calibration, evidence->limits);
    MF_TRY(calibrations ? mf_calibrate_limits(parts, last, last->calibrations, calibrations)
                        : MFSS_ERROR_MEMORY);
    return mf_find_neyman(evidence, last, calibrations, aims, neyman);
}

static mfss_status draft_pool(const mf_parts *parts, const mf_aim *aims, size_t draws,
                              draft *next) {
    size_t strata = parts->evidence->population.count, counts[MF_MAX_STRATA];
    mf_wave_plan plan = {.drawn = draws,
                         .models = mf_models_ready(parts->models),
                         .trained_runs = mf_models_trained_runs(parts->models),
                         .modes = mf_models_modes(parts->models)};
    mf_neyman neyman;
    MF_TRY(weigh_strata(parts, aims, next, &neyman));
    size_t least[MF_MAX_STRATA], most[MF_MAX_STRATA];
    for (size_t k = 0; k < strata; k++) {
        least[k] = 2;
        most[k] = parts->evidence->population.strata[k].samples;
    }
    /* A pool that is mostly solved already is doubled, until it is the whole of Phase I. */
    for (size_t total = pool_size(parts, &neyman, draws);; total *= 2) {
        mf_allocate(neyman.weights, least, most, strata, total, counts);
        size_t room = mf_min(total, mf_strata_in(parts)->sample_count) + 2 * strata;
        if (!(next->samples = MF_TAKE(&next->arena, uint32_t, room))) {
            return MFSS_ERROR_MEMORY;
        }
        MF_TRY(mf_draw_pool(parts, parts->evidence->wave_count + 1, counts, plan, next->samples,
                            &next->wave));
        if (next->wave->plan.pool >= next->wave->plan.known + draws ||
            total >= mf_strata_in(parts)->sample_count) {
            return MFSS_OK;
        }
        mf_wave_destroy(next->wave);
        next->wave = NULL;
    }
}

/* For the first limit, which is the one plotted. */
static size_t leading_model(mf_wave *wave) {
    return mf_leading_model(
        &(mf_evidence){.models = MF_MAX_MODELS, .waves = &wave, .wave_count = 1}, 0);
}

static mfss_status draft_wave(const mf_parts *parts, draft *next) {
    const mf_evidence *evidence = parts->evidence;
    size_t draws = mf_wave_size(parts->options, evidence->run_count, parts->options->budget);
    const mf_aim *aims = mf_take_aims(parts->problem, &next->arena);
    MF_TRY(aims ? draft_pool(parts, aims, draws, next) : MFSS_ERROR_MEMORY);
    mf_wave *wave = next->wave;
    if (mf_models_ready(parts->models)) {
        MF_TRY(mf_predict_samples(parts, next->samples, wave->plan.pool, wave->predicted));
    }
    MF_TRY(mf_calibrate_limits(parts, wave, NULL, wave->calibrations));
    MF_TRY(mf_design_open(evidence, wave, aims, &next->design));
    MF_TRY(mf_schedule_wave(parts, &next->design));
    mf_random random = mf_random_start(parts->options->seed, MF_STREAM_WAVE, evidence->wave_count);
    mf_design_draw(&next->design, mf_random_uniform(&random));
    if (wave->plan.drawn) {
        /* The last draw is the one that the model thinks worst. */
        uint32_t worst = wave->links[wave->plan.known + wave->plan.drawn - 1].member;
        MF_TRY(
            mf_predict_response(parts, leading_model(wave), next->samples[worst], &next->response));
    }
    MF_TRY(mf_reserve_runs(parts, wave->plan.drawn, false));
    return mf_designs_reserve_wave(parts->designs);
}

static void issue_wave(const mf_parts *parts, draft *next) {
    mf_wave *wave = next->wave;
    mf_link *drawn = wave->links + wave->plan.known;
    for (size_t d = 0, row = mf_prediction_row(parts->evidence); d < wave->plan.drawn; d++) {
        const double *predicted =
            wave->plan.models ? wave->predicted + drawn[d].member * row : NULL;
        drawn[d].run =
            (uint32_t)mf_runs_issue(parts->runs, mf_strata_in(parts),
                                    next->samples[drawn[d].member], MF_RUN_COUNTS, predicted);
    }
    if (wave->plan.drawn) {
        mf_history_choose(parts->plotted, drawn[wave->plan.drawn - 1].run, next->response);
    }
    wave->plan.runs_after = parts->evidence->run_count;
    parts->stage->low_fidelity_runs += wave->plan.models ? wave->plan.pool : 0;
    mf_designs_add_wave(parts->designs, wave);
    next->wave = NULL;
}

static mfss_status plan_wave(const mf_parts *parts, mf_step *step) {
    draft next = {0};
    mfss_status status = draft_wave(parts, &next);
    if (status == MFSS_OK) {
        issue_wave(parts, &next);
        mf_format(step->note, sizeof step->note, "wave %zu: %zu solver runs",
                  parts->evidence->wave_count, mf_runs_pending(parts->runs));
    }
    mf_design_close(&next.design);
    mf_wave_destroy(next.wave);
    mf_free(next.response);
    mf_arena_free(&next.arena);
    return status;
}

mfss_status mf_plan_guided(const mf_parts *parts, mf_step *step) {
    const mf_evidence *evidence = parts->evidence;
    if (evidence->run_count == 0) {
        return mf_issue_pilot(parts, mf_pilot_size(parts->options, evidence->population.count));
    }
    MF_TRY(mf_guided_stop_reason(parts, &step->stop_reason));
    if (step->stop_reason != MFSS_STOP_UNFINISHED) {
        return mf_rank_groups(parts);
    }
    MF_TRY(mf_drop_losing_models(parts));
    size_t due = mf_models_next_due(parts->models, evidence);
    if (due < mf_models_count(parts->models)) {
        return mf_train_model(parts, due, mf_models_validated_runs(parts->models, due) == 0);
    }
    return mf_phase_one_sorting(parts->phase_one)->state == MF_VARIABLE_ON_TRIAL
               ? mf_try_variable(parts)
               : plan_wave(parts, step);
}
