/* One wave: populate, draw and weigh. */
#include "core/random.h"
#include "estimate/design.h"
#include "study/guided/guided.h"
#include "study/guided/tuning.h"

/* Each survey goes this much deeper than the pool before it. */
static const double DEEPER = 1e-3;

typedef struct drafting {
    const mf_guided_study *study;
    mf_activity *activity;
    mf_draft *draft;
    mf_aim *aims;
    mf_wave_plan plan;
    mf_outlook outlook; /* of the latest pool: the last wave's, or then the draft's own */
} drafting;

void mf_draft_free(mf_draft *draft) {
    mf_wave_destroy(draft->wave);
    mf_wave_destroy(draft->candidates);
    mf_free(draft->response);
    mf_arena_free(&draft->arena);
}

/* No number may name two samples, as a callback can depend on it. */
static size_t next_sample(const mf_guided_study *study) {
    const mf_evidence *evidence = study->evidence;
    if (evidence->wave_count && mf_last_wave(evidence)->plan.next_sample) {
        return mf_last_wave(evidence)->plan.next_sample;
    }
    size_t next = study->sampler.strata ? study->sampler.strata->sample_count : 1;
    for (size_t r = 0; r < evidence->run_count; r++) {
        if (evidence->runs[r].sample < MF_MAX_SAMPLES) {
            next = mf_max(next, evidence->runs[r].sample + 1);
        }
    }
    return next;
}

static mfss_status look_at(drafting *work, const mf_wave *wave, mf_calibration *calibrations) {
    mf_outlook_close(&work->outlook);
    MF_TRY(mf_follow_rates(work->study->evidence, work->study->sampler.problem, wave, work->aims,
                           calibrations));
    return mf_outlook_open(wave, calibrations, work->aims, &work->study->options->mechanisms,
                           &work->outlook);
}

static mfss_status populate(drafting *work, const mf_recipe *recipe) {
    mf_wave *wave = NULL;
    mfss_status status =
        mf_make_pool(work->study, recipe, work->aims, work->activity, &work->plan, &wave);
    mf_wave_destroy(work->draft->wave);
    work->draft->wave = wave;
    MF_TRY(status);
    return look_at(work, wave, wave->calibrations);
}

static mfss_status survey(drafting *work, double rarity) {
    mf_recipe recipe;
    MF_TRY(mf_survey_recipe(work->study, work->outlook.wave ? &work->outlook : NULL, rarity,
                            &work->draft->arena, &recipe));
    return populate(work, &recipe);
}

/* The last wave's pool will do as a guide if all of today's scores predicted it. */
static bool can_guide(const mf_wave *last, const mf_wave_plan *plan) {
    if (!last || !last->pool.count || plan->models & ~last->plan.models ||
        plan->has_variable != last->plan.has_variable) {
        return false;
    }
    return !last->calibrations[last->limits - 1].lender && !last->calibrations->is_regression;
}

static mfss_status find_guide(drafting *work) {
    const mf_evidence *evidence = work->study->evidence;
    const mf_wave *last = mf_last_wave(evidence);
    if (!can_guide(last, &work->plan)) {
        return survey(work, 1);
    }
    mf_wave *guide = mf_arena_copy(&work->draft->arena, last, 1, sizeof *last);
    mf_calibration *calibrations = MF_TAKE(&work->draft->arena, mf_calibration, evidence->limits);
    if (work->draft->arena.failed) {
        return MFSS_ERROR_MEMORY;
    }
    guide->plan.models = work->plan.models;
    MF_TRY(mf_calibrate_limits(evidence, guide, work->aims, last->calibrations, calibrations));
    return look_at(work, guide, calibrations);
}

static bool falls_short(const mf_outlook *outlook) {
    bool any = false;
    for (size_t i = 0; i < outlook->wave->limits; i++) {
        any |= outlook->limits[i].is_beyond && !outlook->limits[i].is_hopeless;
    }
    return any;
}

/* Surveys with the new fits, ever deeper, until a pool reaches every limit. A pool that one score
   sorted cannot show what that score misses. */
