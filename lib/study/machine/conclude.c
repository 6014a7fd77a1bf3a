/* From a study to its result. */

#include <string.h>

#include "core/text.h"
#include "study/machine/state.h"

static void describe_stopping(const mf_study *study, mf_notes *settings) {
    mf_describe_settings(study->options, true, settings);
    for (size_t i = 0; i < study->problem->limit_count; i++) {
        const mf_limit *limit = &study->problem->limits[i];
        if (limit->bandwidth > 0) {
            mf_note_add(settings, "kernel bandwidth", "limit %zu: %s", i,
                        mf_number(limit->bandwidth).text);
        }
        if (limit->range[0] < limit->range[1]) {
            mf_note_add(settings, "curve range", "limit %zu: %s to %s", i,
                        mf_number(limit->range[0]).text, mf_number(limit->range[1]).text);
        }
    }
    size_t earlier = mf_models_earlier_runs(study->models) - study->lesson_count;
    if (earlier) {
        mf_note_add(settings, "earlier runs", "%zu", earlier);
    }
    mf_note_add(settings, "library", "%s, %s kernels", mfss_version(), mfss_kernels());
}

static bool draws_from_phase_one(const mf_study *study) {
    const mf_wave *last = mf_last_wave(&study->evidence);
    return mf_phase_one_strata(study->phase_one) && (!last || last->plan.is_from_phase_one);
}

static bool leans_on_variable(const mf_study *study) {
    return draws_from_phase_one(study) && mf_phase_one_is_callers(study->phase_one);
}

static void warn_of_planning(const mf_study *study, mf_notes *warnings) {
    const mf_options *options = study->options;
    const mf_partition *partition = &study->evidence.partition;
    double top = partition->count ? partition->strata[partition->count - 1].probability : 0;
    if (leans_on_variable(study) && !options->strata.has_bounds &&
        (partition->count < options->strata.count || top > 3 * options->strata.rarest)) {
        mf_note_add(
            warnings, "strata",
            "The stratification variable has ties, gaps or a cap: there are %zu strata, and "
            "the top one has the probability %.3g where %.3g was asked for.",
            partition->count, top, options->strata.rarest);
    }
    if (study->published.training_fell_short && study->published.round_count) {
        const mf_round *round = mf_last_round(&study->published);
        mf_note_add(warnings, "training",
                    "The low-fidelity model missed its target within training's share of the "
                    "budget: after %zu runs its correlation is %.3f (COV %.3f), against %.3f "
                    "(%.3f). The study went on with it.",
                    round->runs, round->correlation, round->cov, options->target_correlation,
                    options->target_correlation_cov);
    }
    if (mf_models_fit_failed(study->models)) {
        mf_note_add(warnings, "fit",
                    "A cheap model could not be fitted to the runs at least once. The study went "
                    "on with its last fit, or without it.");
    }
    if (study->published.ratio_was_capped) {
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
                    "The study ended short of the target COV of %.3g. It takes a larger budget%s. "
                    "Extending a study for how it came out biases it a little.",
                    options->target_cov,
                    draws_from_phase_one(study)
                        ? ", or more Phase-I samples if Phase I's variance is much of the whole"
                        : "");
    }
}

static void list_rounds(const mf_study *study, mfss_result *result) {
    const mf_evidence *evidence = &result->evidence;
    result->rounds =
        MF_TAKE(&result->arena, mf_round, study->published.round_count + evidence->wave_count);
    for (size_t r = 0; result->rounds && r < study->published.round_count; r++) {
        result->rounds[result->round_count++] = study->published.rounds[r];
    }
    for (size_t w = 0; result->rounds && w < evidence->wave_count; w++) {
        const mf_wave_plan *plan = &evidence->waves[w]->plan;
        if (plan->trained_runs) {
            result->rounds[result->round_count++] =
                (mf_round){plan->trained_runs, plan->modes,
                           mf_mean_correlation(evidence, plan->first_run, plan->runs_after), NAN};
        }
    }
}

static void list_models(const mf_models *models, const mf_evidence *evidence, mfss_result *result) {
    result->model_count = mf_lineup_listed(models, evidence);
    result->dropped_models = mf_models_dropped(models);
    for (size_t m = 0; m < result->model_count; m++) {
        const char *name = mf_models_name(models, m);
        result->model_names[m] = mf_arena_text(&result->arena, name);
    }
}

static void list_redraws(const mf_study *study, mfss_result *result) {
    size_t factors = study->factors.count;
    size_t limits = mf_min(study->evidence.limits, MF_MOST_LIMITS_RANKED);
    mf_guided_study view = mf_guided_view_of(study);
    bool are_current = study->redraws.each && study->redraws.count == limits * factors &&
                       study->redraws.key == mf_redraws_key(&view, &study->factors);
    for (size_t i = 0; are_current && i < limits; i++) {
        result->answers[i].redraws = mf_arena_copy(
            &result->arena, study->redraws.each + i * factors, factors, sizeof(mf_redraws));
    }
}

