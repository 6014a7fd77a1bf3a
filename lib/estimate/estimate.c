/* What the estimators share: views, Phase I's variance, the reported value and the interval. */
#include "estimate/estimate.h"

#include <float.h>

#include "core/normal.h"

static mf_forecast *forecast_pool(mf_view *view, const mf_wave *wave,
                                  const mf_calibration *calibration) {
    mf_forecast *pool = MF_TAKE(&view->arena, mf_forecast, wave->plan.pool);
    for (size_t j = 0; pool && j < wave->plan.pool; j++) {
        pool[j] =
            mf_forecast_for(calibration, mf_member_scores(view->evidence, wave, view->limit, j));
    }
    return pool;
}

mfss_status mf_refit_waves(mf_evidence *evidence, const mf_aim *aims) {
    for (size_t w = 0; w < evidence->wave_count; w++) {
        mf_wave *wave = evidence->waves[w];
        mf_calibration *refitted = MF_TAKE(&wave->arena, mf_calibration, evidence->limits);
        for (size_t i = 0; i < evidence->limits; i++) {
            MF_TRY(refitted ? mf_calibrate(evidence, wave, i, aims[i], &wave->calibrations[i],
                                           &refitted[i])
                            : MFSS_ERROR_MEMORY);
        }
        wave->refitted = refitted;
    }
    return MFSS_OK;
}

static mfss_status forecast_pools(mf_view *view, mf_aim aim) {
    view->forecasts = MF_TAKE(&view->arena, mf_forecast *, view->waves);
    view->refitted = MF_TAKE(&view->arena, mf_calibration, view->waves);
    view->refitted_forecasts = MF_TAKE(&view->arena, mf_forecast *, view->waves);
    for (size_t w = 0; !view->arena.failed && w < view->waves; w++) {
        const mf_wave *wave = view->evidence->waves[w];
        const mf_calibration *own = &wave->calibrations[view->limit];
        if (wave->refitted) {
            view->refitted[w] = wave->refitted[view->limit];
        } else {
            MF_TRY(mf_calibrate(view->evidence, wave, view->limit, aim, own, &view->refitted[w]));
        }
        view->forecasts[w] = forecast_pool(view, wave, own);
        view->refitted_forecasts[w] = forecast_pool(view, wave, &view->refitted[w]);
    }
    return MFSS_OK;
}

/* Each tally up to its first pending run; true if every stratum has a run. */
static bool cut_tallies(mf_view *view) {
    const mf_evidence *evidence = view->evidence;
    for (size_t k = 0; k < evidence->population.count; k++) {
        mf_tally *tally = &view->tallies[k];
        *tally = evidence->tallies[k];
        size_t finished = 0;
        while (finished < tally->solved &&
               evidence->runs[tally->runs[finished]].state != MF_RUN_PENDING) {
            finished++;
        }
        if ((tally->solved = finished) == 0) {
            return false;
        }
    }
    return true;
}

/* Before any other evidence, the first runs are a stratified sample of their own. */
static bool tally_first_runs(mf_view *view) {
    const mf_evidence *evidence = view->evidence;
    for (size_t k = 0; k < evidence->population.count; k++) {
        mf_tally *tally = &view->tallies[k];
        *tally = (mf_tally){.runs = MF_TAKE(&view->arena, uint32_t, evidence->run_count)};
        for (size_t r = 0; tally->runs && r < evidence->run_count; r++) {
            const mf_run *run = &evidence->runs[r];
            if (run->role == MF_RUN_TRAINS && run->stratum == k && run->state != MF_RUN_PENDING) {
                tally->runs[tally->solved++] = (uint32_t)r;
            }
        }
        if ((tally->count = tally->solved) == 0) {
            return false;
        }
    }
    return true;
}

mfss_status mf_view_open(const mf_evidence *evidence, size_t limit, mf_aim aim, mf_view *view) {
    *view = (mf_view){.evidence = evidence, .limit = limit};
    while (view->waves < evidence->wave_count &&
           mf_wave_is_complete(evidence, evidence->waves[view->waves])) {
        view->waves++;
    }
    bool ready = view->waves > 0;
    if (ready) {
        MF_TRY(forecast_pools(view, aim));
    } else if (evidence->run_count && evidence->population.count) {
        view->tallies = MF_TAKE(&view->arena, mf_tally, evidence->population.count);
        ready =
            view->tallies && ((evidence->tallies && cut_tallies(view)) || tally_first_runs(view));
    }
    if (view->arena.failed) {
        return MFSS_ERROR_MEMORY;
    }
    return ready ? MFSS_OK
                 : mf_fail(MFSS_ERROR_STATE, "there is no estimate yet: it takes a finished wave, "
                                             "or a finished run in every stratum");
}

void mf_view_close(mf_view *view) {
    mf_arena_free(&view->arena);
}

