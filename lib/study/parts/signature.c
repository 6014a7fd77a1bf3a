#include "study/parts/signature.h"

enum { INPUTS, LOAD, VARIABLE, PARTS };
/* Loose enough for single precision on another processor. */
static const double TOLERANCE = 1e-4;

/* Uneven weights, so that a change of order shows too. Study files depend on them. */
static double magnitude(const double *values, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += fabs(values[i]) * (double)(1 + i % 7) + 0.5 * values[i];
    }
    return sum;
}

static mfss_status take(const mfss_problem *problem, const mf_options *options,
                        double signature[PARTS]) {
    mfss_sample *sample;
    MF_TRY(
        mf_make_sample(&(mf_evidence){0}, NULL, problem, options->seed, (mfss_sample){0}, &sample));
    signature[INPUTS] = magnitude(sample->inputs, problem->input_count);
    signature[LOAD] = magnitude(sample->load, mf_shape_length(problem->load_shape));
    mfss_sample_destroy(sample);
    signature[VARIABLE] = NAN;
    if (problem->variable.call && mf_has_phase_one(options)) {
        double values[2];
        MF_TRY(mf_problem_check_variable(problem));
        MF_TRY(mf_plain_values(problem, options->seed, 0, 2, (mf_concurrency){1, 1}, values));
        signature[VARIABLE] = magnitude(values, 2);
    }
    return MFSS_OK;
}

mfss_status mf_signature_save(const mfss_problem *problem, const mf_options *options,
                              mf_store *store) {
    double signature[PARTS];
    MF_TRY(take(problem, options, signature));
    mf_writer writer = {0};
    mf_put_doubles(&writer, signature, PARTS);
    return mf_store_put(store, "signature", 0, &writer);
}

static mfss_status get_signature(mf_reader *reader, void *signature) {
    mf_get(reader, signature, PARTS, sizeof(double));
    return mf_reader_finish(reader);
}

mfss_status mf_signature_check(const mfss_problem *problem, const mf_options *options,
                               mf_store *store) {
    static const char *const parts[] = {"inputs have", "load has", "stratification variable has"};
    double signature[PARTS], stored[PARTS];
    MF_TRY(take(problem, options, signature));
    MF_TRY(mf_store_get(store, "signature", 0, get_signature, stored));
    for (int part = 0; part < PARTS; part++) {
        if (fabs(signature[part] - stored[part]) > TOLERANCE * signature[part]) {
            return mf_fail(MFSS_ERROR_MISMATCH,
                           "the study file %s is from a different problem: the %s changed",
                           options->path, parts[part]);
        }
    }
    return MFSS_OK;
}
