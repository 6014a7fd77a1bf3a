/* From a study to its result. */

#include "core/text.h"
#include "study/machine/state.h"
#include "study/planners/planners.h"

static const mf_sorting *sorting_of(const mf_study *study) {
    return mf_phase_one_sorting(study->parts.phase_one);
}

static void describe_stopping(const mf_study *study, mf_notes *settings) {
    const mf_options *options = study->parts.options;
    if (options->cost_budget > 0) {
        mf_note_add(settings, "cost budget", "%s", mf_number(options->cost_budget).text);
    } else {
        mf_note_add(settings, "budget", "%zu", options->budget);
    }
    if (options->target_cov > 0) {
        mf_note_add(settings, "target COV", "%s", mf_number(options->target_cov).text);
    }
    if (options->convergence_index > 0) {
        mf_note_add(settings, "convergence index", "%s",
                    mf_number(options->convergence_index).text);
    }
    for (size_t i = 0; i < study->parts.problem->limit_count; i++) {
        const mf_limit *limit = &study->parts.problem->limits[i];
        if (limit->bandwidth > 0) {
            mf_note_add(settings, "kernel bandwidth", "limit %zu: %s", i,
                        mf_number(limit->bandwidth).text);
        }
        if (limit->range[0] < limit->range[1]) {
            mf_note_add(settings, "curve range", "limit %zu: %s to %s", i,
                        mf_number(limit->range[0]).text, mf_number(limit->range[1]).text);
        }
    }
    unsigned learned = sorting_of(study)->ranking.models;
    if (learned) {
        mf_note_add(settings, "learned variable", "%s, from %zu runs",
                    mf_models_name(study->parts.models, (size_t)__builtin_ctz(learned)),
                    study->stage.first_runs);
    }
    if (mf_models_earlier_runs(study->parts.models)) {
        mf_note_add(settings, "earlier runs", "%zu", mf_models_earlier_runs(study->parts.models));
    }
    mf_note_add(settings, "retries", "%zu", options->retries);
    mf_note_add(settings, "library", "%s, %s kernels", mfss_version(), mfss_kernels());
}

static void warn_of_planning(const mf_study *study, mf_notes *warnings) {
    const mf_options *options = study->parts.options;
    const mf_population *population = &study->evidence.population;
    double top = population->count ? population->strata[population->count - 1].probability : 0;
    if (mf_strata_in(&study->parts) && !options->strata.has_bounds &&
        sorting_of(study)->state != MF_VARIABLE_CHOSEN &&
        (population->count < options->strata.count || top > 3 * options->strata.rarest)) {
        mf_note_add(
            warnings, "strata",
            "The stratification variable has ties, gaps or a cap: there are %zu strata, and "
            "the top one has the probability %.3g where %.3g was asked for.",
            population->count, top, options->strata.rarest);
    }
    if (study->stage.training_fell_short && study->stage.round_count) {
        const mf_round *round = mf_last_round(&study->stage);
        mf_note_add(warnings, "training",
                    "The low-fidelity model missed its target within training's share of the "
                    "budget: after %zu runs its correlation is %.3f (COV %.3f), against %.3f "
                    "(%.3f). The study went on with it.",
                    round->runs, round->correlation, round->cov, options->target_correlation,
                    options->target_correlation_cov);
    }
    if (mf_models_fit_failed(study->parts.models)) {
        mf_note_add(warnings, "fit",
                    "A cheap model could not be fitted to the runs at least once. The study went "
                    "on with its last fit, or without it.");
    }
    if (study->stage.ratio_was_capped) {
        mf_note_add(warnings, "capped",
                    "The optimal ratio asks for more low-fidelity runs than there are samples to "
                    "give, so it was capped.");
    }
    if (mf_has_control_variate(options)) {
        mf_note_add(warnings, "published",
                    "This method's interval rests on few runs where failures are, and holds the "
                    "true value less often than it states. The guided method's holds.");
    }
    if (options->target_cov > 0 && study->stop_reason != MFSS_STOP_TARGET_COV &&
        study->stop_reason != MFSS_STOP_UNFINISHED) {
        mf_note_add(warnings, "target",
                    "The study ended short of the target COV of %.3g. It takes a larger budget, or "
                    "more Phase-I samples if Phase I's variance is much of the whole.",
                    options->target_cov);
    }
}

