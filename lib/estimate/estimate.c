/* What the estimators share: views, Phase I's variance, the reported value and the interval. */
#include "estimate/estimate.h"

#include <float.h>

#include "core/normal.h"
#include "estimate/tuning.h"

static bool is_complete(const mf_evidence *evidence, const mf_wave *wave) {
    for (size_t d = 0; d < wave->plan.drawn; d++) {
        if (evidence->runs[wave->links[d].run].state == MF_RUN_PENDING) {
            return false;
        }
    }
    return true;
}

static void view_wave(mf_view *view, size_t w) {
    const mf_wave *wave = view->evidence->waves[w];
    view->forecasts[w] = MF_TAKE_RAW(&view->arena, mf_forecast, wave->pool.count);
    view->strata[w] = MF_TAKE_RAW(&view->arena, uint8_t, wave->pool.count);
    if (view->arena.failed) {
        return;
    }
    mf_forecast_pool(wave, view->limit, &wave->calibrations[view->limit], view->forecasts[w]);
    for (size_t j = 0; j < wave->pool.count; j++) {
        view->strata[w][j] =
            (uint8_t)mf_stratum_of(&view->evidence->partition, wave->pool.variables[j]);
        view->resolution = fmin(view->resolution, wave->pool.weights[j]);
    }
}

/* Only the first complete waves count, so that no wave is left out for what its runs are. */
static bool view_waves(mf_view *view) {
    const mf_evidence *evidence = view->evidence;
    for (size_t w = 0; w < evidence->wave_count && is_complete(evidence, evidence->waves[w]); w++) {
        if (evidence->waves[w]->pool.count) {
            view->waves = w + 1;
        }
    }
    while (view->first_wave + 1 < view->waves && !evidence->waves[view->first_wave]->plan.share) {
        view->first_wave++;
    }
    view->forecasts = MF_TAKE(&view->arena, mf_forecast *, view->waves);
    view->strata = MF_TAKE(&view->arena, uint8_t *, view->waves);
    for (size_t w = view->first_wave; !view->arena.failed && w < view->waves; w++) {
        view_wave(view, w);
    }
    return view->waves > 0;
}

/* Each tally up to its first pending run; true if every stratum has a run. */
static bool cut_tallies(mf_view *view) {
    const mf_evidence *evidence = view->evidence;
    for (size_t k = 0; k < evidence->partition.count; k++) {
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
    for (size_t k = 0; k < evidence->partition.count; k++) {
        mf_tally *tally = &view->tallies[k];
        *tally = (mf_tally){.runs = MF_TAKE(&view->arena, uint32_t, evidence->run_count)};
        for (size_t r = 0; tally->runs && r < evidence->run_count; r++) {
            const mf_run *run = &evidence->runs[r];
            if (run->role == MF_RUN_TRAINS && !run->wave && run->stratum == k &&
                run->state != MF_RUN_PENDING) {
                tally->runs[tally->solved++] = (uint32_t)r;
            }
        }
        if ((tally->count = tally->solved) == 0) {
            return false;
        }
    }
    return true;
}

mfss_status mf_view_open(const mf_evidence *evidence, size_t limit, mf_view *view) {
    *view = (mf_view){.evidence = evidence, .limit = limit, .resolution = 1};
    bool ready = view_waves(view);
    if (evidence->partition.count &&
        (!ready || evidence->waves[view->waves - 1]->plan.is_from_phase_one)) {
        view->resolution = mf_finest_weight(&evidence->partition);
    }
    if (!ready && evidence->run_count && evidence->partition.count) {
        view->tallies = MF_TAKE(&view->arena, mf_tally, evidence->partition.count);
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
    return view->waves ? view->waves - view->first_wave : mf_stratified_steps(view);
}

/* The probability that the finished runs themselves stand for, beyond the level and short of it. */
static void weigh_finished_runs(const mf_view *view, mf_question question, mf_estimate *estimate,
                                double known[2]) {
    const mf_evidence *evidence = view->evidence;
    for (size_t r = 0; r < estimate->runs; r++) {
        if (evidence->runs[r].state != MF_RUN_PENDING && !mf_is_unknown(evidence, r, question)) {
            const mf_stratum *stratum = &evidence->partition.strata[evidence->runs[r].stratum];
            double weight = stratum->probability / (double)stratum->samples;
            if (view->waves) { /* a run may be of no population, and then stands for nothing */
                weight = fmin(view->resolution, MF_RAREST_EVENT);
            }
            double consequence = mf_consequence(evidence, view->limit, r, question);
            known[0] += weight * consequence;
            known[1] += weight * (1 - consequence);
            estimate->exceeding += consequence > 0.5;
        }
    }
}

void mf_view_estimate(const mf_view *view, mf_question question, mf_estimate *estimate) {
    double fallback = 0, known[2] = {0};
    *estimate = (mf_estimate){.level = question.level};
    (view->waves ? mf_guided_estimate : mf_stratified_estimate)(view, question, estimate,
                                                                &fallback);
    if (question.curve == MFSS_CURVE_LOW_FIDELITY) {
        estimate->probability = fmin(estimate->raw, 1);
        return;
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

static bool has_wide_runs(const mf_evidence *evidence) {
    bool has = false;
    for (size_t w = 0; w < evidence->wave_count; w++) {
        has |= evidence->waves[w]->plan.wide_runs > 0;
    }
    return has;
}

void mf_view_interval(const mf_view *view, const mf_estimate *estimate, double confidence,
                      double interval[2]) {
    bool likely = estimate->probability > 0.5;
    double rare = likely ? 1 - estimate->probability : estimate->probability;
    double seen =
        likely ? estimate->counted - estimate->counted_exceeding : estimate->counted_exceeding;
    double tail = (1 - confidence) / 2, ends[2] = {0, 0};
    const mf_partition *partition = &view->evidence->partition;
    if (rare > 0) {
        double deviation = fmax(sqrt(estimate->variance), 4 * DBL_EPSILON * estimate->probability);
        double wider[2], upwards = likely ? 0 : estimate->gross_variance;
        spread_interval(rare, deviation, -mf_normal_quantile(tail), ends);
        spread_interval(rare, hypot(deviation, sqrt(upwards)), -mf_normal_quantile(tail), wider);
        ends[1] = wider[1];
    }
    if (seen < 0.5 && !(rare > 0 && view->evidence->has_control)) {
        /* No run that counts fell on the rare side; -log(tail) of them might have been expected. */
        double unseen = view->waves ? mf_guided_unseen(view, -log(tail), likely)
                                    : mf_stratified_unseen(view, -log(tail));
        const mf_stratum *lowest = partition->strata;
        double resolution =
            likely ? lowest->probability / lowest->independent_samples : view->resolution;
        double bound = rare + unseen - log(tail) * resolution;
        if (view->waves && view->may_miss_all && !likely) {
            double by_runs =
                mf_bound_without_models(view->evidence, view->limit, estimate->level, tail);
            bound = has_wide_runs(view->evidence) ? rare + by_runs : fmax(bound, by_runs);
        }
        ends[1] = fmax(ends[1], bound);
    }
    ends[1] = fmin(ends[1], 1);
    interval[0] = likely ? 1 - ends[1] : ends[0];
    interval[1] = likely ? 1 - ends[0] : ends[1];
}
