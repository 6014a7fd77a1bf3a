/* Neyman's allocation, for optimal stratified sampling. Seeds' results depend on every figure. */
#include <float.h>

#include "study/published/published.h"

enum { SAMPLES_JUDGED_A_STRATUM = 256, TARGETS_ALONG_A_RANGE = 7 };
/* This share goes evenly to all strata, in case the calibration is wrong. */
static const double EVEN_SHARE = 0.1;
/* A limit that fewer Phase-I samples reach cannot be pinned down, and must not take all runs. */
static const double LEAST_SAMPLES_BEYOND = 30;

typedef struct judging {
    const mf_evidence *evidence;
    size_t starts[MF_MAX_STRATA + 1];
    mf_forecast *forecasts;
    double *scatters; /* by stratum, relative to each target's probability */
} judging;

static void add_target(const judging *work, mf_target target, double weight) {
    const mf_partition *partition = &work->evidence->partition;
    double rates[MF_MAX_STRATA], probability = 0, variance;
    for (size_t k = 0; k < partition->count; k++) {
        double sum = 0;
        for (size_t j = work->starts[k]; j < work->starts[k + 1]; j++) {
            sum += mf_chance(work->forecasts[j], target, &variance);
        }
        rates[k] = sum / (double)(work->starts[k + 1] - work->starts[k]);
        probability += rates[k] * partition->strata[k].probability;
    }
    double rare = fmax(fmin(probability, 1 - probability),
                       LEAST_SAMPLES_BEYOND * mf_finest_weight(partition));
    for (size_t k = 0; k < partition->count; k++) {
        work->scatters[k] += weight / (rare * rare) * fmax(rates[k] * (1 - rates[k]), 0);
    }
}

/* A threshold that is far out of the runs' reach must not take runs from the others. */
static double priority_of(const mf_evidence *evidence, size_t limit, mf_aim aim) {
    double least = INFINITY, most = -INFINITY;
    for (size_t r = 0; r < evidence->run_count; r++) {
        least = fmin(least, evidence->severity[r * evidence->limits + limit]);
        most = fmax(most, evidence->severity[r * evidence->limits + limit]);
    }
    double spans = fmax(aim.range[0] - most, least - aim.range[1]) / (most - least);
    bool is_collapse = aim.threshold == DBL_MAX;
    return spans > 0 && most > least && !is_collapse ? exp(-fmin(spans * spans, 100)) : 1;
}

/* Its threshold, and the levels along its range, which together weigh twice as much. */
static mfss_status add_limit(const judging *work, const mf_wave *wave, size_t limit, mf_aim aim) {
    mf_calibration *calibration = &wave->calibrations[limit];
    aim.is_of_a_pilot = true;
    MF_TRY(mf_calibrate(work->evidence, wave, limit, aim, NULL, calibration));
    mf_forecast_pool(wave, limit, calibration, work->forecasts);
    double priority = priority_of(work->evidence, limit, aim);
    mf_target target = mf_target_for(calibration, aim.threshold, aim.bandwidth);
    add_target(work, target, priority);
    if (aim.range[0] == aim.range[1]) {
        return MFSS_OK;
    }
    double low = mf_target_for(calibration, aim.range[0], 0).cut;
    double stretch =
        (mf_target_for(calibration, aim.range[1], 0).cut - low) / (TARGETS_ALONG_A_RANGE - 1);
    for (size_t j = 0; j < wave->pool.count; j++) {
        work->forecasts[j].spread = fmax(work->forecasts[j].spread, stretch / 4);
    }
    for (int t = 0; t < TARGETS_ALONG_A_RANGE; t++) {
        target.cut = low + t * stretch;
        add_target(work, target, priority * 2 / TARGETS_ALONG_A_RANGE);
    }
    return MFSS_OK;
}

static mfss_status judge(judging *work, mf_sampler sampler, mf_wave *wave) {
    const mf_partition *partition = &work->evidence->partition;
    for (size_t k = 0; k < partition->count; k++) {
        work->starts[k + 1] =
            work->starts[k] + mf_min(partition->strata[k].samples, SAMPLES_JUDGED_A_STRATUM);
    }
    wave->plan.has_variable = true;
    MF_TRY(mf_stratified_pool(sampler.strata, sampler.seed, 0, work->starts, &wave->arena,
                              &wave->pool));
    work->forecasts = MF_TAKE(&wave->arena, mf_forecast, wave->pool.count);
    MF_TRY(mf_wave_take_room(wave));
    for (size_t i = 0; i < wave->limits; i++) {
        MF_TRY(add_limit(work, wave, i, mf_aim_of(&sampler.problem->limits[i])));
    }
    return MFSS_OK;
}

mfss_status mf_find_neyman(const mf_evidence *evidence, mf_sampler sampler, double *weights) {
    const mf_partition *partition = &evidence->partition;
    double scatters[MF_MAX_STRATA] = {0}, total = 0;
    mf_wave *wave = mf_wave_create(evidence->limits, evidence->models);
    judging work = {.evidence = evidence, .scatters = scatters};
    mfss_status status = wave ? judge(&work, sampler, wave) : MFSS_ERROR_MEMORY;
    mf_wave_destroy(wave);
    for (size_t k = partition->count; k-- > 0;) {
        total += weights[k] = partition->strata[k].probability * sqrt(scatters[k]);
    }
    for (size_t k = 0; k < partition->count; k++) {
        weights[k] = (total > 0 ? (1 - EVEN_SHARE) * weights[k] / total : 0) +
                     EVEN_SHARE / (double)partition->count;
    }
    return status;
}
