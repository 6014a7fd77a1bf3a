/* The estimator's life cycle and settings. */
#include <string.h>

#include "core/blas.h"
#include "study/drivers/estimator.h"
#include "surrogate/study_interface.h"

mfss_status mfss_estimator_create(const mfss_problem *problem, mfss_estimator **estimator) {
    MF_REQUIRE(estimator);
    *estimator = NULL;
    MF_REQUIRE(problem);
    MF_TRY(mf_problem_check_inputs(problem));
    MF_TRY(mf_problem_check_limits(problem));
    MF_TRY(mf_check_designs(problem));
    MF_TRY(mf_blas_prepare());
    mfss_estimator *made = mf_alloc(1, sizeof *made);
    if (!made || mf_problem_copy(problem, &made->problem) != MFSS_OK) {
        mf_free(made);
        return MFSS_ERROR_MEMORY;
    }
    made->opening = (pthread_mutex_t)PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
    made->options = mf_default_options();
    mf_suit_options_to(problem, &made->options);
    *estimator = made;
    return MFSS_OK;
}

void mfss_estimator_destroy(mfss_estimator *estimator) {
    if (estimator) {
        mf_study_destroy(estimator->study);
        mfss_surrogate_destroy(estimator->options.lineup.surrogate);
        mf_free(estimator->options.path);
        mf_free(estimator->options.tag);
        mf_free(estimator->options.kept_channels);
        mfss_problem_destroy(estimator->problem);
        mf_free(estimator);
    }
}

const mfss_problem *mfss_estimator_problem(const mfss_estimator *estimator) {
    return estimator ? estimator->problem : NULL;
}

mfss_status mf_check_idle(const mfss_estimator *estimator) {
    if (!estimator) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "estimator is NULL");
    }
    return estimator->busy ? mf_fail(MFSS_ERROR_STATE, "the estimator is running; a callback may "
                                                       "not call it")
                           : MFSS_OK;
}

static mfss_status check_not_begun(const mfss_estimator *estimator) {
    MF_TRY(mf_check_idle(estimator));
    return estimator->study ? mf_fail(MFSS_ERROR_STATE,
                                      "the study has begun, so this setting can no longer change")
                            : MFSS_OK;
}

static mfss_status check_settable(mfss_estimator *estimator, mf_setting setting) {
    MF_TRY(mf_is_free(setting) ? mf_check_idle(estimator) : check_not_begun(estimator));
    estimator->may_go_on |=
        estimator->study && (setting == MF_SET_budget || setting == MF_SET_target_cov ||
                             setting == MF_SET_convergence_index);
    return MFSS_OK;
}

static mfss_status set_count(mfss_estimator *estimator, mf_setting setting, uint64_t value) {
    MF_TRY(check_settable(estimator, setting));
    return mf_give_count(&estimator->options, setting, value);
}

static mfss_status set_real(mfss_estimator *estimator, mf_setting setting, double value) {
    MF_TRY(check_settable(estimator, setting));
    return mf_give_real(&estimator->options, setting, value);
}

/* ---- Settings that their row of the table says all of. ---- */

mfss_status mfss_estimator_set_seed(mfss_estimator *estimator, uint64_t seed) {
    return set_count(estimator, MF_SET_seed, seed);
}

mfss_status mfss_estimator_set_method(mfss_estimator *estimator, mfss_method method) {
    return set_count(estimator, MF_SET_method, method);
}

mfss_status mfss_estimator_set_effort(mfss_estimator *estimator, double effort) {
    return set_real(estimator, MF_SET_effort, effort);
}

mfss_status mfss_estimator_set_phase_one_samples(mfss_estimator *estimator, size_t count) {
    return set_count(estimator, MF_SET_phase_one_samples, count);
}

mfss_status mfss_estimator_set_rarest_stratum(mfss_estimator *estimator, double probability) {
    return set_real(estimator, MF_SET_rarest_stratum, probability);
}

mfss_status mfss_estimator_set_wave_size(mfss_estimator *estimator, size_t runs) {
    return set_count(estimator, MF_SET_wave_size, runs);
}

