/* Runs that look where no population goes. They only train, so they may be any runs. Some are wide:
   their scalar inputs have a larger deviation, so that they meet a way of failing that no model
   points to. The others are wide candidates that a model is unsure of. */
#include <string.h>

#include "core/normal.h"
#include "study/guided/guided.h"
#include "study/guided/tuning.h"

size_t mf_exploring_runs(const mf_guided_study *study, mf_schedule schedule) {
    const mf_mechanisms *mechanisms = &study->options->mechanisms;
    if (study->source == MF_FROM_PHASE_ONE || !mf_models_learn(study->models) ||
        study->evidence->run_count + schedule.runs > mf_most_runs_with_inputs(study->evidence)) {
        return 0;
    }
    if (!study->has_variable && !mf_models_ready(study->models) && schedule.share == 0) {
        return schedule.runs; /* there is nothing to sort a population by */
    }
    if (!schedule.is_searching && (schedule.is_last || !mf_scalar_count(study->sampler.problem))) {
        return 0;
    }
    double share =
        schedule.share > 0 ? mechanisms->exploring_share : mechanisms->exploring_share_in_training;
    return (size_t)(share * (double)schedule.runs + 0.5);
}

typedef struct exploring {
    const mf_guided_study *study;
    const mf_outlook *outlook;
    mf_activity *activity;
    mf_arena *arena;
    mf_wave_plan *plan;
    mf_random random;
    uint32_t scalars[MF_MAX_SCALARS];
    size_t scalar_count;
    double spread, furthest;
} exploring;

