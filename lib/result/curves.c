/* A result's answers at any level: exceedance curves, and their inverse. */
#include "result/levels.h"

enum { PROBABILITY, LOW, HIGH };
/* A gap this many times the span of all the levels before it is a jump, and ends a curve. */
static const double JUMP = 5;

mfss_status mfss_result_exceedance(const mfss_result *result, size_t limit, double level,
                                   double confidence, double *probability, double *low,
                                   double *high) {
    double value;
    MF_TRY(mfss_result_curve(result, limit, MFSS_CURVE_ESTIMATE, confidence, &level, &value, low,
                             high, 1));
    MF_OUTPUT(probability, value);
    return MFSS_OK;
}

mfss_status mfss_result_curve_levels(const mfss_result *result, size_t limit, double *levels,
                                     size_t length) {
    MF_TRY(mf_check_quantity(result, limit));
    MF_REQUIRE(levels);
    MF_TRY(mf_check_count("length", length, 2, 1000000));
    const mf_answer *answer = &result->answers[limit];
    mf_explored seen;
    MF_TRY(mf_explore_levels(result, limit, &seen));
    double range[2] = {seen.levels[1], seen.levels[1]};
    for (size_t n = 2; n + 1 < seen.count; n++) {
        bool needed = answer->is_collapse ? 2 * n < seen.count : range[1] < answer->aim.threshold;
        if (!needed && range[1] > range[0] &&
            seen.levels[n] - range[1] > JUMP * (range[1] - range[0])) {
            break;
        }
        range[1] = seen.levels[n];
    }
    mf_free(seen.levels);
    mf_widen_levels(&range[0], &range[1]);
    double first = answer->sign * range[answer->sign < 0],
           last = answer->sign * range[answer->sign > 0];
    for (size_t n = 0; n < length; n++) {
        double part = (double)n / (double)(length - 1);
        levels[n] = (1 - part) * first + part * last;
    }
    return MFSS_OK;
}

/* Walks outwards from the threshold, where the estimate is surest, and allows no turning back. */
static void make_monotone(double *values, size_t length, size_t from, bool falling) {
    for (size_t n = from + 1; n < length; n++) {
        values[n] = falling ? fmin(values[n], values[n - 1]) : fmax(values[n], values[n - 1]);
    }
    for (size_t n = from; n > 0; n--) {
        values[n - 1] = falling ? fmax(values[n - 1], values[n]) : fmin(values[n - 1], values[n]);
    }
}

static bool has_low_fidelity_curve(const mf_view *view) {
    for (size_t w = view->first_wave; w < view->waves; w++) {
        if (view->evidence->waves[w]->plan.models) {
            return true;
        }
    }
    return !view->waves && view->evidence->has_control && view->tallies[0].predicted;
}

static mfss_status check_levels(const double *levels, size_t length) {
    MF_REQUIRE(levels);
    MF_TRY(mf_check_count("length", length, 1, 1000000));
    MF_TRY(mf_check_all_finite("levels", levels, length));
    for (size_t n = 1; n < length; n++) {
        if (levels[n] < levels[n - 1]) {
            return mf_fail(MFSS_ERROR_ARGUMENT, "levels[%zu] is %g, after %g; they must increase",
                           n, levels[n], levels[n - 1]);
        }
    }
    return MFSS_OK;
}

