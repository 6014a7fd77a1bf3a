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

mfss_status mfss_estimator_set_seed(mfss_estimator *estimator, uint64_t seed) {
    MF_TRY(check_not_begun(estimator));
    estimator->options.seed = seed;
    estimator->options.given[MF_SET_SEED] = true;
    return MFSS_OK;
}

mfss_status mfss_estimator_set_method(mfss_estimator *estimator, mfss_method method) {
    MF_TRY(check_not_begun(estimator));
    MF_TRY(mf_check_count("method", method, MFSS_METHOD_GUIDED, MFSS_METHOD_MFSS));
    estimator->options.method = method;
    estimator->options.given[MF_SET_METHOD] = true;
    return MFSS_OK;
}

mfss_status mfss_estimator_set_low_fidelity(mfss_estimator *estimator, mfss_low_fidelity kind) {
    MF_TRY(check_not_begun(estimator));
    MF_TRY(mf_check_count("kind", kind, MFSS_LOW_FIDELITY_AUTO, MFSS_LOW_FIDELITY_CORRECTED));
    estimator->options.lineup.kind = kind;
    estimator->options.given[MF_SET_LOW_FIDELITY] = kind != MFSS_LOW_FIDELITY_AUTO;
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
    estimator->options.given[MF_SET_SURROGATE] = true;
    return MFSS_OK;
}

mfss_status mfss_estimator_set_effort(mfss_estimator *estimator, double effort) {
    MF_TRY(check_not_begun(estimator));
    return mf_give_effort(&estimator->options, effort);
}

mfss_status mfss_estimator_set_phase_one_samples(mfss_estimator *estimator, size_t count) {
    MF_TRY(check_not_begun(estimator));
    return mf_give_phase_one_samples(&estimator->options, count);
}

mfss_status mfss_estimator_set_strata(mfss_estimator *estimator, size_t count,
                                      mfss_bounds_rule rule) {
    MF_TRY(check_not_begun(estimator));
    return mf_give_strata(&estimator->options, count, rule);
}

mfss_status mfss_estimator_set_bounds(mfss_estimator *estimator, const double *bounds,
                                      size_t count) {
    MF_TRY(check_not_begun(estimator));
    return mf_give_bounds(&estimator->options, bounds, count);
}

mfss_status mfss_estimator_set_rarest_stratum(mfss_estimator *estimator, double probability) {
    MF_TRY(check_not_begun(estimator));
    return mf_give_rarest(&estimator->options, probability);
}

mfss_status mfss_estimator_set_wave_size(mfss_estimator *estimator, size_t runs) {
    MF_TRY(check_not_begun(estimator));
    return mf_give_wave_size(&estimator->options, runs);
}

mfss_status mfss_estimator_set_pool_size(mfss_estimator *estimator, size_t samples) {
    MF_TRY(check_not_begun(estimator));
    return mf_give_pool_size(&estimator->options, samples);
}

mfss_status mfss_estimator_set_training_runs(mfss_estimator *estimator, size_t initial,
                                             size_t added) {
    MF_TRY(check_not_begun(estimator));
    return mf_give_training_runs(&estimator->options, initial, added);
}

mfss_status mfss_estimator_set_training_target(mfss_estimator *estimator, size_t folds,
                                               double correlation, double cov) {
    MF_TRY(check_not_begun(estimator));
    return mf_give_training_target(&estimator->options, folds, correlation, cov);
}

mfss_status mfss_estimator_set_training_share(mfss_estimator *estimator, double share) {
    MF_TRY(check_not_begun(estimator));
    return mf_give_training_share(&estimator->options, share);
}

mfss_status mfss_estimator_set_stratified_training(mfss_estimator *estimator, int enabled) {
    MF_TRY(check_not_begun(estimator));
    estimator->options.stratified_training = enabled;
    estimator->options.given[MF_SET_STRATIFIED_TRAINING] = true;
    return MFSS_OK;
}

mfss_status mfss_estimator_set_cost_ratio(mfss_estimator *estimator, double ratio) {
    MF_TRY(check_not_begun(estimator));
    return mf_give_cost_ratio(&estimator->options, ratio);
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

mfss_status mfss_estimator_set_budget(mfss_estimator *estimator, size_t runs) {
    MF_TRY(mf_check_idle(estimator));
    MF_TRY(mf_check_count("the budget", runs, 1, MF_MAX_BUDGET));
    estimator->options.budget = runs;
    estimator->options.cost_budget = 0;
    return MFSS_OK;
}

mfss_status mfss_estimator_set_cost_budget(mfss_estimator *estimator, double cost) {
    MF_TRY(mf_check_idle(estimator));
    MF_TRY(mf_check_range("the cost budget", cost, 1, (double)MF_MAX_BUDGET));
    estimator->options.budget = (size_t)cost;
    estimator->options.cost_budget = cost;
    return MFSS_OK;
}

mfss_status mfss_estimator_set_target_cov(mfss_estimator *estimator, double cov) {
    MF_TRY(mf_check_idle(estimator));
    MF_TRY(mf_check_range("the target COV", cov, 0, 10));
    estimator->options.target_cov = cov;
    return MFSS_OK;
}

mfss_status mfss_estimator_set_convergence_index(mfss_estimator *estimator, double index) {
    MF_TRY(mf_check_idle(estimator));
    MF_TRY(mf_check_range("the convergence index", index, 0, 1));
    estimator->options.convergence_index = index;
    return MFSS_OK;
}

mfss_status mfss_estimator_set_workers(mfss_estimator *estimator, size_t workers) {
    MF_TRY(mf_check_idle(estimator));
    MF_TRY(mf_check_count("workers", workers, 1, MF_MAX_THREADS));
    estimator->options.concurrency.workers = workers;
    return MFSS_OK;
}

mfss_status mfss_estimator_set_threads(mfss_estimator *estimator, size_t threads) {
    MF_TRY(mf_check_idle(estimator));
    MF_TRY(mf_check_count("threads", threads, 0, MF_MAX_THREADS));
    estimator->options.concurrency.threads = threads;
    return MFSS_OK;
}

mfss_status mfss_estimator_set_failure_policy(mfss_estimator *estimator, mfss_failure_policy policy,
                                              size_t retries) {
    MF_TRY(mf_check_idle(estimator));
    MF_TRY(mf_check_count("policy", policy, MFSS_FAILURE_EXCEEDS, MFSS_FAILURE_STOPS));
    MF_TRY(mf_check_count("retries", retries, 0, 1000));
    estimator->options.failure_policy = policy;
    estimator->options.retries = retries;
    return MFSS_OK;
}

mfss_status mfss_estimator_set_progress(mfss_estimator *estimator, mfss_progress_callback progress,
                                        void *user) {
    MF_TRY(mf_check_idle(estimator));
    estimator->options.progress = progress;
    estimator->options.progress_user = user;
    return MFSS_OK;
}
