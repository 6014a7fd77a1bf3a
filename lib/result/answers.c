/* A result's answers at the limits' own thresholds. */
#include <string.h>

#include "result/result.h"

size_t mfss_result_limit_count(const mfss_result *result) {
    return result ? result->limit_count : 0;
}

mfss_status mfss_result_limit(const mfss_result *result, size_t limit, const char **name,
                              double *threshold) {
    MF_REQUIRE(result);
    MF_TRY(mf_check_index("limit", limit, result->limit_count));
    MF_OUTPUT(name, result->answers[limit].name);
    const mf_answer *answer = &result->answers[limit];
    MF_OUTPUT(threshold, answer->is_collapse ? INFINITY : answer->sign * answer->aim.threshold);
    return MFSS_OK;
}

mfss_status mfss_result_limit_labels(const mfss_result *result, size_t limit, const char **unit,
                                     double *target_rate) {
    MF_REQUIRE(result);
    MF_TRY(mf_check_index("limit", limit, result->limit_count));
    MF_OUTPUT(unit, result->answers[limit].unit);
    MF_OUTPUT(target_rate, result->answers[limit].target_rate);
    return MFSS_OK;
}

mfss_status mfss_result_probability(const mfss_result *result, size_t limit, double *probability) {
    MF_TRY(mf_check_limit(result, limit));
    MF_REQUIRE(probability);
    *probability = result->answers[limit].estimate.probability;
    return MFSS_OK;
}

mfss_status mfss_result_cov(const mfss_result *result, size_t limit, double *cov) {
    MF_TRY(mf_check_limit(result, limit));
    MF_REQUIRE(cov);
    *cov = mf_estimate_cov(&result->answers[limit].estimate);
    return MFSS_OK;
}

mfss_status mfss_result_interval(const mfss_result *result, size_t limit, double confidence,
                                 double *low, double *high) {
    MF_TRY(mf_check_limit(result, limit));
    const mf_answer *answer = &result->answers[limit];
    return mfss_result_exceedance(result, limit, answer->sign * answer->aim.threshold, confidence,
                                  NULL, low, high);
}

mfss_status mfss_result_missed(const mfss_result *result, size_t limit, double confidence,
                               double *probability, const char **assumption) {
    MF_TRY(mf_check_limit(result, limit));
    MF_TRY(mf_deviations_for(confidence, &(double){0}));
    const mf_evidence *evidence = &result->evidence;
    bool has_wide_runs = false;
    for (size_t w = 0; w < evidence->wave_count; w++) {
        has_wide_runs |= evidence->waves[w]->plan.wide_runs > 0;
    }
    MF_OUTPUT(probability,
              mf_missed_probability(evidence, limit, result->answers[limit].aim.threshold,
                                    1 - confidence));
    MF_OUTPUT(
        assumption,
        has_wide_runs
            ? "it goes on failing further out from the median, beyond a boundary that is flat "
              "or curves around the safe side; an island of failure could be likelier"
            : "it is at least as likely among the samples that were run as among all samples");
    return MFSS_OK;
}

static double ratio_or_nan(double numerator, double denominator) {
    return numerator > 0 && denominator > 0 ? numerator / denominator : NAN;
}

/* Stratified sampling would have the same strata, so their variance is left out of both. */
static double equivalent_stratified_runs(const mfss_result *result, const mf_estimate *estimate) {
    const mf_evidence *evidence = &result->evidence;
    double variance = estimate->nominal_variance;
    if (!evidence->has_control) {
        variance -= estimate->strata_variance;
    }
    return evidence->partition.covariance ? ratio_or_nan((double)evidence->partition.count *
                                                             estimate->equal_allocation_variance,
                                                         variance)
                                          : NAN;
}

mfss_status mfss_result_figure(const mfss_result *result, size_t limit, mfss_figure figure,
                               double *value) {
    MF_TRY(mf_check_limit(result, limit));
    MF_REQUIRE(value);
    const mf_answer *answer = &result->answers[limit];
    const mf_estimate *estimate = &answer->estimate;
    double stratified = equivalent_stratified_runs(result, estimate);
    double cost =
        (double)result->finished_count + (double)result->low_fidelity_runs / result->cost_ratio;
    const double figures[] = {
        [MFSS_FIGURE_RAW_PROBABILITY] = estimate->raw,
        [MFSS_FIGURE_VARIANCE] = estimate->variance,
        [MFSS_FIGURE_PHASE_ONE_VARIANCE] = estimate->phase_one_variance,
        [MFSS_FIGURE_POOL_VARIANCE] = estimate->pool_variance,
        [MFSS_FIGURE_NOMINAL_VARIANCE] = estimate->nominal_variance,
        [MFSS_FIGURE_PROBABILITY_IF_FAILED_RUNS_SAFE] = answer->if_failures_safe,
        [MFSS_FIGURE_EXCEEDING_RUNS] = (double)estimate->exceeding,
        [MFSS_FIGURE_EQUIVALENT_PLAIN_RUNS] = ratio_or_nan(
            estimate->probability * (1 - estimate->probability), estimate->nominal_variance),
        [MFSS_FIGURE_EQUIVALENT_STRATIFIED_RUNS] = stratified,
        [MFSS_FIGURE_SPEED_UP] = stratified / cost,
        [MFSS_FIGURE_PROBABILITY_IF_FAILED_RUNS_EXCEED] = answer->if_failures_exceed};
    MF_TRY(mf_check_index("figure", figure, sizeof figures / sizeof *figures));
    bool rough = result->evidence.wave_count && mf_estimate_cov(estimate) > MF_ROUGH_COV;
    bool compares = figure >= MFSS_FIGURE_EQUIVALENT_PLAIN_RUNS && figure <= MFSS_FIGURE_SPEED_UP;
    *value = rough && compares ? NAN : figures[figure];
    return MFSS_OK;
}

mfss_status mfss_result_stratum_parts(const mfss_result *result, size_t limit, double *parts,
                                      size_t length) {
    MF_TRY(mf_check_limit(result, limit));
    MF_REQUIRE(parts);
    MF_TRY(mf_check_length("parts", length, result->evidence.partition.count));
    memcpy(parts, result->answers[limit].estimate.parts, length * sizeof *parts);
    return MFSS_OK;
}

mfss_status mfss_result_checkpoint(const mfss_result *result, size_t limit, size_t checkpoint,
                                   size_t *runs, double *probability, double *cov) {
    MF_TRY(mf_check_limit(result, limit));
    size_t count = mfss_result_count(result, MFSS_COUNT_CHECKPOINTS);
    MF_TRY(mf_check_index("checkpoint", checkpoint, count));
    mf_question question = mf_question_of(result->answers[limit].aim);
    question.steps_back = result->steps - (checkpoint + 1) * result->steps / count;
    mf_view view;
    mfss_status status = mf_open_answer(result, limit, &view);
    if (status == MFSS_OK) {
        mf_estimate estimate;
        mf_view_estimate(&view, question, &estimate);
        MF_OUTPUT(runs, estimate.runs);
        MF_OUTPUT(probability, estimate.probability);
        MF_OUTPUT(cov, mf_estimate_cov(&estimate));
    }
    mf_view_close(&view);
    return status;
}
