/* How each cheap model did. */

#include "core/order.h"
#include "result/result.h"

/* The latest runs that a model predicted are those of its best fits, and were drawn near the
   thresholds. */
enum { RUNS_JUDGED = 100 };

mfss_status mfss_result_model(const mfss_result *result, size_t model, const char **name,
                              int *dropped) {
    MF_REQUIRE(result);
    MF_TRY(mf_check_index("model", model, result->model_count));
    MF_OUTPUT(name, result->model_names[model]);
    MF_OUTPUT(dropped, (int)(result->dropped_models >> model & 1));
    return MFSS_OK;
}

mfss_status mfss_result_model_calls(const mfss_result *result, size_t model, size_t *calls) {
    MF_TRY(mfss_result_model(result, model, NULL, NULL));
    MF_REQUIRE(calls);
    *calls = result->calls.models[model];
    return MFSS_OK;
}

static double rank_of(const double *values, size_t count, size_t at) {
    double rank = 0;
    for (size_t n = 0; n < count; n++) {
        rank += (values[n] < values[at]) + 0.5 * (values[n] == values[at]);
    }
    return rank;
}

static double weight_of(const mfss_result *result, size_t limit, size_t model) {
    const mf_evidence *evidence = &result->evidence;
    if (!evidence->wave_count || !mf_last_wave(evidence)->pool.count) {
        return NAN;
    }
    const mf_calibration *last = &mf_last_wave(evidence)->calibrations[limit];
    double weights[MF_MAX_MODELS], total = mf_model_weights(last, weights);
    return weights[model] / (total + fabs(last->slopes[MF_VARIABLE_SCORE]));
}

mfss_status mfss_result_model_skill(const mfss_result *result, size_t limit, size_t model,
                                    double *correlation, double *error, double *weight) {
    MF_TRY(mf_check_limit(result, limit));
    MF_TRY(mf_check_index("model", model, result->model_count));
    const mf_evidence *evidence = &result->evidence;
    double solved[RUNS_JUDGED], predicted[RUNS_JUDGED], errors[RUNS_JUDGED];
    size_t count = 0, finite = 0;
    for (size_t r = evidence->run_count; r-- > 0 && count < RUNS_JUDGED;) {
        solved[count] = evidence->severity[r * evidence->limits + limit];
        predicted[count] = mf_predicted(evidence, r, model, limit);
        if (mf_has_response(&evidence->runs[r]) && !isnan(predicted[count])) {
            errors[finite] = fabs(predicted[count] - solved[count]);
            finite += isfinite(solved[count++]) != 0;
        }
    }
    mf_moments ranks = {0};
    for (size_t n = 0; n < count; n++) {
        mf_moments_add(&ranks, rank_of(solved, count, n), rank_of(predicted, count, n));
    }
    mf_sort(errors, finite);
    MF_OUTPUT(correlation, mf_moments_correlation(&ranks));
    MF_OUTPUT(error, finite ? errors[finite / 2] : NAN);
    MF_OUTPUT(weight, weight_of(result, limit, model));
    return MFSS_OK;
}
