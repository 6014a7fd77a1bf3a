#include "study/parts/options.h"

mf_options mf_default_options(void) {
    return (mf_options){.lineup.effort = 1,
                        .phase_one_samples = 500000,
                        .strata = MF_DEFAULT_STRATA,
                        .initial_runs = 5,
                        .added_runs = 4,
                        .folds = 5,
                        .target_correlation = 0.95,
                        .target_correlation_cov = 0.03,
                        .training_share = 0.55,
                        .cost_ratio = 1e4,
                        .stratified_training = true,
                        .budget = 240,
                        .concurrency = {.workers = 1}};
}

unsigned mf_left_to_study(const mf_options *options) {
    const bool *given = options->given;
    if (given[MF_SET_FREEDOM]) {
        return options->freedom;
    }
    if (options->method != MFSS_METHOD_GUIDED || options->strata.has_bounds ||
        mf_lineup_is_variable_alone(&options->lineup)) {
        return 0;
    }
    return MF_CHOOSES_VARIABLE | (given[MF_SET_PHASE_ONE_SAMPLES] ? 0 : MF_CHOOSES_SAMPLES) |
           (given[MF_SET_STRATA] ? 0 : MF_CHOOSES_STRATA) |
           (given[MF_SET_RAREST] ? 0 : MF_CHOOSES_RAREST);
}

/* The annual rate of a hazard's top stratum: a little under the usual targets of building codes. */
static const double RAREST_RATE = 1e-5;

void mf_suit_options_to(const mfss_problem *problem, mf_options *options) {
    if (problem->hazard) {
        double share = RAREST_RATE / mf_event_rate(problem->hazard);
        options->strata.rarest = fmax(fmin(options->strata.rarest, share), 1e-9);
    }
}

mf_strata_settings mf_strata_settings_of(const mf_options *options) {
    mf_strata_settings settings = options->strata;
    if (options->method == MFSS_METHOD_MFSS && !options->given[MF_SET_STRATA]) {
        settings.rule = MFSS_BOUNDS_EQUAL_SQUARED;
    }
    return settings;
}

static size_t least_budget(const mf_options *options, size_t strata) {
    if (!mf_has_control_variate(options)) {
        return options->method == MFSS_METHOD_MONTE_CARLO ? 2
               : options->method == MFSS_METHOD_GSS       ? 3 * strata
                                                          : 2 * strata;
    }
    /* Three runs a fold give a correlation, and two a stratum a variance. */
    double training = (double)(mf_ceil_div(3 * options->folds, strata) * strata);
    double estimation = options->method == MFSS_METHOD_MFSS ? 2 * (double)strata : 2;
    return (size_t)ceil(
        fmax(training / options->training_share, estimation / (1 - options->training_share)));
}

mfss_status mf_check_budget(const mf_options *options, size_t strata) {
    if (options->target_cov > 0 && options->method != MFSS_METHOD_GUIDED) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "only the guided method can stop at a target COV");
    }
    if ((options->cost_budget > 0 || options->convergence_index > 0) &&
        !mf_has_control_variate(options)) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "only MFSS and MFMC take a cost budget or a convergence index");
    }
    size_t least = least_budget(options, strata);
    if (options->budget < least) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "a budget of %zu runs is too small: this method needs %zu for %zu strata",
                       options->budget, least, strata);
    }
    return MFSS_OK;
}

mfss_status mf_give_phase_one_samples(mf_options *options, size_t count) {
    MF_TRY(mf_check_count("the count of Phase-I samples", count, 100, MF_MAX_SAMPLES));
    options->phase_one_samples = count;
    options->given[MF_SET_PHASE_ONE_SAMPLES] = true;
    return MFSS_OK;
}

mfss_status mf_give_strata(mf_options *options, size_t count, mfss_bounds_rule rule) {
    MF_TRY(mf_set_strata(&options->strata, count, rule));
    options->given[MF_SET_STRATA] = true;
    return MFSS_OK;
}

mfss_status mf_give_bounds(mf_options *options, const double *bounds, size_t count) {
    MF_TRY(mf_set_bounds(&options->strata, bounds, count));
    options->given[MF_SET_STRATA] = true;
    return MFSS_OK;
}

mfss_status mf_give_rarest(mf_options *options, double probability) {
    MF_TRY(mf_set_rarest(&options->strata, probability));
    options->given[MF_SET_RAREST] = true;
    return MFSS_OK;
}

mfss_status mf_give_wave_size(mf_options *options, size_t runs) {
    MF_TRY(mf_check_count("the runs in a wave", runs, 0, MF_MAX_BUDGET));
    options->wave_size = runs;
    options->given[MF_SET_WAVE_SIZE] = true;
    return MFSS_OK;
}

mfss_status mf_give_pool_size(mf_options *options, size_t samples) {
    MF_TRY(mf_check_count("the samples in a pool", samples, 0, MF_MAX_SAMPLES));
    options->pool_size = samples;
    options->given[MF_SET_POOL_SIZE] = true;
    return MFSS_OK;
}

mfss_status mf_give_training_runs(mf_options *options, size_t initial, size_t added) {
    MF_TRY(mf_check_count("initial", initial, 1, MF_MAX_BUDGET));
    MF_TRY(mf_check_count("added", added, 1, MF_MAX_BUDGET));
    options->initial_runs = initial;
    options->added_runs = added;
    options->given[MF_SET_TRAINING_RUNS] = true;
    return MFSS_OK;
}

mfss_status mf_give_training_target(mf_options *options, size_t folds, double correlation,
                                    double cov) {
    MF_TRY(mf_check_count("folds", folds, 1, MF_MAX_FOLDS));
    MF_TRY(mf_check_range("correlation", correlation, 0, 1));
    MF_TRY(mf_check_positive("cov", cov));
    options->folds = folds;
    options->target_correlation = correlation;
    options->target_correlation_cov = cov;
    options->given[MF_SET_TRAINING_TARGET] = true;
    return MFSS_OK;
}

mfss_status mf_give_training_share(mf_options *options, double share) {
    MF_TRY(mf_check_fraction("share", share));
    options->training_share = share;
    options->given[MF_SET_TRAINING_SHARE] = true;
    return MFSS_OK;
}

mfss_status mf_give_cost_ratio(mf_options *options, double ratio) {
    MF_TRY(mf_check_range("the cost ratio", ratio, 1, 1e15));
    options->cost_ratio = ratio;
    options->given[MF_SET_COST_RATIO] = true;
    return MFSS_OK;
}

mfss_status mf_give_effort(mf_options *options, double effort) {
    MF_TRY(mf_check_range("effort", effort, 0.1, 1000));
    options->lineup.effort = effort;
    options->given[MF_SET_EFFORT] = true;
    return MFSS_OK;
}
