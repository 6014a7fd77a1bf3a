/* A wave's share is fixed before it is drawn, and the last takes what is left, so the sum is
   unbiased. Only a target COV lowers earlier shares on what it sees. */
#include "study/planners/schedule.h"

#include "study/planners/planners.h"
#include "study/planners/tuning.h"

size_t mf_pilot_size(const mf_options *options, size_t strata) {
    size_t size = mf_max(mf_min(options->budget / MF_BUDGETS_A_PILOT, MF_LARGEST_PILOT),
                         MF_LEAST_PILOT_RUNS_A_STRATUM * strata);
    /* Workers that a wave keeps busy would otherwise idle. */
    size = mf_max(size, mf_min(options->wave_size, options->budget / 4));
    return mf_min(size, options->budget / 2);
}

size_t mf_wave_size(const mf_options *options, size_t used, size_t horizon) {
    size_t left = horizon - used;
    if (options->wave_size) {
        return mf_min(options->wave_size, left);
    }
    size_t size = mf_min(mf_max(options->budget * MF_WAVE_PERCENT / 100, MF_SMALLEST_WAVE),
                         MF_LARGEST_FIRST_WAVE);
    size = mf_max(size, used / MF_RUNS_A_WAVE_RUN);
    return left < size + size / 2 ? left : size;
}

static double worth_of_a_run(const mf_parts *parts, size_t used) {
    return pow((double)(mf_min(used, MF_MAX_TRAINING_RUNS) + mf_models_earlier_runs(parts->models)),
               mf_models_learn(parts->models) ? MF_MODEL_LEARNING : MF_CALIBRATION_LEARNING);
}

static double worth_of_waves(const mf_parts *parts, size_t used, size_t horizon) {
    double sum = 0;
    while (used < horizon && used < MF_MAX_TRAINING_RUNS) {
        size_t size = mf_wave_size(parts->options, used, horizon);
        sum += (double)size * worth_of_a_run(parts, used);
        used += size;
    }
    return sum + (double)(horizon - mf_min(used, horizon)) * worth_of_a_run(parts, used);
}

/* The share that a study of `shorter` runs keeps in one of `longer`. */
static double share_kept(const mf_parts *parts, size_t shorter, size_t longer) {
    size_t pilot = parts->stage->first_runs;
    double kept = worth_of_waves(parts, pilot, mf_max(shorter, pilot + 1)) /
                  worth_of_waves(parts, pilot, longer);
    return fmin(kept, 1 - 0.5 / (double)longer);
}

mfss_status mf_estimate_limit(const mf_parts *parts, size_t i, mf_estimate *estimate) {
    mf_aim aim = mf_aim_of(&parts->problem->limits[i]);
    mf_view view;
    mfss_status status = mf_view_open(parts->evidence, i, aim, &view);
    if (status == MFSS_OK) {
        mf_view_estimate(&view, mf_question_of(aim), estimate);
    }
    mf_view_close(&view);
    return status;
}

mfss_status mf_guided_stop_reason(const mf_parts *parts, mfss_stop_reason *reason) {
    const mf_evidence *evidence = parts->evidence;
    const mf_options *options = parts->options;
    const mf_wave_plan *last = evidence->wave_count ? &mf_last_wave(evidence)->plan : NULL;
    bool on_target = last && last->ends && options->target_cov > 0;
    for (size_t i = 0; on_target && i < evidence->limits; i++) {
        mf_estimate estimate;
        MF_TRY(mf_estimate_limit(parts, i, &estimate));
        on_target = mf_estimate_cov(&estimate) <= options->target_cov;
    }
    bool spent = evidence->run_count >= options->budget ||
                 (last && last->ends == MFSS_STOP_BUDGET && last->budget >= options->budget);
    *reason = on_target                                   ? MFSS_STOP_TARGET_COV
              : last && last->ends == MFSS_STOP_EXHAUSTED ? MFSS_STOP_EXHAUSTED
              : spent                                     ? MFSS_STOP_BUDGET
                                                          : MFSS_STOP_UNFINISHED;
    return MFSS_OK;
}

/* One limit's variances, on the way to its target. Phase I's part is taken out of all three. */
typedef struct shortfall {
    double allowed, so_far, per_run;
} shortfall;