static void trace(const mf_view *view, const mf_answer *answer, mfss_curve curve, double confidence,
                  const double *levels, double *const outputs[3], size_t length) {
    size_t nearest = 0;
    for (size_t n = 0; n < length; n++) {
        mf_question question = {
            .level = answer->sign * levels[n], .bandwidth = answer->aim.bandwidth, .curve = curve};
        double point[3];
        mf_answer_at(view, question, outputs[LOW] || outputs[HIGH] ? confidence : 0, point);
        for (int o = 0; o < 3; o++) {
            if (outputs[o]) {
                outputs[o][n] = point[o];
            }
        }
        if (fabs(levels[n] - answer->sign * answer->aim.threshold) <
            fabs(levels[nearest] - answer->sign * answer->aim.threshold)) {
            nearest = n;
        }
    }
    make_monotone(outputs[PROBABILITY], length, nearest, answer->sign > 0);
    /* Each interval stands by itself, and only widens to hold the curve. */
    for (size_t n = 0; n < length; n++) {
        if (outputs[LOW] && outputs[LOW][n] > outputs[PROBABILITY][n]) {
            outputs[LOW][n] = outputs[PROBABILITY][n];
        }
        if (outputs[HIGH] && outputs[HIGH][n] < outputs[PROBABILITY][n]) {
            outputs[HIGH][n] = outputs[PROBABILITY][n];
        }
    }
}

mfss_status mfss_result_curve(const mfss_result *result, size_t limit, mfss_curve curve,
                              double confidence, const double *levels, double *probabilities,
                              double *low, double *high, size_t length) {
    MF_TRY(mf_check_quantity(result, limit));
    MF_REQUIRE(probabilities);
    MF_TRY(mf_check_count("curve", curve, MFSS_CURVE_ESTIMATE, MFSS_CURVE_LOW_FIDELITY));
    MF_TRY(mf_check_fraction("confidence", confidence));
    MF_TRY(check_levels(levels, length));
    mf_view view;
    mfss_status status = mf_open_answer(result, limit, &view);
    if (status == MFSS_OK && curve == MFSS_CURVE_LOW_FIDELITY && !has_low_fidelity_curve(&view)) {
        status = mf_fail(MFSS_ERROR_STATE, "this study had no low-fidelity model of the response");
    }
    if (status == MFSS_OK) {
        trace(&view, &result->answers[limit], curve, confidence, levels,
              (double *const[3]){probabilities, low, high}, length);
    }
    mf_view_close(&view);
    return status;
}

static mfss_status give_level(const mfss_result *result, size_t limit, double probability,
                              double event_rate, double confidence, double *const outputs[3]) {
    MF_TRY(mf_check_quantity(result, limit));
    MF_TRY(mf_check_fraction("probability", probability));
    MF_TRY(mf_check_fraction("confidence", confidence));
    double levels[3], sign = result->answers[limit].sign;
    mf_view view;
    mfss_status status = mf_open_answer(result, limit, &view);
    if (status == MFSS_OK) {
        status = mf_find_level(result, &view, probability, event_rate, confidence, levels);
    }
    mf_view_close(&view);
    MF_TRY(status);
    MF_OUTPUT(outputs[PROBABILITY], sign * levels[PROBABILITY]);
    MF_OUTPUT(outputs[LOW], sign * levels[sign > 0 ? LOW : HIGH]);
    MF_OUTPUT(outputs[HIGH], sign * levels[sign > 0 ? HIGH : LOW]);
    return MFSS_OK;
}

mfss_status mfss_result_level(const mfss_result *result, size_t limit, double probability,
                              double confidence, double *level, double *low, double *high) {
    return give_level(result, limit, probability, 0, confidence, (double *[]){level, low, high});
}

mfss_status mfss_result_level_at_rate(const mfss_result *result, size_t limit, double rate,
                                      double confidence, double *level, double *low, double *high) {
    MF_REQUIRE(result);
    MF_TRY(mf_check_positive("rate", rate));
    double events = result->factors.event_rate;
    if (!(events > 0)) {
        return mf_fail(MFSS_ERROR_STATE,
                       "the problem has no hazard, so it has no annual rates; ask "
                       "for the level of a probability instead");
    }
    if (rate >= events) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "the rate is %g, but the hazard has only %g events a year; give a rate and "
                       "not a return period",
                       rate, events);
    }
    return give_level(result, limit, rate / events, events, confidence,
                      (double *[]){level, low, high});
}
