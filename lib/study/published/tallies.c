/* The runs that count: how many each stratum gets, and which. */
#include <string.h>

#include "stratify/allocation.h"
#include "study/published/published.h"

/* Optimal stratified sampling's pilot is this share of the budget, within these bounds a stratum.
 */
enum { BUDGETS_A_PILOT = 10, SMALLEST_PILOT = 2, LARGEST_PILOT = 40 };
/* A correlation near 1 asks for no end of low-fidelity runs. */
static const double MOST_LOW_FIDELITY_RUNS = 1e6;

typedef struct quota {
    size_t solved[MF_MAX_STRATA], count[MF_MAX_STRATA];
    mfss_stop_reason reason; /* if it asks for nothing new */
    bool capped;
} quota;

static double correlation_of(const mf_published_planner *planner) {
    const mf_round *round = mf_last_round(planner->state);
    double assumed = planner->options->folds == 1 ? planner->options->target_correlation : 0;
    double correlation = round ? round->correlation : assumed;
    return isnan(correlation) ? 0 : fmax(fmin(correlation, 1), -1);
}

/* The published index: the relative change that the last run a stratum made. */
static mfss_status has_converged(const mf_published_planner *planner, bool *converged) {
    *converged = true;
    for (size_t i = 0; *converged && i < planner->evidence->limits; i++) {
        mf_aim aim = mf_aim_of(&planner->sampler.problem->limits[i]);
        mf_question question = mf_question_of(aim);
        mf_estimate now, before;
        mf_view view;
        mfss_status status = mf_view_open(planner->evidence, i, &view);
        *converged = status == MFSS_OK && mf_view_steps(&view) > 2;
        if (*converged) {
            mf_view_estimate(&view, question, &now);
            question.steps_back = 1;
            mf_view_estimate(&view, question, &before);
            *converged = before.raw > 0 && fabs(now.raw - before.raw) <=
                                               planner->options->convergence_index * before.raw;
        }
        mf_view_close(&view);
        MF_TRY(status);
    }
    return MFSS_OK;
}

static mfss_status share_with_control(const mf_published_planner *planner, size_t training,
                                      const size_t *most, quota *wanted) {
    const mf_options *options = planner->options;
    const mf_tally *tallies = planner->evidence->tallies;
    size_t strata = planner->evidence->partition.count, so_far = 0;
    double ratio = fmin(mf_optimal_ratio(correlation_of(planner), options->cost_ratio),
                        MOST_LOW_FIDELITY_RUNS);
    double left = options->cost_budget > 0 ? (options->cost_budget - (double)training) /
                                                 (1 + ratio / options->cost_ratio)
                                           : (double)options->budget - (double)training;
    size_t each = (size_t)fmax(left / (double)strata, 0);
    if (each == 0 && !tallies) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "the budget is too small: after training it pays for no run a stratum");
    }
    for (size_t k = 0; tallies && k < strata; k++) {
        so_far = mf_max(so_far, tallies[k].solved);
    }
    if (options->convergence_index > 0) {
        bool converged = false;
        MF_TRY(tallies ? has_converged(planner, &converged) : MFSS_OK);
        wanted->reason = converged ? MFSS_STOP_CONVERGENCE_INDEX : wanted->reason;
        each = converged ? so_far : mf_min(each, mf_max(so_far + 1, 2));
    }
    for (size_t k = 0; k < strata; k++) {
        double asked = round(ratio * (double)each);
        double cap = fmin((double)most[k], MOST_LOW_FIDELITY_RUNS / (double)strata);
        wanted->solved[k] = mf_min(each, most[k]);
        wanted->count[k] = mf_max((size_t)fmin(asked, cap), wanted->solved[k]);
        wanted->capped |= asked > cap;
    }
    return MFSS_OK;
}

static mfss_status find_quota(const mf_published_planner *planner, quota *wanted) {
    const mf_evidence *evidence = planner->evidence;
    const mf_options *options = planner->options;
    size_t strata = evidence->partition.count, training = 0, available = 0;
    size_t least[MF_MAX_STRATA], most[MF_MAX_STRATA];
    double weights[MF_MAX_STRATA];
    for (size_t k = 0; k < strata; k++) {
        least[k] = mf_max(evidence->tallies ? evidence->tallies[k].solved : 0, 2);
        most[k] = evidence->partition.strata[k].samples;
        weights[k] = 1;
    }
    for (; training < evidence->run_count && evidence->runs[training].role != MF_RUN_COUNTS;
         training++) {
        most[evidence->runs[training].stratum] -= most[evidence->runs[training].stratum] > 0;
    }
    for (size_t k = 0; k < strata; k++) {
        available += most[k];
    }
    size_t left = options->budget - mf_min(training, options->budget);
    wanted->reason = available < left ? MFSS_STOP_EXHAUSTED : MFSS_STOP_BUDGET;
    if (mf_has_control_variate(options)) {
        return share_with_control(planner, training, most, wanted);
    }
    if (options->method == MFSS_METHOD_GSS) {
        MF_TRY(mf_find_neyman(evidence, planner->sampler, weights));
    }
    mf_allocate(weights, least, most, strata, left, wanted->solved);
    memcpy(wanted->count, wanted->solved, sizeof wanted->count);
    return MFSS_OK;
}

/* Reads on in the stratum's random order. Training samples are never estimation samples. */
static void take_samples(const mf_published_planner *planner, size_t stratum, size_t count,
                         mf_tally *tally) {
    while (tally->count < count &&
           tally->cursor < planner->evidence->partition.strata[stratum].samples) {
        uint32_t sample = (uint32_t)tally->cursor;
        if (planner->sampler.strata) {
            mf_strata_draw(planner->sampler.strata, stratum, planner->options->seed, tally->cursor,
                           1, &sample);
        }
        tally->cursor++;
        size_t run = mf_runs_find(planner->runs, sample);
        if (run == MF_NO_RUN || planner->evidence->runs[run].role == MF_RUN_COUNTS) {
            tally->samples[tally->count++] = sample;
        }
    }
}

