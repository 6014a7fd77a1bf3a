/* The guided method's planner: a pilot, then waves. See docs/method.md. */
#include "core/random.h"
#include "core/text.h"
#include "study/study.h"

/* Bounds on the pool's members for each run. Past the default budget they shrink, so that a long
   study's pools do not grow with it. */
static const double FEWEST_MEMBERS_A_RUN = 100, MOST_MEMBERS_A_RUN = 600, DEFAULT_BUDGET = 240;

static bool has_model(const mf_study *study) {
    return study->trained || study->kind == MFSS_LOW_FIDELITY_CALLER;
}

/* Every wave has a fresh pool, so the pools' errors average out as the waves do. It is sized to
   add about a quarter to the variance of the draws. */
static size_t pool_size(const mf_study *study, const mf_neyman *neyman, size_t draws) {
    size_t used = study->evidence.run_count;
    double each = fmin(fmax(4 * neyman->model_gain, FEWEST_MEMBERS_A_RUN), MOST_MEMBERS_A_RUN);
    each = fmax(each * DEFAULT_BUDGET / fmax(DEFAULT_BUDGET, (double)(used + draws)), 8);
    size_t size = study->options->pool_size ? study->options->pool_size
                                            : mf_max((size_t)(each * (double)draws), 1000);
    return mf_max(size, 2 * draws);
}

/* By the last pool, seen through the newest calibration; at first, by the variable alone. */
static mfss_status weigh_strata(const mf_study *study, const mf_aim *aims, mf_neyman *neyman) {
    const mf_evidence *evidence = &study->evidence;
    const mf_wave *last = evidence->wave_count ? evidence->waves[evidence->wave_count - 1] : NULL;
    return last && (bool)last->plan.has_model == has_model(study)
               ? mf_find_neyman(evidence, last, aims, neyman)
               : mf_neyman_from_variable(study, neyman);
}

typedef struct draft {
    mf_arena arena;
    uint32_t *samples;
    mf_wave *wave;
    mf_design design;
    mf_history history;
} draft;

static mfss_status draft_pool(mf_study *study, const mf_aim *aims, size_t draws, draft *next) {
    size_t strata = study->evidence.population.count, counts[MF_MOST_STRATA];
    mf_wave_plan plan = {.drawn = draws, .has_model = has_model(study)};
    if (study->trained) {
        plan.trained_runs = mf_trained_runs(study);
        plan.modes = mf_surrogate_modes(study->trained);
    }
    mf_neyman neyman;
    MF_TRY(weigh_strata(study, aims, &neyman));
    size_t least[MF_MOST_STRATA], most[MF_MOST_STRATA];
    for (size_t k = 0; k < strata; k++) {
        least[k] = 2;
        most[k] = study->evidence.population.strata[k].samples;
    }
    /* A pool that is mostly solved already is doubled, until it is the whole of Phase I. */
    for (size_t total = pool_size(study, &neyman, draws);; total *= 2) {
        mf_allocate(neyman.weights, least, most, strata, total, counts);
        size_t room = mf_min(total, study->strata->sample_count) + 2 * strata;
        if (!(next->samples = MF_TAKE(&next->arena, uint32_t, room))) {
            return MFSS_ERROR_MEMORY;
        }
        MF_TRY(mf_draw_pool(study, study->evidence.wave_count + 1, counts, plan, next->samples,
                            &next->wave));
        if (next->wave->plan.pool >= next->wave->plan.known + draws ||
            total >= study->strata->sample_count) {
            return MFSS_OK;
        }
        mf_wave_destroy(next->wave);
        next->wave = NULL;
    }
}

