/* A result's answers in years, for a problem with a hazard. */
#include "core/normal.h"
#include "estimate/fragility.h"
#include "result/result.h"

mfss_status mfss_result_event_rate(const mfss_result *result, double *rate) {
    MF_REQUIRE(result);
    if (!(result->factors.event_rate > 0)) {
        return mf_fail(MFSS_ERROR_STATE,
                       "the problem has no hazard, so its probabilities are not annual rates; add "
                       "one with mfss_problem_add_hazard_input");
    }
    MF_OUTPUT(rate, result->factors.event_rate);
    return MFSS_OK;
}

mfss_status mfss_result_hazard_factor(const mfss_result *result, size_t *factor) {
    MF_TRY(mfss_result_event_rate(result, NULL));
    MF_OUTPUT(factor, 0);
    return MFSS_OK;
}

mfss_status mfss_result_rate_curve(const mfss_result *result, size_t limit, double confidence,
                                   const double *levels, double *rates, double *low, double *high,
                                   size_t length) {
    MF_TRY(mfss_result_event_rate(result, NULL));
    MF_TRY(mfss_result_curve(result, limit, MFSS_CURVE_ESTIMATE, confidence, levels, rates, low,
                             high, length));
    double *const outputs[] = {rates, low, high};
    for (size_t o = 0; o < 3; o++) {
        for (size_t n = 0; outputs[o] && n < length; n++) {
            outputs[o][n] *= result->factors.event_rate;
        }
    }
    return MFSS_OK;
}

/* A function of the rate, and its interval, whichever way the function runs. */
static mfss_status through(double (*function)(double rate, double years), double years,
                           const mfss_result *result, size_t limit, double confidence,
                           double *const outputs[3]) {
    MF_TRY(mf_check_limit(result, limit));
    MF_TRY(mf_check_positive("years", years));
    const mf_answer *answer = &result->answers[limit];
    double threshold = answer->sign * answer->aim.threshold, rate, ends[2];
    MF_TRY(mfss_result_rate_curve(result, limit, confidence, &threshold, &rate, &ends[0], &ends[1],
                                  1));
    MF_OUTPUT(outputs[0], function(rate, years));
    MF_OUTPUT(outputs[1], fmin(function(ends[0], years), function(ends[1], years)));
    MF_OUTPUT(outputs[2], fmax(function(ends[0], years), function(ends[1], years)));
    return MFSS_OK;
}

static double failures_in(double rate, double years) {
    return rate * years;
}

static double period_in(double rate, double years) {
    return 1 / (rate * years);
}

static double chance_in(double rate, double years) {
    return -expm1(-rate * years);
}

static double index_in(double rate, double years) {
    double chance = chance_in(rate, years);
    return chance == 0 ? INFINITY : chance == 1 ? -INFINITY : -mf_normal_quantile(chance);
}

mfss_status mfss_result_annual_rate(const mfss_result *result, size_t limit, double confidence,
                                    double *rate, double *low, double *high) {
    return through(failures_in, 1, result, limit, confidence, (double *[]){rate, low, high});
}

mfss_status mfss_result_return_period(const mfss_result *result, size_t limit, double confidence,
                                      double *years, double *low, double *high) {
    return through(period_in, 1, result, limit, confidence, (double *[]){years, low, high});
}

mfss_status mfss_result_probability_in(const mfss_result *result, size_t limit, double years,
                                       double confidence, double *probability, double *low,
                                       double *high) {
    return through(chance_in, years, result, limit, confidence,
                   (double *[]){probability, low, high});
}

mfss_status mfss_result_reliability_index(const mfss_result *result, size_t limit, double years,
                                          double confidence, double *index, double *low,
                                          double *high) {
    return through(index_in, years, result, limit, confidence, (double *[]){index, low, high});
}

static mfss_status fragility_part(const mfss_result *result, size_t limit,
                                  void (*interval)(const mf_fragility *, double, double[3]),
                                  double confidence, double *const outputs[3]) {
    const mf_histogram *histogram;
    double deviations, answer[3];
    mf_fragility fit;
    MF_TRY(mfss_result_event_rate(result, NULL));
    MF_TRY(mf_failures_along(result, limit, 0, &histogram));
    MF_TRY(mf_deviations_for(confidence, &deviations));
    if (!mf_fit_fragility(histogram, &fit)) {
        return mf_fail(MFSS_ERROR_NUMERICAL,
                       "no lognormal fragility fits \"%s\": its chance of failing does not rise "
                       "with a positive intensity, or rises where the hazard is flat and has next "
                       "to no events, or too few runs failed",
                       result->answers[limit].name);
    }
    interval(&fit, deviations, answer);
    for (int n = 0; n < 3; n++) {
        MF_OUTPUT(outputs[n], answer[n]);
    }
    return MFSS_OK;
}

mfss_status mfss_result_fragility_median(const mfss_result *result, size_t limit, double confidence,
                                         double *median, double *low, double *high) {
    return fragility_part(result, limit, mf_median_interval, confidence,
                          (double *[]){median, low, high});
}

mfss_status mfss_result_fragility_dispersion(const mfss_result *result, size_t limit,
                                             double confidence, double *dispersion, double *low,
                                             double *high) {
    return fragility_part(result, limit, mf_dispersion_interval, confidence,
                          (double *[]){dispersion, low, high});
}

static double share_below(const mf_histogram *histogram, double normal) {
    double sum = 0, position = mf_position_of(histogram->bins, normal);
    for (size_t b = 0; b < histogram->bins->count; b++) {
        sum += histogram->failing[b] * fmin(fmax(position - (double)b, 0), 1);
    }
    return fmin(fmax(sum / histogram->total, 0), 1);
}

mfss_status mfss_result_table_shares(const mfss_result *result, size_t limit, double *weakest,
                                     double *beyond) {
    MF_TRY(mfss_result_event_rate(result, NULL));
    MF_TRY(mf_check_limit(result, limit));
    const mf_histogram *histogram = mf_histogram_in(result, limit, 0);
    double share = result->factors.rate_beyond_table / result->factors.event_rate;
    double end = share < 1 ? -mf_normal_quantile(share) : -INFINITY;
    /* A table that starts flat has no weaker events than those of its first stretch. */
    bool starts_flat = result->factors.starts_flat;
    MF_OUTPUT(weakest, !histogram ? NAN : starts_flat ? 0 : share_below(histogram, 0));
    MF_OUTPUT(beyond, histogram ? 1 - share_below(histogram, end) : NAN);
    return MFSS_OK;
}