/* A longer copy of a stratum's tally. Its new runs are yet to be issued. */
static mfss_status extend_tally(mf_published_planner *planner, size_t stratum, quota *wanted,
                                mf_tally *longer) {
    const mf_evidence *evidence = planner->evidence;
    mf_tally old = evidence->tallies ? evidence->tallies[stratum] : (mf_tally){0};
    size_t count = mf_max(wanted->count[stratum], old.count);
    size_t row = mf_has_control_variate(planner->options) ? evidence->limits : 0;
    *longer = old;
    longer->samples = mf_alloc(count, sizeof(uint32_t));
    longer->runs = mf_alloc(mf_max(wanted->solved[stratum], old.solved), sizeof(uint32_t));
    longer->predicted = mf_alloc(count * row, sizeof(double));
    if (!longer->samples || !longer->runs || !longer->predicted) {
        return MFSS_ERROR_MEMORY;
    }
    if (old.count) {
        memcpy(longer->samples, old.samples, old.count * sizeof(uint32_t));
        memcpy(longer->runs, old.runs, old.solved * sizeof(uint32_t));
        memcpy(longer->predicted, old.predicted, old.count * row * sizeof(double));
    }
    take_samples(planner, stratum, count, longer);
    wanted->solved[stratum] = mf_max(mf_min(wanted->solved[stratum], longer->count), old.solved);
    const uint32_t *added = longer->samples + old.count;
    double *predicted = longer->predicted + old.count * row;
    if (row == 0 || longer->count == old.count) {
        return MFSS_OK;
    }
    return mf_predict_samples(planner, added, longer->count - old.count, predicted);
}

/* A run of each stratum in turn, so that a study cut short has some of every one. */
static void issue_tallies(mf_published_planner *planner, const quota *wanted, size_t new_runs,
                          mf_tally *tallies) {
    const mf_evidence *evidence = planner->evidence;
    size_t strata = evidence->partition.count;
    bool controlled = mf_has_control_variate(planner->options);
    for (size_t k = 0; new_runs > 0; k = (k + 1) % strata) {
        mf_tally *tally = &tallies[k];
        if (tally->solved < wanted->solved[k]) {
            const double *predicted = tally->predicted + tally->solved * evidence->limits;
            tally->runs[tally->solved] =
                (uint32_t)mf_issue_sample(planner, tally->samples[tally->solved], MF_RUN_COUNTS,
                                          controlled ? predicted : NULL);
            tally->solved++, new_runs--;
        }
    }
    planner->state->low_fidelity_runs = 0;
    for (size_t k = 0; controlled && k < strata; k++) {
        planner->state->low_fidelity_runs += tallies[k].count;
    }
    mf_designs_replace_tallies(planner->designs, tallies, controlled, correlation_of(planner));
    planner->state->ratio_was_capped = wanted->capped;
}

/* Takes over the tallies only if there is anything to issue. */
static mfss_status extend_tallies(mf_published_planner *planner, quota *wanted, mf_tally *tallies,
                                  mf_step *step) {
    size_t strata = planner->evidence->partition.count, new_runs = 0;
    for (size_t k = 0; k < strata; k++) {
        MF_TRY(extend_tally(planner, k, wanted, &tallies[k]));
        new_runs += wanted->solved[k] - tallies[k].solved;
    }
    if (new_runs == 0) {
        step->stop_reason = wanted->reason;
        return MFSS_OK;
    }
    const mf_tally *top = &tallies[strata - 1];
    size_t plotted = top->solved;
    bool plots = plotted < wanted->solved[strata - 1];
    double *response = NULL;
    MF_TRY(mf_reserve_runs(planner, new_runs, false));
    if (plots) {
        mf_model_context context = mf_begin_models(planner, MFSS_EVENT_POOL);
        mf_subjects subject = {.count = 1, .samples = top->samples + plotted};
        MF_TRY(mf_models_respond(planner->models, &(size_t){0}, &context, subject, &response));
    }
    issue_tallies(planner, wanted, new_runs, tallies);
    if (plots && planner->evidence->runs[top->runs[plotted]].state == MF_RUN_PENDING) {
        mf_history_choose(planner->plotted, top->runs[plotted], response);
    }
    mf_free(response);
    return MFSS_OK;
}

mfss_status mf_plan_published(mf_published_planner *planner, mf_step *step) {
    const mf_options *options = planner->options;
    size_t strata = planner->evidence->partition.count;
    if (mf_has_control_variate(options) && !planner->state->training_ended) {
        return mf_plan_training(planner, step);
    }
    if (options->method == MFSS_METHOD_GSS && planner->evidence->run_count == 0) {
        size_t each = mf_min(mf_max(options->budget / BUDGETS_A_PILOT / strata, SMALLEST_PILOT),
                             LARGEST_PILOT);
        return mf_issue_spanning(planner, strata * mf_min(each, options->budget / strata - 2),
                                 true);
    }
    quota wanted = {0};
    MF_TRY(find_quota(planner, &wanted));
    mf_tally *tallies = mf_alloc(strata, sizeof *tallies);
    mfss_status status =
        tallies ? extend_tallies(planner, &wanted, tallies, step) : MFSS_ERROR_MEMORY;
    if (tallies != planner->evidence->tallies) {
        mf_tallies_destroy(tallies, strata);
    }
    return status;
}