static mfss_status draft_wave(mf_study *study, draft *next) {
    mf_evidence *evidence = &study->evidence;
    size_t draws = mf_wave_size(study->options, evidence->run_count, study->options->budget);
    mf_calibration *calibrations = MF_TAKE(&next->arena, mf_calibration, evidence->limits);
    mf_aim *aims = MF_TAKE(&next->arena, mf_aim, evidence->limits);
    if (next->arena.failed) {
        return MFSS_ERROR_MEMORY;
    }
    MF_TRY(mf_calibrate_limits(study, has_model(study), calibrations, aims));
    MF_TRY(draft_pool(study, aims, draws, next));
    mf_wave *wave = next->wave;
    for (size_t i = 0; i < evidence->limits; i++) {
        wave->calibrations[i] = calibrations[i];
    }
    if (has_model(study)) {
        MF_TRY(mf_predict(study, study->trained, next->samples, wave->plan.pool, wave->predicted));
    }
    MF_TRY(mf_design_open(evidence, wave, aims, &next->design));
    MF_TRY(mf_schedule_wave(study, &next->design));
    mf_random random = mf_random_start(study->options->seed, MF_STREAM_WAVE, evidence->wave_count);
    mf_design_draw(&next->design, mf_random_uniform(&random));
    if (wave->plan.drawn) {
        /* The last draw is the one that the model thinks worst. */
        uint32_t worst = wave->links[wave->plan.known + wave->plan.drawn - 1].member;
        MF_TRY(mf_predict_history(study, next->samples[worst], &next->history));
    }
    MF_TRY(mf_reserve_runs(study, wave->plan.drawn));
    return mf_reserve(&evidence->waves, &evidence->wave_capacity, evidence->wave_count + 1,
                      sizeof(mf_wave *));
}

static void issue_wave(mf_study *study, draft *next) {
    mf_evidence *evidence = &study->evidence;
    mf_wave *wave = next->wave;
    mf_link *drawn = wave->links + wave->plan.known;
    for (size_t d = 0; d < wave->plan.drawn; d++) {
        const double *predicted = wave->predicted + drawn[d].member * evidence->limits;
        drawn[d].run = (uint32_t)mf_issue(study, next->samples[drawn[d].member], false,
                                          wave->plan.has_model ? predicted : NULL);
    }
    if (next->history.steps) {
        study->history = next->history;
        study->history.run = drawn[wave->plan.drawn - 1].run;
        study->unsaved.history = true;
    }
    wave->plan.runs_after = evidence->run_count;
    study->stage.low_fidelity_runs += wave->plan.has_model ? wave->plan.pool : 0;
    study->unsaved.stage = true;
    evidence->waves[evidence->wave_count++] = wave;
    next->wave = NULL;
}

/* One fit, if one is due. The estimate is unbiased with any model, so a fit that the data defeat
   leaves the study with the last model, or with the stratification variable. */
static mfss_status train_if_due(mf_study *study, bool *trained) {
    mf_stage *stage = &study->stage;
    size_t runs = study->evidence.run_count;
    *trained = mf_uses_surrogate(study) && stage->fitted_runs < mf_min(runs, MF_MAX_TRAINING_RUNS);
    if (!*trained) {
        return MFSS_OK;
    }
    mf_round round;
    mfss_status status =
        stage->validated_runs ? mf_train(study) : mf_cross_validate(study, MF_PILOT_FOLDS, &round);
    if (status != MFSS_ERROR_NUMERICAL) {
        return status;
    }
    stage->fitted_runs = runs;
    stage->fit_failed = study->unsaved.stage = true;
    return MFSS_OK;
}

mfss_status mf_plan_guided(mf_study *study) {
    const mf_evidence *evidence = &study->evidence;
    if (evidence->run_count == 0) {
        return mf_issue_spanning(study, mf_pilot_size(study->options, evidence->population.count),
                                 true);
    }
    MF_TRY(mf_guided_stop_reason(study, &study->stop_reason));
    if (study->stop_reason != MFSS_STOP_UNFINISHED) {
        return MFSS_OK;
    }
    bool trained;
    MF_TRY(train_if_due(study, &trained));
    if (trained) {
        return MFSS_OK;
    }
    draft next = {0};
    mfss_status status = draft_wave(study, &next);
    if (status == MFSS_OK) {
        issue_wave(study, &next);
    }
    mf_design_close(&next.design);
    mf_wave_destroy(next.wave);
    mf_arena_free(&next.arena);
    MF_TRY(status);
    char note[80];
    mf_format(note, sizeof note, "wave %zu: %zu solver runs", evidence->wave_count, study->pending);
    MF_TRY(mf_flush(study));
    return mf_announce(study, MFSS_EVENT_NOTE, evidence->run_count - study->pending,
                       study->options->budget, note);
}