mfss_status mfss_estimator_set_pool_size(mfss_estimator *estimator, size_t samples) {
    return set_count(estimator, MF_SET_pool_size, samples);
}

mfss_status mfss_estimator_set_training_share(mfss_estimator *estimator, double share) {
    return set_real(estimator, MF_SET_training_share, share);
}

mfss_status mfss_estimator_set_stratified_training(mfss_estimator *estimator, int enabled) {
    return set_count(estimator, MF_SET_stratified_training, enabled != 0);
}

mfss_status mfss_estimator_set_cost_ratio(mfss_estimator *estimator, double ratio) {
    return set_real(estimator, MF_SET_cost_ratio, ratio);
}

mfss_status mfss_estimator_set_target_cov(mfss_estimator *estimator, double cov) {
    return set_real(estimator, MF_SET_target_cov, cov);
}

mfss_status mfss_estimator_set_convergence_index(mfss_estimator *estimator, double index) {
    return set_real(estimator, MF_SET_convergence_index, index);
}

mfss_status mfss_estimator_set_workers(mfss_estimator *estimator, size_t workers) {
    return set_count(estimator, MF_SET_workers, workers);
}

mfss_status mfss_estimator_set_overlap(mfss_estimator *estimator, int enabled) {
    return set_count(estimator, MF_SET_overlap, enabled != 0);
}

mfss_status mfss_estimator_set_threads(mfss_estimator *estimator, size_t threads) {
    return set_count(estimator, MF_SET_threads, threads);
}

/* ---- Several rows at once: all of them, or none. ---- */

mfss_status mfss_estimator_set_training_runs(mfss_estimator *estimator, size_t initial,
                                             size_t added) {
    MF_TRY(check_not_begun(estimator));
    mf_options changed = estimator->options;
    MF_TRY(mf_give_count(&changed, MF_SET_initial_training_runs, initial));
    MF_TRY(mf_give_count(&changed, MF_SET_added_training_runs, added));
    estimator->options = changed;
    return MFSS_OK;
}

mfss_status mfss_estimator_set_training_target(mfss_estimator *estimator, size_t folds,
                                               double correlation, double cov) {
    MF_TRY(check_not_begun(estimator));
    mf_options changed = estimator->options;
    MF_TRY(mf_give_count(&changed, MF_SET_folds, folds));
    MF_TRY(mf_give_real(&changed, MF_SET_target_correlation, correlation));
    MF_TRY(mf_give_real(&changed, MF_SET_target_correlation_cov, cov));
    estimator->options = changed;
    return MFSS_OK;
}

mfss_status mfss_estimator_set_failure_policy(mfss_estimator *estimator, mfss_failure_policy policy,
                                              size_t retries) {
    MF_TRY(mf_check_idle(estimator));
    mf_options changed = estimator->options;
    MF_TRY(mf_give_count(&changed, MF_SET_failure_policy, policy));
    MF_TRY(mf_give_count(&changed, MF_SET_retries, retries));
    estimator->options = changed;
    return MFSS_OK;
}

mfss_status mfss_estimator_set_budget(mfss_estimator *estimator, size_t runs) {
    MF_TRY(set_count(estimator, MF_SET_budget, runs));
    estimator->options.cost_budget = 0;
    return MFSS_OK;
}

mfss_status mfss_estimator_set_cost_budget(mfss_estimator *estimator, double cost) {
    MF_TRY(set_real(estimator, MF_SET_cost_budget, cost));
    return set_count(estimator, MF_SET_budget, (size_t)cost);
}

/* ---- The others. ---- */

mfss_status mfss_estimator_set_low_fidelity(mfss_estimator *estimator, mfss_low_fidelity kind) {
    MF_TRY(check_not_begun(estimator));
    MF_TRY(mf_check_count("kind", kind, MFSS_LOW_FIDELITY_AUTO, MFSS_LOW_FIDELITY_CORRECTED));
    estimator->options.lineup.kind = kind;
    estimator->options.given[MF_SET_low_fidelity] = kind != MFSS_LOW_FIDELITY_AUTO;
    return MFSS_OK;
}