static mfss_status reach_limits(drafting *work) {
    double rarity = 1;
    bool is_new = !mf_surveying_models(&work->outlook);
    while (work->study->source != MF_FROM_PHASE_ONE && (!is_new || falls_short(&work->outlook)) &&
           rarity > MF_RAREST_EVENT) {
        rarity = fmax(fmin(is_new ? DEEPER * rarity : 1, work->outlook.rarest), MF_RAREST_EVENT);
        MF_TRY(survey(work, rarity));
        is_new = true;
    }
    return MFSS_OK;
}

/* A member that has a run already is taken for certain, at no cost. Returns how many have none. */
static size_t mark_known(const mf_guided_study *study, mf_wave *wave) {
    size_t open = 0;
    for (size_t j = 0; j < wave->pool.count; j++) {
        wave->inclusion[j] = mf_runs_find(study->runs, wave->pool.samples[j]) != MF_NO_RUN;
        open += wave->inclusion[j] == 0;
    }
    return open;
}

/* A pool of Phase I that is mostly solved already is doubled, until it is the whole of Phase I. */
static mfss_status make_own_pool(drafting *work, mf_schedule schedule, size_t draws, size_t *open) {
    mf_recipe recipe;
    MF_TRY(mf_choose_recipe(work->study, &work->outlook, schedule, draws, &work->draft->arena,
                            &recipe));
    for (;; recipe.thinning.members *= 2) {
        MF_TRY(populate(work, &recipe));
        *open = mark_known(work->study, work->draft->wave);
        if (*open >= draws || !recipe.is_from_phase_one ||
            recipe.thinning.members >= work->study->sampler.strata->sample_count) {
            return MFSS_OK;
        }
    }
}

/* The last new draw is the one that the models think worst. */
static mfss_status predict_plotted_run(const drafting *work) {
    mf_wave *wave = work->draft->wave;
    size_t end = wave->plan.drawn;
    while (end && mf_runs_find(work->study->runs,
                               wave->pool.samples[wave->links[end - 1].member]) != MF_NO_RUN) {
        end--;
    }
    /* Any model may be asked, and a coarse one is too dear for that. */
    if (!end || !wave->plan.models ||
        mf_coarse_model(work->study->options, work->study->models) < MF_MAX_MODELS) {
        return MFSS_OK;
    }
    size_t member = wave->links[end - 1].member, model = mf_leader_of(wave, 0);
    mf_pool one = wave->pool;
    one.count = 1;
    one.samples += member;
    one.states += member;
    mf_model_context context = mf_context_of(work->study, (mf_progress){0});
    MF_TRY(mf_models_respond(work->study->models, &model, &context, mf_members_of(&one),
                             &work->draft->response));
    wave->plan.calls.models[model] += work->draft->response != NULL;
    return MFSS_OK;
}

static mfss_status draw(drafting *work, mf_schedule schedule, size_t draws, bool is_exhausted) {
    const mf_guided_study *study = work->study;
    mf_wave *wave = work->draft->wave;
    schedule.is_last |= is_exhausted;
    MF_TRY(mf_design_draws(&work->outlook, draws, mf_defensive_share(study, schedule),
                           wave->inclusion));
    MF_TRY(mf_weigh_wave(study, schedule, &work->outlook, &wave->plan));
    if (is_exhausted) {
        wave->plan.ends = MFSS_STOP_EXHAUSTED;
    }
    mf_random random =
        mf_random_start(study->options->seed, MF_STREAM_WAVE, study->evidence->wave_count);
    MF_TRY(mf_draw_members(&work->outlook, mf_random_uniform(&random), wave));
    return predict_plotted_run(work);
}

static size_t exploring_beside_draws(const drafting *work, mf_schedule schedule) {
    const mf_guided_study *study = work->study;
    if (study->source != MF_FROM_POPULATIONS && mf_suits_phase_one(study, &work->outlook)) {
        return 0;
    }
    return mf_min(mf_exploring_runs(study, schedule), schedule.runs - 1);
}

/* The coarse model has run, and its candidates are the pool. Runs that explore are picked without
   it, as it has not seen them. */
