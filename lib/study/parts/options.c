#include "study/parts/options.h"

unsigned mf_left_to_study(const mf_options *options) {
    const bool *given = options->given;
    if (options->has_stored_freedom) {
        return options->freedom;
    }
    if (options->method != MFSS_METHOD_GUIDED || options->strata.has_bounds ||
        mf_lineup_is_variable_alone(&options->lineup)) {
        return 0;
    }
    return MF_CHOOSES_VARIABLE | (given[MF_SET_phase_one_samples] ? 0 : MF_CHOOSES_SAMPLES) |
           (given[MF_SET_strata] ? 0 : MF_CHOOSES_STRATA) |
           (given[MF_SET_rarest_stratum] ? 0 : MF_CHOOSES_RAREST);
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
    if (options->method == MFSS_METHOD_MFSS && !options->given[MF_SET_strata]) {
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
    if (options->failure_policy == MFSS_FAILURE_UNKNOWN && options->method != MFSS_METHOD_GUIDED) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "only the guided method can take a failed run as unknown");
    }
    if (options->overlap && options->method != MFSS_METHOD_GUIDED) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "only the guided method can overlap its waves");
    }
    if (options->convergence_index > 0 && !mf_has_control_variate(options)) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "only MFSS and MFMC take a convergence index");
    }
    if (options->cost_budget > 0 && !mf_has_control_variate(options) &&
        options->method != MFSS_METHOD_GUIDED) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "only MFSS and MFMC, and the guided method, take a cost budget");
    }
    size_t least = least_budget(options, strata);
    if (options->budget < least) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "a budget of %zu runs is too small: this method needs %zu for %zu strata",
                       options->budget, least, strata);
    }
    return MFSS_OK;
}
