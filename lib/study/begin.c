/* Checking that the settings fit the problem, and making the study. */
#include "study/study.h"

void mf_study_destroy(mf_study *study) {
    if (!study) {
        return;
    }
    mf_store_close(study->store);
    mf_free(study->values);
    mf_strata_destroy(study->strata);
    mf_evidence_free(&study->evidence);
    mf_free(study->run_of_sample);
    for (size_t r = 0; r < study->kept_capacity; r++) {
        mf_record_destroy(study->kept[r].record);
    }
    mf_free(study->kept);
    mf_free(study->first_probe);
    mfss_surrogate_destroy(study->untrained);
    mfss_surrogate_destroy(study->trained);
    for (size_t f = 0; f < MF_MAX_FOLDS; f++) {
        mfss_surrogate_destroy(study->folds[f]);
    }
    mf_free(study->rounds);
    mf_free(study);
}

mf_strata_settings mf_strata_settings_of(const mf_options *options) {
    mf_strata_settings settings = options->strata;
    if (options->method == MFSS_METHOD_MFSS && !options->strata_were_set) {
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

static mfss_status choose_low_fidelity(mf_study *study) {
    const mfss_problem *problem = study->problem;
    const mf_options *options = study->options;
    bool dynamic = problem->load_shape.steps > 1 && problem->response_shape.steps > 1;
    study->kind = options->low_fidelity;
    if (options->method != MFSS_METHOD_GUIDED && !mf_has_control_variate(options)) {
        study->kind = MFSS_LOW_FIDELITY_VARIABLE;
    } else if (study->kind == MFSS_LOW_FIDELITY_AUTO) {
        study->kind = problem->cheap_model.call ? MFSS_LOW_FIDELITY_CALLER
                      : dynamic                 ? MFSS_LOW_FIDELITY_SURROGATE
                                                : MFSS_LOW_FIDELITY_VARIABLE;
    }
    if (mf_uses_surrogate(study) && !dynamic) {
        return mf_fail(MFSS_ERROR_STATE,
                       "the surrogate needs a load and a response, each of more than one step");
    }
    if (mf_uses_cheap_model(study) && !problem->cheap_model.call) {
        return mf_fail(MFSS_ERROR_STATE, "the problem has no low-fidelity model; call "
                                         "mfss_problem_set_low_fidelity");
    }
    if (study->kind == MFSS_LOW_FIDELITY_VARIABLE && mf_has_control_variate(options)) {
        MF_TRY(mf_problem_check_variable(problem));
    }
    return MFSS_OK;
}

/* The surrogate is asked only for the combinations of channels that the limits look at. */
static mfss_status spawn_with_probes(mf_study *study, const mfss_surrogate *settings) {
    const mfss_problem *problem = study->problem;
    size_t limits = problem->limit_count, channels = problem->response_shape.channels;
    if (!(study->first_probe = mf_alloc(limits + 1, sizeof(size_t)))) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t i = 0; i < limits; i++) {
        study->first_probe[i + 1] = study->first_probe[i] + problem->limits[i].rows;
    }
    double *probes = mf_alloc(study->first_probe[limits] * channels, sizeof *probes);
    if (!probes) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t i = 0; i < limits; i++) {
        const mf_limit *limit = &problem->limits[i];
        for (const mf_term *term = limit->terms; term < limit->terms + limit->term_count; term++) {
            probes[(study->first_probe[i] + term->row) * channels + term->channel] = term->weight;
        }
    }
    mfss_status status =
        mf_surrogate_spawn(settings, study->options->seed, problem->parameter_count,
                           study->kind == MFSS_LOW_FIDELITY_CORRECTED, study->first_probe[limits],
                           probes, &study->untrained);
    mf_free(probes);
    return status;
}

static mfss_status make_untrained_surrogate(mf_study *study) {
    if (study->options->surrogate) {
        return spawn_with_probes(study, study->options->surrogate);
    }
    mf_shape load = study->problem->load_shape, response = study->problem->response_shape;
    mfss_surrogate *defaults;
    MF_TRY(mfss_surrogate_create(load.channels, load.steps, load.dt, response.channels,
                                 response.steps, response.dt, &defaults));
    mfss_status status = spawn_with_probes(study, defaults);
    mfss_surrogate_destroy(defaults);
    return status;
}

static mfss_status set_up(mf_study *study) {
    MF_TRY(choose_low_fidelity(study));
    if (mf_uses_surrogate(study)) {
        MF_TRY(make_untrained_surrogate(study));
    }
    if (!mf_has_phase_one(study->options)) {
        MF_TRY(mf_evidence_set_population(&study->evidence, NULL));
    }
    return study->options->path ? mf_open_study_file(study) : MFSS_OK;
}

mfss_status mf_begin(mfss_estimator *estimator) {
    MF_TRY(mf_check_budget(&estimator->options, estimator->options.strata.count));
    if (estimator->study) {
        return MFSS_OK;
    }
    mf_study *study = mf_alloc(1, sizeof *study);
    if (!study) {
        return MFSS_ERROR_MEMORY;
    }
    study->problem = estimator->problem;
    study->options = &estimator->options;
    study->evidence.limits = estimator->problem->limit_count;
    mfss_status status = set_up(study);
    if (status != MFSS_OK) {
        mf_study_destroy(study);
        return status;
    }
    estimator->study = study;
    return MFSS_OK;
}
