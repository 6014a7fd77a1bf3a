/* A wave's share is fixed before it is drawn, and the last takes what is left, so the sum is
   unbiased. Only a target COV that was missed lowers earlier shares on what it sees. */
#include "estimate/design.h"
#include "estimate/means.h"
#include "study/guided/guided.h"
#include "study/guided/tuning.h"

/* The runs that a model needs before it can tell the inputs apart. A few inputs need none, and
   neither do more than the budget could resolve. */
static size_t runs_to_start(const mf_guided_study *study, size_t budget) {
    size_t scalars = mf_scalar_count(study->sampler.problem);
    scalars -= mf_min(scalars, mf_models_earlier_runs(study->models));
    bool is_resolved = scalars + 4 * (size_t)MF_SMALLEST_WAVE <= budget;
    if (!mf_models_learn(study->models) || scalars <= MF_SMALLEST_WAVE) {
        return 0;
    }
    return is_resolved ? scalars - MF_SMALLEST_WAVE : budget / 4;
}

static size_t first_wave_size(const mf_guided_study *study, size_t budget) {
    double share = MF_FIRST_WAVE_SHARE * (double)(budget - runs_to_start(study, budget));
    return mf_min(mf_max((size_t)share, MF_SMALLEST_WAVE), MF_LARGEST_FIRST_WAVE);
}

/* The runs that only train. With earlier runs, or no model that learns, one wave calibrates. */
static size_t training_runs(const mf_guided_study *study, size_t budget) {
    double waves = study->options->mechanisms.training_share / MF_FIRST_WAVE_SHARE;
    size_t size = first_wave_size(study, budget), runs = (size_t)(waves * (double)size + 0.5);
    runs -= mf_min(runs, mf_models_earlier_runs(study->models));
    runs = mf_models_learn(study->models) ? mf_max(runs, size) : size;
    return runs_to_start(study, budget) + mf_min(runs, budget / 2);
}

static size_t wave_size(const mf_guided_study *study, size_t used, size_t budget) {
    size_t start = runs_to_start(study, budget), training = training_runs(study, budget);
    size_t size = first_wave_size(study, budget), left = budget - used;
    if (study->options->wave_size) {
        /* Workers that a wave keeps busy would otherwise idle. */
        size_t most = used < training ? mf_max(budget / 4, 1) : left;
        return mf_min(mf_min(study->options->wave_size, most), left);
    }
    if (study->options->overlap) {
        size_t most = mf_min(budget / MF_FEWEST_WAVES, mf_max(used, MF_LARGEST_FIRST_WAVE));
        size = mf_max(size, mf_min(study->workers, most));
    }
    if (used < training) {
        return mf_min(mf_max(used, start) + size, training) - used;
    }
    size = mf_max(size, (size_t)(MF_WAVE_GROWTH * (double)(used - start)));
    return left < size + size / 2 ? left : size;
}

static double worth_of_a_run(const mf_guided_study *study, size_t used, size_t budget) {
    size_t trained = used - mf_min(used, runs_to_start(study, budget));
    trained = mf_min(trained, MF_MAX_TRAINING_RUNS) + mf_models_earlier_runs(study->models);
    return pow((double)mf_max(trained, 1),
               mf_models_learn(study->models) ? MF_WORTH_BY_LEARNING : MF_WORTH_BY_CALIBRATION);
}

/* Of the waves from `used` runs to `end`, in a study of that budget. */
static double worth_of_waves(const mf_guided_study *study, size_t used, size_t end, size_t budget) {
    double sum = 0;
    while (used < end && used < MF_MAX_TRAINING_RUNS + runs_to_start(study, budget)) {
        size_t size = mf_min(wave_size(study, used, budget), end - used);
        sum += (double)size * worth_of_a_run(study, used, budget);
        used += size;
    }
    return sum + (double)(end - mf_min(used, end)) * worth_of_a_run(study, used, budget);
}

/* The share that the first `shorter` runs keep in a study of the present budget. */
static double share_kept(const mf_guided_study *study, size_t shorter) {
    size_t budget = study->options->budget, first = training_runs(study, shorter);
    double kept = worth_of_waves(study, first, shorter, budget) /
                  worth_of_waves(study, first, mf_max(budget, shorter + 1), budget);
    return fmax(kept, 1e-6);
}

bool mf_is_training(const mf_guided_study *study) {
    const mf_evidence *evidence = study->evidence;
    return mf_shares_spent(evidence, evidence->wave_count) == 0 &&
           mf_cost_spent(study, 0) < training_runs(study, study->options->budget);
}

/* Whether no run has passed some limit. With an outlook, one that the models give up is ignored. */
static bool lacks_failures(const mf_guided_study *study, const mf_outlook *outlook) {
    bool any = false;
    for (size_t i = 0; i < study->evidence->limits; i++) {
        mf_aim aim = mf_latest_aim(study->evidence, study->sampler.problem, i);
        any |= !(outlook && outlook->limits[i].is_hopeless) &&
               mf_runs_beyond(study->evidence, i, aim) == 0;
    }
    return any;
}

mfss_status mf_estimate_limit(const mf_guided_study *study, size_t limit, mf_estimate *estimate) {
    mf_view view;
    mfss_status status = mf_view_open(study->evidence, limit, &view);
    if (status == MFSS_OK) {
        mf_aim aim = mf_latest_aim(study->evidence, study->sampler.problem, limit);
        if (aim.is_mean) {
            status = mf_estimate_mean(&view, aim, estimate);
        } else {
            mf_view_estimate(&view, mf_question_of(aim), estimate);
        }
    }
    mf_view_close(&view);
    return status;
}