size_t mf_view_steps(const mf_view *view) {
    return view->waves ? view->waves : mf_stratified_steps(view);
}

static void add_phase_one_variance(const mf_population *population, const double *rates,
                                   mf_estimate *estimate) {
    double inside = 0, between = 0;
    for (size_t k = 0; population->covariance && k < population->count; k++) {
        const mf_stratum *stratum = &population->strata[k];
        inside += stratum->probability * stratum->probability * rates[k] * (1 - rates[k]) /
                  stratum->independent_samples;
        for (size_t l = 0; l < population->count; l++) {
            between += rates[k] * rates[l] * population->covariance[k * population->count + l];
        }
    }
    estimate->strata_variance = fmax(between, 0);
    estimate->phase_one_variance = estimate->strata_variance + inside;
    estimate->variance += estimate->phase_one_variance;
}

/* The probability that the finished runs themselves stand for, beyond the level and short of it. */
static void weigh_finished_runs(const mf_view *view, mf_question question, mf_estimate *estimate,
                                double known[2]) {
    const mf_evidence *evidence = view->evidence;
    for (size_t r = 0; r < estimate->runs; r++) {
        if (evidence->runs[r].state != MF_RUN_PENDING) {
            /* A scout need not be in Phase I, so it stands for the least that a sample can. */
            size_t k = evidence->runs[r].role == MF_RUN_SCOUTS ? evidence->population.count - 1
                                                               : evidence->runs[r].stratum;
            const mf_stratum *stratum = &evidence->population.strata[k];
            double weight = stratum->probability / (double)stratum->samples;
            double consequence = mf_consequence(evidence, view->limit, r, question);
            known[0] += weight * consequence;
            known[1] += weight * (1 - consequence);
            estimate->exceeding += consequence > 0.5;
        }
    }
}

void mf_view_estimate(const mf_view *view, mf_question question, mf_estimate *estimate) {
    double rates[MF_MAX_STRATA], fallback = 0, known[2] = {0};
    *estimate = (mf_estimate){0};
    (view->waves ? mf_guided_estimate : mf_stratified_estimate)(view, question, estimate, rates,
                                                                &fallback);
    if (question.curve == MFSS_CURVE_LOW_FIDELITY) {
        estimate->probability = fmin(estimate->raw, 1);
        return;
    }
    add_phase_one_variance(&view->evidence->population, rates, estimate);
    if (view->waves || !view->evidence->has_control) {
        estimate->nominal_variance = estimate->variance;
    }
    weigh_finished_runs(view, question, estimate, known);
    /* A difference estimate can leave (0, 1). The runs alone then speak, and they are never less
       than the samples that are known to exceed. */
    double reported = estimate->raw > 0 && estimate->raw < 1 ? estimate->raw : fallback;
    reported = fmin(fmax(reported, known[0]), 1 - known[1]);
    estimate->probability = known[0] == 0 ? 0 : known[1] == 0 ? 1 : reported;
}

/* For a probability of at most a half. A log scale suits the skew of a rare event's estimate; the
   odds keep it below 1. */
static void spread_interval(double probability, double deviation, double quantile,
                            double interval[2]) {
    double relative = deviation / (probability * (1 - probability));
    double reach = quantile * sqrt(log1p(fmin(relative * relative, 1e100)));
    double odds = probability / (1 - probability);
    interval[0] = 1 / (1 + exp(reach) / odds);
    interval[1] = fmax(1 / (1 + exp(-reach) / odds), probability + quantile * deviation);
}

void mf_view_interval(const mf_view *view, const mf_estimate *estimate, double confidence,
                      double interval[2]) {
    bool likely = estimate->probability > 0.5;
    double rare = likely ? 1 - estimate->probability : estimate->probability;
    double seen =
        likely ? estimate->counted - estimate->counted_exceeding : estimate->counted_exceeding;
    double tail = (1 - confidence) / 2, ends[2] = {0, 0};
    const mf_population *population = &view->evidence->population;
    if (rare > 0) {
        double deviation = fmax(sqrt(estimate->variance), 4 * DBL_EPSILON * estimate->probability);
        spread_interval(rare, deviation, -mf_normal_quantile(tail), ends);
    }
    if (seen < 0.5 && !(rare > 0 && view->evidence->has_control)) {
        /* No run that counts fell on the rare side; -log(tail) of them might have been expected. */
        double unseen = view->waves ? mf_guided_unseen(view, -log(tail), likely)
                                    : mf_stratified_unseen(view, -log(tail));
        const mf_stratum *lowest = population->strata;
        double resolution = likely ? lowest->probability / lowest->independent_samples
                                   : mf_finest_weight(population);
        ends[1] = fmax(ends[1], rare + unseen - log(tail) * resolution);
    }
    ends[1] = fmin(ends[1], 1);
    interval[0] = likely ? 1 - ends[1] : ends[0];
    interval[1] = likely ? 1 - ends[0] : ends[1];
}
