/* A result's answers at any level: exceedance curves, and their inverse. */
#include "result/result.h"

enum { PROBABILITY, LOW, HIGH };

/* The probability and its interval at a severity. */
static void answer_at(const mf_view *view, mf_question question, double confidence,
                      double point[3]) {
    mf_estimate estimate;
    mf_view_estimate(view, question, &estimate);
    point[PROBABILITY] = estimate.probability;
    point[LOW] = point[HIGH] = NAN;
    if (question.curve != MFSS_CURVE_LOW_FIDELITY && confidence > 0) {
        mf_view_interval(view, &estimate, confidence, point + LOW);
    }
}

mfss_status mfss_result_exceedance(const mfss_result *result, size_t limit, double level,
                                   double confidence, double *probability, double *low,
                                   double *high) {
    double value;
    MF_TRY(mfss_result_curve(result, limit, MFSS_CURVE_ESTIMATE, confidence, &level, &value, low,
                             high, 1));
    MF_OUTPUT(probability, value);
    return MFSS_OK;
}

/* The severities that the solved runs and the threshold span. */
static void explored_range(const mfss_result *result, size_t limit, double range[2]) {
    const mf_evidence *evidence = &result->evidence;
    range[0] = range[1] = mf_threshold_question(&result->answers[limit]).level;
    for (size_t r = 0; r < evidence->run_count; r++) {
        if (evidence->runs[r].state == MF_RUN_SOLVED) {
            range[0] = fmin(range[0], evidence->severity[r * evidence->limits + limit]);
            range[1] = fmax(range[1], evidence->severity[r * evidence->limits + limit]);
        }
    }
    double margin = 1e-6 * fmax(fabs(range[0]), fabs(range[1])) + 1e-3 * (range[1] - range[0]);
    range[0] -= margin > 0 ? margin : 1;
    range[1] += margin > 0 ? margin : 1;
}

mfss_status mfss_result_curve_levels(const mfss_result *result, size_t limit, double *levels,
                                     size_t length) {
    MF_TRY(mf_check_limit(result, limit));
    MF_REQUIRE(levels);
    MF_TRY(mf_check_count("length", length, 2, 1000000));
    double range[2], sign = result->answers[limit].sign;
    explored_range(result, limit, range);
    double first = sign * range[sign < 0], last = sign * range[sign > 0];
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
    for (size_t w = 0; w < view->waves; w++) {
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
            .level = answer->sign * levels[n], .bandwidth = answer->bandwidth, .curve = curve};
        double point[3];
        answer_at(view, question, outputs[LOW] || outputs[HIGH] ? confidence : 0, point);
        for (int o = 0; o < 3; o++) {
            if (outputs[o]) {
                outputs[o][n] = point[o];
            }
        }
        if (fabs(levels[n] - answer->threshold) < fabs(levels[nearest] - answer->threshold)) {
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
    MF_TRY(mf_check_limit(result, limit));
    MF_REQUIRE(probabilities);
    MF_TRY(mf_check_count("curve", curve, MFSS_CURVE_ESTIMATE, MFSS_CURVE_LOW_FIDELITY));
    MF_TRY(mf_check_fraction("confidence", confidence));
    MF_TRY(check_levels(levels, length));
    mf_view view;
    mfss_status status = mf_view_open(&result->evidence, limit, &view);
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

/* The severity between `from` and `to` at which one of the three outputs passes the probability;
   infinite if it does not. */
static double crossing(const mf_view *view, mf_question question, double confidence, int output,
                       double probability, double from, double to) {
    double ends[2] = {from, to}, point[3];
    confidence = output == PROBABILITY ? 0 : confidence;
    for (int end = 0; end < 2; end++) {
        question.level = ends[end];
        answer_at(view, question, confidence, point);
        if ((point[output] > probability) == end) {
            return end ? INFINITY : -INFINITY;
        }
    }
    for (int halving = 0; halving < 32; halving++) {
        question.level = (ends[0] + ends[1]) / 2;
        answer_at(view, question, confidence, point);
        ends[point[output] <= probability] = question.level;
    }
    return ends[1];
}

static mfss_status invert(const mfss_result *result, const mf_view *view, double probability,
                          double confidence, double levels[3]) {
    mf_question question = mf_threshold_question(&result->answers[view->limit]);
    double range[2];
    explored_range(result, view->limit, range);
    double level =
        crossing(view, question, confidence, PROBABILITY, probability, range[0], range[1]);
    question.level = level;
    mf_estimate beyond;
    mf_view_estimate(view, question, &beyond);
    if (!isfinite(level) || beyond.probability == 0) {
        return mf_fail(MFSS_ERROR_NUMERICAL,
                       "the runs do not reach a level whose probability is %g; aim a study at it",
                       probability);
    }
    levels[PROBABILITY] = level;
    levels[LOW] =
        fmin(crossing(view, question, confidence, LOW, probability, range[0], level), level);
    levels[HIGH] =
        fmax(crossing(view, question, confidence, HIGH, probability, level, range[1]), level);
    return MFSS_OK;
}

mfss_status mfss_result_level(const mfss_result *result, size_t limit, double probability,
                              double confidence, double *level, double *low, double *high) {
    MF_TRY(mf_check_limit(result, limit));
    MF_TRY(mf_check_fraction("probability", probability));
    MF_TRY(mf_check_fraction("confidence", confidence));
    double levels[3], sign = result->answers[limit].sign;
    mf_view view;
    mfss_status status = mf_view_open(&result->evidence, limit, &view);
    if (status == MFSS_OK) {
        status = invert(result, &view, probability, confidence, levels);
    }
    mf_view_close(&view);
    MF_TRY(status);
    MF_OUTPUT(level, sign * levels[PROBABILITY]);
    MF_OUTPUT(low, sign * levels[sign > 0 ? LOW : HIGH]);
    MF_OUTPUT(high, sign * levels[sign > 0 ? HIGH : LOW]);
    return MFSS_OK;
}
