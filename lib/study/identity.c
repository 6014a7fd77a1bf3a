/* What makes a study this study. Study files depend on these names and on the values' form. */
#include <inttypes.h>

#include "core/text.h"
#include "study/study.h"

static void describe_shape(mf_notes *identity, const char *name, mf_shape shape) {
    mf_note_add(identity, name, "channels %zu, steps %zu, dt %s", shape.channels, shape.steps,
                mf_number(shape.dt).text);
}

static void add_written(mf_notes *identity, const char *name, mf_writer *text) {
    identity->failed |= text->failed;
    mf_note_add(identity, name, "%.*s", (int)text->size,
                text->data ? (const char *)text->data : "");
    mf_writer_free(text);
}

static void describe_strata(const mf_options *options, mf_notes *identity) {
    static const char *const rules[] = {"geometric", "equal", "equal squared"};
    mf_strata_settings strata = mf_strata_settings_of(options);
    mf_writer text = {0};
    mf_put_text(&text, "%zu, %s", strata.count, strata.has_bounds ? "bounds" : rules[strata.rule]);
    for (size_t k = 0; strata.has_bounds && k + 1 < strata.count; k++) {
        mf_put_text(&text, " %s", mf_number(strata.bounds[k]).text);
    }
    add_written(identity, "strata", &text);
    if (mf_has_phase_one(options)) {
        mf_note_add(identity, "rarest stratum", "%s", mf_number(strata.rarest).text);
        mf_note_add(identity, "Phase-I samples", "%zu", options->phase_one_samples);
    }
}

static void describe_training(const mf_options *options, mf_notes *identity) {
    mf_note_add(identity, "training runs", "%zu, then %zu a round, %s", options->initial_runs,
                options->added_runs, options->stratified_training ? "stratified" : "plain");
    mf_note_add(identity, "training target", "%s with a COV of %s over %zu folds",
                mf_number(options->target_correlation).text,
                mf_number(options->target_correlation_cov).text, options->folds);
    mf_note_add(identity, "training share", "%s", mf_number(options->training_share).text);
    mf_note_add(identity, "cost ratio", "%s", mf_number(options->cost_ratio).text);
}

void mf_describe_identity(const mf_study *study, mf_notes *identity) {
    static const char *const methods[] = {"guided", "mc", "mfmc", "gss", "gss-equal", "mfss"};
    static const char *const kinds[] = {"", "variable", "surrogate", "caller", "corrected"};
    const mfss_problem *problem = study->problem;
    const mf_options *options = study->options;
    mf_note_add(identity, "method", "%s", methods[options->method]);
    mf_note_add(identity, "seed", "%" PRIu64, options->seed);
    mf_note_add(identity, "model tag", "%s", options->tag ? options->tag : "");
    mf_note_add(identity, "inputs", "%zu, fingerprint %016" PRIx64, problem->input_count,
                mf_inputs_fingerprint(problem));
    describe_shape(identity, "load", problem->load_shape);
    const mf_shared *load = problem->load.shared, *variable = problem->variable.shared;
    mf_note_add(identity, "ready-made load", "%" PRIx64, load ? load->fingerprint : 0);
    mf_note_add(identity, "ready-made variable", "%" PRIx64, variable ? variable->fingerprint : 0);
    describe_shape(identity, "response", problem->response_shape);
    mf_note_add(identity, "limit quantities", "%zu, fingerprint %016" PRIx64, problem->limit_count,
                mf_limits_fingerprint(problem));
    mf_note_add(identity, "low fidelity", "%s", kinds[study->kind]);
    if (mf_uses_surrogate(study)) {
        mf_writer text = {0};
        if (options->surrogate) {
            mf_surrogate_describe(options->surrogate, &text);
        } else {
            mf_put_text(&text, "default");
        }
        add_written(identity, "surrogate", &text);
    }
    if (options->method != MFSS_METHOD_MONTE_CARLO) {
        describe_strata(options, identity);
    }
    if (options->method == MFSS_METHOD_GUIDED) {
        mf_note_add(identity, "wave size", "%zu", options->wave_size);
        mf_note_add(identity, "pool size", "%zu", options->pool_size);
    } else if (mf_has_control_variate(options)) {
        describe_training(options, identity);
    }
}

/* Uneven weights, so that a change of order shows too. */
static double magnitude(const double *values, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += fabs(values[i]) * (double)(1 + i % 7) + 0.5 * values[i];
    }
    return sum;
}

mfss_status mf_take_signature(const mf_study *study, double signature[MF_SIGNATURE_PARTS]) {
    const mfss_problem *problem = study->problem;
    mfss_sample *sample;
    MF_TRY(mf_make_sample(study, 0, 0, 0, 0, &sample));
    signature[0] = magnitude(sample->inputs, problem->input_count);
    signature[1] = magnitude(sample->load, mf_shape_length(problem->load_shape));
    mfss_sample_destroy(sample);
    signature[2] = NAN;
    if (problem->variable.call && mf_has_phase_one(study->options)) {
        double values[2];
        MF_TRY(mf_problem_check_variable(problem));
        MF_TRY(
            mf_plain_values(problem, study->options->seed, 0, 2, (mf_concurrency){1, 1}, values));
        signature[2] = magnitude(values, 2);
    }
    return MFSS_OK;
}

mfss_status mf_check_signature(const mf_study *study, const double signature[MF_SIGNATURE_PARTS]) {
    static const char *const parts[] = {"inputs have", "load has", "stratification variable has"};
    for (int part = 0; part < MF_SIGNATURE_PARTS; part++) {
        /* Loose enough for single precision on another processor. */
        if (fabs(signature[part] - study->stage.signature[part]) > 1e-4 * signature[part]) {
            return mf_fail(MFSS_ERROR_MISMATCH,
                           "the study file %s is from a different problem: the %s changed",
                           study->options->path, parts[part]);
        }
    }
    return MFSS_OK;
}