/* The largest of the limits' squared COVs so far. */
static mfss_status find_worst_variance(const mf_guided_study *study, double *worst) {
    *worst = 0;
    for (size_t i = 0; i < study->evidence->limits; i++) {
        mf_estimate estimate;
        MF_TRY(mf_estimate_limit(study, i, &estimate));
        *worst = fmax(*worst, pow(mf_estimate_cov(&estimate), 2));
    }
    return MFSS_OK;
}

mfss_status mf_guided_stop_reason(const mf_guided_study *study, mfss_stop_reason *reason) {
    const mf_options *options = study->options;
    const mf_wave *last = mf_last_wave(study->evidence);
    mfss_stop_reason ends = last ? last->plan.ends : MFSS_STOP_UNFINISHED;
    double worst = INFINITY;
    if (ends && options->target_cov > 0) {
        MF_TRY(find_worst_variance(study, &worst));
    }
    *reason = MFSS_STOP_UNFINISHED;
    if (sqrt(worst) <= options->target_cov) {
        *reason = MFSS_STOP_TARGET_COV;
    } else if (ends == MFSS_STOP_EXHAUSTED) {
        *reason = ends;
    } else if (mf_cost_spent(study, 0) >= options->budget ||
               (ends == MFSS_STOP_BUDGET && last->plan.budget >= options->budget)) {
        *reason = MFSS_STOP_BUDGET;
    }
    return MFSS_OK;
}

/* A study that goes on past its last wave, or gets a larger budget, lowers the earlier shares. */
static mfss_status find_share_kept(const mf_guided_study *study, double *kept) {
    const mf_options *options = study->options;
    const mf_wave *last = mf_last_wave(study->evidence);
    *kept = mf_shares_spent(study->evidence, study->evidence->wave_count);
    if (*kept == 0 || (!last->plan.ends && last->plan.budget >= options->budget)) {
        return MFSS_OK;
    }
    double by_budget =
        share_kept(study, last->plan.ends ? mf_cost_spent(study, 0) : last->plan.budget);
    if (!last->plan.ends || options->target_cov == 0) {
        *kept *= by_budget;
        return MFSS_OK;
    }
    double worst, allowed = pow(MF_TARGET_MARGIN * options->target_cov, 2);
    MF_TRY(find_worst_variance(study, &worst));
    *kept = fmax(by_budget, fmin(allowed / worst, MF_TARGET_MARGIN));
    return MFSS_OK;
}

/* A model that joins late has no honest pairs, so the calibration could only guess at its errors.
 */
static bool has_untried_model(const mf_guided_study *study) {
    unsigned tried = 0;
    for (size_t w = 0; w < study->evidence->wave_count; w++) {
        tried |= study->evidence->waves[w]->plan.models;
    }
    return tried && mf_models_ready(study->models) & ~tried && !study->evidence->is_predicted_anew;
}

mfss_status mf_schedule_wave(const mf_guided_study *study, const mf_outlook *outlook,
                             mf_schedule *schedule) {
    size_t used = mf_cost_spent(study, 0);
    size_t budget = mf_max(study->options->budget, used + 1); /* it may have been lowered */
    *schedule = (mf_schedule){.runs = wave_size(study, used, budget)};
    MF_TRY(find_share_kept(study, &schedule->kept));
    size_t end = used + schedule->runs;
    schedule->is_last = end == budget;
    schedule->is_searching = !mf_is_training(study) && lacks_failures(study, NULL);
    bool searches = schedule->kept == 0 && lacks_failures(study, outlook) &&
                    (double)end <= MF_MOST_SEARCHING_SHARE * (double)budget;
    if (schedule->is_last || !(mf_is_training(study) || searches || has_untried_model(study))) {
        schedule->share = (1 - schedule->kept) * worth_of_waves(study, used, end, budget) /
                          worth_of_waves(study, used, budget, budget);
    }
    return MFSS_OK;
}

/* With shares in inverse proportion to the waves' variances, the target is met as they reach 1. No
   wave takes more than half, as its variance is only a forecast. */
static mfss_status find_share_for_target(const mf_guided_study *study, double kept,
                                         const mf_outlook *outlook, double *share) {
    double so_far = 0, variance = 0;
    if (kept > 0) {
        /* With overlap, no wave may be whole yet. */
        mfss_status status = find_worst_variance(study, &so_far);
        MF_TRY(status == MFSS_ERROR_STATE ? MFSS_OK : status);
        so_far = status == MFSS_OK ? so_far : INFINITY;
    }
    for (size_t i = 0; i < study->evidence->limits; i++) {
        variance = fmax(variance, mf_design_variance(outlook, i));
    }
    double allowed = pow(MF_TARGET_MARGIN * study->options->target_cov, 2);
    double left = fmax(allowed - kept * kept * so_far, (1 - kept) * allowed / 2);
    *share = fmin(left / (1 - kept) / variance, 0.5);
    return MFSS_OK;
}

mfss_status mf_weigh_wave(const mf_guided_study *study, mf_schedule schedule,
                          const mf_outlook *outlook, mf_wave_plan *plan) {
    double spent = mf_shares_spent(study->evidence, study->evidence->wave_count), for_target = 0;
    if (study->options->target_cov > 0 && schedule.share > 0) {
        MF_TRY(find_share_for_target(study, schedule.kept, outlook, &for_target));
    }
    plan->rescale = spent > 0 ? fmin(schedule.kept / spent, 1) : 1;
    plan->share = fmax(schedule.share, for_target);
    if (schedule.is_last || plan->share >= 1 - schedule.kept) {
        plan->share = 1 - schedule.kept;
        plan->ends = schedule.is_last ? MFSS_STOP_BUDGET : MFSS_STOP_TARGET_COV;
    }
    return MFSS_OK;
}