static mfss_status take_picks(const exploring *work, size_t count, mf_picks *picks) {
    const mf_evidence *evidence = work->study->evidence;
    size_t row = mf_prediction_row(evidence);
    *picks = (mf_picks){count, MF_TAKE(work->arena, uint32_t, count),
                        MF_TAKE_RAW(work->arena, double, (count * evidence->input_count)),
                        MF_TAKE_RAW(work->arena, double, count),
                        MF_TAKE_RAW(work->arena, double, (count * row))};
    if (work->arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    size_t first;
    MF_TRY(mf_take_samples(count, work->plan, &first));
    for (size_t n = 0; n < count; n++) {
        picks->samples[n] = (uint32_t)(first + n);
        picks->variables[n] = NAN;
    }
    for (size_t at = 0; at < count * row; at++) {
        picks->predicted[at] = NAN;
    }
    mf_draw_normals(work->study->sampler.problem, work->study->sampler.seed, first, count,
                    picks->inputs);
    return MFSS_OK;
}

static double within_reach(const exploring *work, double normal) {
    return fmin(fmax(normal, -work->furthest), work->furthest);
}

/* A design has no tail to explore, so it keeps its own spread. */
static double spread_of(const exploring *work, size_t input, double spread) {
    const mf_design_space *space = &work->study->sampler.problem->brief.designs;
    for (size_t a = 0; a < space->count; a++) {
        spread = space->each[a].input == input ? 1 : spread;
    }
    return spread;
}

/* A Latin hypercube, so that few runs cover each input's range. */
static void widen(exploring *work, double *normals, size_t count) {
    size_t width = work->study->evidence->input_count;
    for (size_t k = 0; k < work->scalar_count; k++) {
        double *column = normals + work->scalars[k],
               spread = spread_of(work, work->scalars[k], work->spread);
        for (size_t n = 0; n < count; n++) {
            size_t other = mf_random_below(&work->random, n + 1);
            double part = ((double)n + mf_random_uniform(&work->random)) / (double)count;
            column[n * width] = column[other * width];
            column[other * width] = within_reach(work, spread * mf_normal_quantile(part));
        }
    }
}

/* Each candidate has a spread of its own. Its weight is the root of its density, so that likelier
   places come first without ruling. */
static void spread_candidates(exploring *work, mf_picks *candidates, double *weights) {
    size_t width = work->study->evidence->input_count;
    for (size_t n = 0; n < candidates->count; n++) {
        double spread = pow(work->spread, mf_random_uniform(&work->random)), squares = 0;
        for (size_t k = 0; k < work->scalar_count; k++) {
            double *normal = &candidates->inputs[n * width + work->scalars[k]];
            squares -= *normal * *normal;
            *normal = within_reach(work, spread_of(work, work->scalars[k], spread) * *normal);
            squares += *normal * *normal;
        }
        size_t widened = work->scalar_count - work->study->sampler.problem->brief.designs.count;
        weights[n] = exp(((double)widened * log(spread) - squares / 2) / 2);
    }
}

/* The chance that the models put a candidate on the wrong side of some limit. */
static double doubt_of(const exploring *work, const mf_picks *candidates, size_t n, double *above) {
    const mf_wave *wave = work->outlook->wave;
    size_t row = wave->models * wave->limits;
    const double *predicted = candidates->predicted + n * row;
    double sum = 0;
    for (size_t at = 0; at < row; at++) {
        above[at] = isnan(above[at]) ? predicted[at] : above[at];
    }
    for (size_t i = 0; i < wave->limits; i++) {
        const mf_calibration *own = &work->outlook->calibrations[i];
        mf_scores scores = {candidates->variables[n], predicted + i, wave->limits};
        double centre = mf_forecast_for(own, scores).centre;
        scores.predicted = above + i;
        double deviation = fabs(mf_forecast_for(own, scores).centre - centre) + 1e-9;
        double cut = mf_target_for(own, work->outlook->aims[i].threshold, 0).cut;
        if (work->outlook->aims[i].is_mean) { /* of being beyond all runs so far */
            cut = mf_target_for(own, own->aim[1], 0).cut;
        }
        sum += mf_normal_cdf(-fabs(cut - centre) / deviation);
    }
    return sum;
}

static mfss_status predict(const exploring *work, mf_picks *picks) {
    mf_subjects subjects = {picks->count, picks->samples, 0, NULL, picks->inputs};
    return mf_predict_counted(work->study, subjects, work->activity, picks->predicted,
                              work->study->has_variable ? picks->variables : NULL,
                              &work->plan->calls);
}

static mfss_status weigh_candidates(exploring *work, mf_picks *candidates, double *weights) {
    const mf_guided_study *study = work->study;
    size_t row = mf_prediction_row(study->evidence);
    double *above = MF_TAKE_RAW(work->arena, double, (candidates->count * row));
    if (!above) {
        return MFSS_ERROR_MEMORY;
    }
    spread_candidates(work, candidates, weights);
    MF_TRY(mf_inputs_from_normals(study->sampler.problem, candidates->inputs, candidates->count));
    MF_TRY(predict(work, candidates));
    mf_model_context context = mf_context_of(study, (mf_progress){0});
    mf_subjects subjects = {candidates->count, candidates->samples, 0, NULL, candidates->inputs};
    MF_TRY(mf_models_predict_above(study->models, &context, subjects, above));
    mf_count_calls(mf_models_with_doubts(study->models), candidates->count, &work->plan->calls);
    for (size_t n = 0; n < candidates->count; n++) {
        weights[n] *= doubt_of(work, candidates, n, above + n * row);
    }
    return MFSS_OK;
}

/* Replaces the last picks, as far as any candidate is in doubt. */
static mfss_status pick_doubtful(exploring *work, size_t count, mf_picks *picks) {
    size_t width = work->study->evidence->input_count;
    size_t many =
        mf_min(4 * (size_t)MF_SMALLEST_POPULATION, mf_max(MF_MOST_PREDICTIONS / width, count));
    mf_picks candidates;
    double *weights = MF_TAKE(work->arena, double, many);
    MF_TRY(take_picks(work, many, &candidates));
    MF_TRY(weigh_candidates(work, &candidates, weights));
    for (size_t n = picks->count - count; n < picks->count; n++) {
        size_t chosen = many;
        double total = 0;
        for (size_t c = 0; c < many; c++) {
            total += weights[c];
            if (weights[c] > mf_random_uniform(&work->random) * total) {
                chosen = c;
            }
        }
        if (chosen == many) {
            break;
        }
        weights[chosen] = 0;
        picks->samples[n] = candidates.samples[chosen];
        memcpy(picks->inputs + n * width, candidates.inputs + chosen * width,
               width * sizeof(double));
    }
    return MFSS_OK;
}

mfss_status mf_pick_explorers(const mf_guided_study *study, const mf_outlook *outlook,
                              mf_schedule schedule, size_t count, mf_activity *activity,
                              mf_draft *draft) {
    if (count == 0) {
        return MFSS_OK;
    }
    const mfss_problem *problem = study->sampler.problem;
    double rarity = fmax(outlook ? -mf_normal_quantile(outlook->rarest) : 0, MF_LIKELY_RARITY);
    rarity = fmin(rarity, MF_FURTHEST_INPUT - MF_WIDE_MARGIN);
    exploring work = {.study = study,
                      .outlook = outlook,
                      .activity = activity,
                      .arena = &draft->arena,
                      .plan = &draft->wave->plan,
                      .random = mf_random_start(study->sampler.seed, MF_STREAM_EXPLORING,
                                                study->evidence->wave_count),
                      .spread = rarity / MF_WIDE_REACH,
                      .furthest = rarity + MF_WIDE_MARGIN};
    work.scalar_count = mf_scalar_inputs(problem, false, work.scalars);
    mf_picks *picks = &draft->explorers;
    double share = study->options->mechanisms.doubtful_share;
    size_t doubtful =
        outlook && mf_models_with_doubts(study->models) ? (size_t)(share * (double)count) : 0;
    MF_TRY(take_picks(&work, count, picks));
    /* Widening a load's noise only scales the load. That is of use once all else has failed. */
    if (schedule.is_searching || work.scalar_count == problem->input_count) {
        for (size_t at = 0; at < (count - doubtful) * problem->input_count; at++) {
            picks->inputs[at] = within_reach(&work, work.spread * picks->inputs[at]);
        }
        work.plan->wide_runs = count - doubtful;
        work.plan->spread = work.spread;
    }
    widen(&work, picks->inputs, count - doubtful);
    widen(&work, picks->inputs + (count - doubtful) * problem->input_count, doubtful);
    MF_TRY(mf_inputs_from_normals(problem, picks->inputs, count));
    if (doubtful) {
        MF_TRY(pick_doubtful(&work, doubtful, picks));
    }
    return predict(&work, picks);
}