/* The low-fidelity runs are those of the caller's model if there is one, as its cost is known. */
static void count_calls(const mf_study *study, mfss_result *result) {
    const mf_evidence *evidence = &study->evidence;
    const mf_strata *strata = mf_phase_one_strata(study->phase_one);
    mf_calls *calls = &result->calls;
    calls->samples = strata ? strata->sample_count : 0;
    calls->variable = calls->samples;
    for (size_t w = 0; w < evidence->wave_count; w++) {
        const mf_calls *own = &evidence->waves[w]->plan.calls;
        calls->samples += own->samples;
        calls->variable += own->variable;
        for (size_t m = 0; m < evidence->models; m++) {
            calls->models[m] += own->models[m];
        }
    }
    size_t caller = mf_models_callers(study->models);
    result->low_fidelity_runs = study->published.low_fidelity_runs;
    for (size_t m = 0; m < evidence->models; m++) {
        calls->models[m] += study->redraws.calls[m];
        if (study->options->method == MFSS_METHOD_GUIDED) {
            calls->models[m] += mf_models_calls_in_training(study->models, m);
        }
        if (m == caller || caller == MF_MAX_MODELS) {
            result->low_fidelity_runs += calls->models[m];
        }
    }
    calls->models[0] += study->published.low_fidelity_runs;
}

/* A file that is only read knows its models by their names alone. */
static void describe_coarse_runs(const mf_study *study, mfss_result *result) {
    const mf_evidence *evidence = &study->evidence;
    size_t model = 0, failed = 0;
    while (model < result->model_count &&
           strcmp(mf_models_name(study->models, model), "caller") != 0) {
        model++;
    }
    if (model == result->model_count || study->options->method != MFSS_METHOD_GUIDED) {
        return;
    }
    result->low_fidelity_runs = result->calls.models[model];
    if (!mf_is_coarse_dear(study->options)) {
        return;
    }
    for (size_t w = 0; w < evidence->wave_count; w++) {
        failed += evidence->waves[w]->plan.failed_coarse_runs;
    }
    if (evidence->wave_count && mf_last_wave(evidence)->plan.models >> model & 1) {
        result->dropped_models &= ~(1U << model);
    }
    double cost = (double)result->low_fidelity_runs / result->cost_ratio;
    mf_note_add(&result->settings, "split of the cost",
                "%zu solver runs, and %zu coarse runs that cost as much as %.1f",
                evidence->run_count, result->low_fidelity_runs, cost);
    if (10 * failed > result->low_fidelity_runs) {
        mf_note_add(&result->warnings, "coarse",
                    "%zu of %zu coarse runs failed. That biases nothing, but wastes their cost. If "
                    "they are collapses, have the coarse model say so.",
                    failed, result->low_fidelity_runs);
    }
}

/* How many of the first runs span Phase I's strata. */
static size_t spanning_runs(const mf_study *study) {
    const mf_options *options = study->options;
    if (!leans_on_variable(study) ||
        (options->method == MFSS_METHOD_MFSS && !options->stratified_training)) {
        return 0;
    }
    if (study->published.first_runs) {
        return study->published.first_runs;
    }
    return study->evidence.wave_count ? study->evidence.waves[0]->plan.runs_after
                                      : study->evidence.run_count;
}

mfss_status mf_study_record(const mf_study *study, mfss_result **result) {
    mfss_result *made;
    mf_evidence evidence = study->evidence; /* the policy may have changed since the last step */
    evidence.failures_are_unknown = study->options->failure_policy == MFSS_FAILURE_UNKNOWN;
    MF_TRY(mf_result_create(mf_sampler_of(study), &study->factors, &evidence, &made));
    list_redraws(study, made);
    count_calls(study, made);
    made->first_runs = spanning_runs(study);
    made->cost_ratio = study->options->cost_ratio;
    made->budget = study->options->budget;
    made->path = study->store ? mf_arena_text(&made->arena, mf_store_path(study->store)) : NULL;
    made->stop_reason = study->stop_reason;
    made->history = *mf_history_of(study->plotted);
    made->doing = study->activity.doing;
    for (size_t r = 0; r < study->evidence.run_count; r++) {
        made->solver_seconds += study->evidence.runs[r].seconds;
    }
    list_rounds(study, made);
    list_models(study->models, &study->evidence, made);
    const mf_notes *identity = mf_identity_settings(study->identity);
    for (size_t n = 0; n < identity->count; n++) {
        mf_note_add(&made->settings, identity->items[n].name, "%s", identity->items[n].text);
    }
    describe_stopping(study, &made->settings);
    mf_result_warn(made);
    warn_of_planning(study, &made->warnings);
    describe_coarse_runs(study, made);
    if (study->options->method == MFSS_METHOD_GUIDED && !study->options->overlap) {
        mf_warn_of_idling(made, study->options->concurrency.workers);
    }
    mf_problem_warn(study->problem, &made->warnings);
    mf_responses_warn(study->responses, &made->warnings);
    if (made->arena.failed || made->settings.failed || made->warnings.failed) {
        mfss_result_destroy(made);
        return MFSS_ERROR_MEMORY;
    }
    *result = made;
    return MFSS_OK;
}

mfss_status mf_study_result(const mf_study *study, mfss_result **result) {
    MF_TRY(mf_study_record(study, result));
    mfss_status status = mf_check_estimate(*result);
    if (status != MFSS_OK) {
        mfss_result_destroy(*result);
        *result = NULL;
    }
    return status;
}