static mfss_status check_same_shape(const char *name, mf_shape given, mf_shape needed) {
    if (!mf_same_shape(given, needed)) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "the surrogate's %s has %zu channels and %zu steps of %g; the problem's has "
                       "%zu, %zu and %g",
                       name, given.channels, given.steps, given.dt, needed.channels, needed.steps,
                       needed.dt);
    }
    return MFSS_OK;
}

mfss_status mfss_estimator_set_surrogate(mfss_estimator *estimator,
                                         const mfss_surrogate *settings) {
    MF_TRY(check_not_begun(estimator));
    MF_REQUIRE(settings);
    mf_shape load, response;
    mf_surrogate_shapes(settings, &load, &response);
    MF_TRY(check_same_shape("load", load, estimator->problem->load_shape));
    MF_TRY(check_same_shape("response", response, estimator->problem->response_shape));
    mfss_surrogate *copy;
    MF_TRY(mf_surrogate_copy(settings, &copy));
    mfss_surrogate_destroy(estimator->options.lineup.surrogate);
    estimator->options.lineup.surrogate = copy;
    return MFSS_OK;
}

mfss_status mfss_estimator_set_strata(mfss_estimator *estimator, size_t count,
                                      mfss_bounds_rule rule) {
    MF_TRY(check_not_begun(estimator));
    MF_TRY(mf_set_strata(&estimator->options.strata, count, rule));
    estimator->options.given[MF_SET_strata] = true;
    return MFSS_OK;
}

mfss_status mfss_estimator_set_bounds(mfss_estimator *estimator, const double *bounds,
                                      size_t count) {
    MF_TRY(check_not_begun(estimator));
    MF_TRY(mf_set_bounds(&estimator->options.strata, bounds, count));
    estimator->options.given[MF_SET_strata] = true;
    return MFSS_OK;
}

static mfss_status replace_text(char **own, const char *name, const char *text, size_t least) {
    enum { LONGEST = 4000 };
    size_t length = strnlen(text, LONGEST + 1);
    MF_TRY(mf_check_count(name, length, least, LONGEST));
    char *copy = mf_duplicate(text, length + 1, 1);
    if (!copy) {
        return MFSS_ERROR_MEMORY;
    }
    mf_free(*own);
    *own = copy;
    return MFSS_OK;
}

mfss_status mfss_estimator_set_study_file(mfss_estimator *estimator, const char *path) {
    MF_TRY(check_not_begun(estimator));
    MF_REQUIRE(path);
    return replace_text(&estimator->options.path, "the length of the path", path, 1);
}

mfss_status mfss_estimator_set_model_tag(mfss_estimator *estimator, const char *tag) {
    MF_TRY(check_not_begun(estimator));
    MF_REQUIRE(tag);
    return replace_text(&estimator->options.tag, "the length of the tag", tag, 0);
}

mfss_status mfss_estimator_set_kept_channels(mfss_estimator *estimator, const size_t *channels,
                                             size_t count) {
    MF_TRY(check_not_begun(estimator));
    if (count) {
        MF_REQUIRE(channels);
    }
    for (size_t n = 0; n < count; n++) {
        MF_TRY(
            mf_check_index("a channel", channels[n], estimator->problem->response_shape.channels));
    }
    size_t *copy = mf_duplicate(channels, count, sizeof *copy);
    if (!copy) {
        return MFSS_ERROR_MEMORY;
    }
    mf_free(estimator->options.kept_channels);
    estimator->options.kept_channels = copy, estimator->options.kept_count = count;
    return MFSS_OK;
}

mfss_status mfss_estimator_set_progress(mfss_estimator *estimator, mfss_progress_callback progress,
                                        void *user) {
    MF_TRY(mf_check_idle(estimator));
    estimator->options.progress = progress;
    estimator->options.progress_user = user;
    return MFSS_OK;
}

mfss_status mfss_estimator_set_dispatcher(mfss_estimator *estimator,
                                          mfss_dispatch_callback dispatcher, void *user) {
    MF_TRY(mf_check_idle(estimator));
    estimator->dispatcher = dispatcher;
    estimator->dispatcher_user = user;
    return MFSS_OK;
}