static mfss_status draft_from_candidates(drafting *work) {
    const mf_guided_study *study = work->study;
    const mf_wave *candidates = study->candidates;
    MF_TRY(mf_copy_members(candidates, NULL, candidates->pool.count, &work->draft->wave));
    mf_wave *wave = work->draft->wave, unaided = *wave;
    wave->plan.budget = work->plan.budget;
    MF_TRY(mf_chart_designs(study, work->activity, &work->draft->arena, &wave->plan, work->aims));
    unaided.plan.models &= ~(1U << study->coarse_column);
    MF_TRY(look_at(work, &unaided, unaided.calibrations));
    mf_schedule schedule;
    MF_TRY(mf_schedule_wave(study, &work->outlook, &schedule));
    size_t paid = mf_cost_spent(study, wave->pool.count) - mf_cost_spent(study, 0);
    size_t runs = schedule.runs - mf_min(paid, schedule.runs - 1);
    size_t exploring = mf_min(exploring_beside_draws(work, schedule), runs - 1);
    MF_TRY(
        mf_pick_explorers(study, &work->outlook, schedule, exploring, work->activity, work->draft));
    for (size_t i = 0; i < wave->limits; i++) {
        /* The whole pool mapped the other scores better than the candidates could. */
        mf_calibration earlier = wave->calibrations[i];
        MF_TRY(mf_calibrate(study->evidence, wave, i, work->aims[i], &earlier,
                            &wave->calibrations[i]));
    }
    MF_TRY(look_at(work, wave, wave->calibrations));
    mark_known(study, wave);
    return draw(work, schedule, runs - exploring, false);
}

static mfss_status draft_runs(drafting *work) {
    const mf_guided_study *study = work->study;
    MF_TRY(mf_chart_designs(study, work->activity, &work->draft->arena, &work->plan, work->aims));
    mf_schedule schedule;
    MF_TRY(mf_schedule_wave(study, NULL, &schedule));
    size_t exploring = mf_exploring_runs(study, schedule);
    if (exploring == schedule.runs) {
        if (!(work->draft->wave =
                  mf_wave_create(study->evidence->limits, study->evidence->models))) {
            return MFSS_ERROR_MEMORY;
        }
        work->draft->wave->plan = work->plan;
        return mf_pick_explorers(study, NULL, schedule, exploring, work->activity, work->draft);
    }
    MF_TRY(find_guide(work));
    MF_TRY(reach_limits(work));
    MF_TRY(mf_schedule_wave(study, &work->outlook, &schedule));
    exploring = exploring_beside_draws(work, schedule);
    size_t draws = schedule.runs - exploring, candidates, open;
    MF_TRY(mf_count_candidates(study, &work->outlook, schedule, draws, &candidates));
    MF_TRY(make_own_pool(work, schedule, mf_max(draws, candidates), &open));
    if (candidates && open >= candidates) {
        return mf_draw_candidates(study, &work->outlook, schedule, candidates, work->draft);
    }
    MF_TRY(draw(work, schedule, draws, open < draws && work->draft->wave->plan.is_from_phase_one));
    return mf_pick_explorers(study, &work->outlook, schedule, exploring, work->activity,
                             work->draft);
}

mfss_status mf_draft_wave(const mf_guided_study *study, mf_activity *activity, mf_draft *draft) {
    mf_evidence evidence = *study->evidence;
    mf_guided_study judged = *study;
    double *predicted =
        MF_TAKE_RAW(&draft->arena, double, (evidence.run_count * mf_prediction_row(&evidence)));
    if (predicted && mf_models_recall(study->models, &evidence, predicted)) {
        evidence.predicted = predicted;
        evidence.is_predicted_anew = true;
        judged.evidence = &evidence;
    }
    drafting work = {.study = &judged,
                     .activity = activity,
                     .draft = draft,
                     .aims = mf_take_latest_aims(&evidence, study->sampler.problem, &draft->arena),
                     .plan = {.first_run = evidence.run_count,
                              .trained_runs = mf_models_trained_runs(study->models),
                              .modes = mf_models_modes(study->models),
                              .models = mf_models_ready(study->models),
                              .has_variable = study->has_variable,
                              .next_sample = next_sample(study),
                              .budget = study->options->budget,
                              .rescale = 1}};
    mfss_status status = MFSS_ERROR_MEMORY;
    if (!draft->arena.failed) {
        status = study->candidates ? draft_from_candidates(&work) : draft_runs(&work);
    }
    mf_outlook_close(&work.outlook);
    return status;
}