static mfss_status find_shortfall(const mf_parts *parts, const mf_design *design, size_t limit,
                                  shortfall *own) {
    mf_estimate estimate = {0};
    if (parts->evidence->wave_count) {
        MF_TRY(mf_estimate_limit(parts, limit, &estimate));
    }
    double probability = estimate.probability > 0 ? estimate.probability : design->expected[limit];
    double allowed = MF_TARGET_MARGIN * parts->options->target_cov * probability;
    own->allowed = allowed * allowed - estimate.phase_one_variance;
    own->so_far = estimate.variance - estimate.phase_one_variance;
    own->per_run = mf_design_variance(design, limit) * (double)design->wave->plan.drawn +
                   estimate.pool_variance * estimate.counted;
    return MFSS_OK;
}

/* The runs that the study should end at. `kept` is the earlier waves' share; it is lowered only if
   they have used up the variance that the target allows, as after a last wave that fell short. */
static mfss_status find_horizon(const mf_parts *parts, const mf_design *design, double *kept,
                                size_t *horizon) {
    size_t limits = parts->evidence->limits, used = parts->evidence->run_count;
    size_t budget = parts->options->budget;
    shortfall *each = mf_alloc(limits, sizeof *each);
    mfss_status status = each ? MFSS_OK : MFSS_ERROR_MEMORY;
    double spent = *kept, least_kept = fmin(spent, share_kept(parts, used, budget)), needed = 0;
    for (size_t i = 0; status == MFSS_OK && i < limits; i++) {
        status = find_shortfall(parts, design, i, &each[i]);
        if (spent == 1 ||
            spent * spent * each[i].so_far > MF_MOST_VARIANCE_SPENT * each[i].allowed) {
            double best = fmin(each[i].allowed / each[i].so_far, MF_MOST_SHARE_KEPT * spent);
            *kept = fmin(*kept, fmax(best, fmin(least_kept, MF_MOST_SHARE_KEPT * spent)));
        }
    }
    for (size_t i = 0; status == MFSS_OK && i < limits; i++) {
        double room = each[i].allowed - *kept * *kept * each[i].so_far;
        needed =
            fmax(needed, room > 0 ? (1 - *kept) * (1 - *kept) * each[i].per_run / room : INFINITY);
    }
    mf_free(each);
    /* The pilot alone is too little to trust with the whole estimate. */
    double least =
        parts->evidence->wave_count ? 2 * MF_SMALLEST_WAVE : 2 * (double)design->wave->plan.drawn;
    *horizon = (size_t)fmin((double)used + ceil(fmax(needed, least)), (double)budget);
    return status;
}

/* After a pilot with few runs beyond a threshold, the first wave is a search for it. */
static double trust_in_pilot(const mf_parts *parts) {
    double fewest = MF_RUNS_BEYOND_ASSUMED + (double)mf_fewest_runs_beyond(parts);
    return fewest / (fewest + MF_RUNS_BEYOND_FOR_HALF_TRUST);
}

mfss_status mf_schedule_wave(const mf_parts *parts, const mf_design *design) {
    const mf_evidence *evidence = parts->evidence;
    const mf_options *options = parts->options;
    mf_wave_plan *plan = &design->wave->plan;
    const mf_wave_plan *last = evidence->wave_count ? &mf_last_wave(evidence)->plan : NULL;
    size_t used = evidence->run_count, horizon = options->budget, room = plan->drawn;
    double spent = last && last->ends ? 1 : mf_shares_spent(evidence, evidence->wave_count);
    double kept = spent;
    if (options->target_cov > 0) {
        mf_design_set_draws(design, room);
        MF_TRY(find_horizon(parts, design, &kept, &horizon));
    } else if (last && (last->ends || last->budget < horizon)) {
        kept *=
            share_kept(parts, last->ends == MFSS_STOP_TARGET_COV ? used : last->budget, horizon);
    }
    size_t size = mf_min(mf_wave_size(options, used, horizon), room);
    mf_design_set_draws(design, size);
    plan->budget = options->budget;
    plan->rescale = spent > 0 ? kept / spent : 1;
    plan->ends = plan->drawn < size       ? MFSS_STOP_EXHAUSTED
                 : used + size < horizon  ? MFSS_STOP_UNFINISHED
                 : horizon < plan->budget ? MFSS_STOP_TARGET_COV
                                          : MFSS_STOP_BUDGET;
    double own = (double)size * worth_of_a_run(parts, used) * (last ? 1 : trust_in_pilot(parts));
    double part = plan->ends ? 1 : own / (own + worth_of_waves(parts, used + size, horizon));
    plan->share = (1 - kept) * part;
    return MFSS_OK;
}