static void list_rounds(const mf_study *study, mfss_result *result) {
    const mf_evidence *evidence = &result->evidence;
    result->rounds =
        MF_TAKE(&result->arena, mf_round, study->stage.round_count + evidence->wave_count);
    for (size_t r = 0; result->rounds && r < study->stage.round_count; r++) {
        result->rounds[result->round_count++] = study->stage.rounds[r];
    }
    size_t first = study->stage.first_runs;
    for (size_t w = 0; result->rounds && w < evidence->wave_count; w++) {
        const mf_wave_plan *plan = &evidence->waves[w]->plan;
        if (plan->trained_runs) {
            result->rounds[result->round_count++] =
                (mf_round){plan->trained_runs, plan->modes,
                           mf_mean_correlation(evidence, first, plan->runs_after), NAN};
        }
        first = plan->runs_after;
    }
}

static void list_models(const mf_models *models, mfss_result *result) {
    result->model_count = mf_models_count(models);
    result->dropped_models = mf_models_dropped(models);
    for (size_t m = 0; m < result->model_count; m++) {
        const char *name = mf_models_name(models, m);
        result->model_names[m] = mf_arena_text(&result->arena, name);
    }
}

static void list_redraws(const mf_study *study, mfss_result *result) {
    size_t factors = study->factors.count,
           limits = mf_min(study->evidence.limits, MF_MOST_LIMITS_RANKED);
    bool are_current = study->stage.redraws && study->stage.redraw_count == limits * factors &&
                       study->stage.redraws_key == mf_redraws_key(&study->parts);
    for (size_t i = 0; are_current && i < limits; i++) {
        result->answers[i].redraws = mf_arena_copy(
            &result->arena, study->stage.redraws + i * factors, factors, sizeof(mf_redraws));
    }
}

/* How many of the first runs are spread evenly over the strata. */
static size_t evenly_spread_runs(const mf_study *study) {
    const mf_options *options = study->parts.options;
    if (!mf_strata_in(&study->parts) || sorting_of(study)->state == MF_VARIABLE_CHOSEN ||
        (options->method == MFSS_METHOD_MFSS && !options->stratified_training)) {
        return 0;
    }
    return study->stage.first_runs ? study->stage.first_runs : study->evidence.run_count;
}

mfss_status mf_study_record(const mf_study *study, mfss_result **result) {
    mfss_result *made;
    mf_sampler sampler = {study->parts.problem, mf_strata_in(&study->parts),
                          study->parts.options->seed};
    MF_TRY(mf_result_create(sampler, &study->factors, &study->evidence, &made));
    list_redraws(study, made);
    made->first_runs = evenly_spread_runs(study);
    made->phase_one_samples =
        mf_strata_in(&study->parts) ? mf_strata_in(&study->parts)->sample_count : 0;
    made->low_fidelity_runs = study->stage.low_fidelity_runs;
    made->cost_ratio = study->parts.options->cost_ratio;
    made->budget = study->parts.options->budget;
    made->path = study->store ? mf_arena_text(&made->arena, mf_store_path(study->store)) : NULL;
    made->stop_reason = study->stop_reason;
    made->history = *mf_history_of(study->parts.plotted);
    for (int timer = 0; timer < MF_TIMERS; timer++) {
        made->seconds[timer] = study->seconds[timer];
    }
    for (size_t r = 0; r < study->evidence.run_count; r++) {
        made->seconds[MFSS_TIMER_SOLVER_CALLS] += study->evidence.runs[r].seconds;
    }
    list_rounds(study, made);
    list_models(study->parts.models, made);
    const mf_notes *identity = mf_identity_settings(study->identity);
    for (size_t n = 0; n < identity->count; n++) {
        mf_note_add(&made->settings, identity->items[n].name, "%s", identity->items[n].text);
    }
    describe_stopping(study, &made->settings);
    mf_result_warn(made);
    warn_of_planning(study, &made->warnings);
    mf_responses_warn(study->parts.responses, &made->warnings);
    if (made->arena.failed || made->settings.failed || made->warnings.failed) {
        mfss_result_destroy(made);
        return MFSS_ERROR_MEMORY;
    }
    *result = made;
    return MFSS_OK;
}

mfss_status mf_study_result(const mf_study *study, mfss_result **result) {
    MF_TRY(mf_study_record(study, result));
    mfss_status status = mf_check_limit(*result, 0);
    if (status != MFSS_OK) {
        mfss_result_destroy(*result);
        *result = NULL;
    }
    return status;
}
