/* A result's answers at any level: exceedance curves, and their inverse. */
#include <float.h>

#include "core/order.h"
#include "result/result.h"

enum { PROBABILITY, LOW, HIGH };
/* A gap this many times the span of all the levels before it is a jump, and ends a curve. */
static const double JUMP = 5;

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

/* The finite severities of the runs and the threshold, in order, and one more a little beyond each
   end. They come from mf_alloc. */
typedef struct explored {
    double *levels;
    size_t count;
} explored;

/* A positive quantity stays positive, so that it can be drawn on a logarithmic axis. */
static void widen(double *first, double *last) {
    double margin = 1e-6 * fmax(fabs(*first), fabs(*last)) + (1e-3 * *last - 1e-3 * *first);
    *first = fmax(*first - (margin > 0 ? margin : 1), *first > 0 ? 0.99 * *first : -DBL_MAX);
    *last = fmin(*last + (margin > 0 ? margin : 1), DBL_MAX);
}

static mfss_status explore(const mfss_result *result, size_t limit, explored *seen) {
    const mf_evidence *evidence = &result->evidence;
    double *levels = seen->levels = mf_alloc(evidence->run_count + 3, sizeof *levels);
    if (!levels) {
        return MFSS_ERROR_MEMORY;
    }
    size_t count = 0;
    for (size_t r = 0; r < evidence->run_count; r++) {
        levels[1 + count] = evidence->severity[r * evidence->limits + limit];
        count += isfinite(levels[1 + count]) != 0;
    }
    if (!result->answers[limit].is_collapse || count == 0) {
        levels[++count] =
            result->answers[limit].is_collapse ? 0 : result->answers[limit].aim.threshold;
    }
    mf_sort(levels + 1, count);
    levels[0] = levels[1], levels[count + 1] = levels[count];
    widen(&levels[0], &levels[count + 1]);
    seen->count = count + 2;
    return MFSS_OK;
}

mfss_status mfss_result_curve_levels(const mfss_result *result, size_t limit, double *levels,
                                     size_t length) {
    MF_TRY(mf_check_limit(result, limit));
    MF_REQUIRE(levels);
    MF_TRY(mf_check_count("length", length, 2, 1000000));
    const mf_answer *answer = &result->answers[limit];
    explored seen;
    MF_TRY(explore(result, limit, &seen));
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
    widen(&range[0], &range[1]);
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
        answer_at(view, question, outputs[LOW] || outputs[HIGH] ? confidence : 0, point);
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
    MF_TRY(mf_check_limit(result, limit));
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

typedef struct search {
    const mf_view *view;
    mf_question question;
    double confidence, probability;
    explored seen;
} search;

static bool is_above(const search *sought, int output, double level) {
    mf_question question = sought->question;
    double point[3];
    question.level = level;
    answer_at(sought->view, question, output == PROBABILITY ? 0 : sought->confidence, point);
    return point[output] > sought->probability;
}

/* The severity between `from` and `to` at which one of the three outputs passes the probability;
   infinite if it does not. It halves the runs between its ends before it halves the distance, so
   that a jump costs it no precision. */
static double crossing(const search *sought, int output, double from, double to) {
    double ends[2] = {from, to};
    for (int end = 0; end < 2; end++) {
        if (is_above(sought, output, ends[end]) == end) {
            return end ? INFINITY : -INFINITY;
        }
    }
    for (size_t first = 0, end = sought->seen.count; first < end;) {
        size_t middle = (first + end) / 2;
        double level = sought->seen.levels[middle];
        bool above = level <= ends[0] || (level < ends[1] && is_above(sought, output, level));
        ends[!above] = above ? fmax(ends[0], level) : fmin(ends[1], level);
        first = above ? middle + 1 : first;
        end = above ? end : middle;
    }
    for (int halving = 0; halving < 16; halving++) {
        double level = ends[0] / 2 + ends[1] / 2;
        ends[!is_above(sought, output, level)] = level;
    }
    return ends[1];
}

static mfss_status invert(const search *sought, double levels[3]) {
    double least = sought->seen.levels[0], most = sought->seen.levels[sought->seen.count - 1];
    double level = crossing(sought, PROBABILITY, least, most);
    if (level == INFINITY) {
        return mf_fail(MFSS_ERROR_NUMERICAL,
                       "no level has a probability as low as %g, since runs that collapsed or "
                       "failed exceed every level",
                       sought->probability);
    }
    mf_question question = sought->question;
    question.level = level;
    mf_estimate beyond;
    mf_view_estimate(sought->view, question, &beyond);
    if (!isfinite(level) || beyond.probability == 0) {
        return mf_fail(MFSS_ERROR_NUMERICAL,
                       "the runs do not reach a level whose probability is %g; aim a study at it",
                       sought->probability);
    }
    levels[PROBABILITY] = level;
    levels[LOW] = fmin(crossing(sought, LOW, least, level), level);
    levels[HIGH] = fmax(crossing(sought, HIGH, level, most), level);
    return MFSS_OK;
}

mfss_status mfss_result_level(const mfss_result *result, size_t limit, double probability,
                              double confidence, double *level, double *low, double *high) {
    MF_TRY(mf_check_limit(result, limit));
    MF_TRY(mf_check_fraction("probability", probability));
    MF_TRY(mf_check_fraction("confidence", confidence));
    double levels[3], sign = result->answers[limit].sign;
    mf_view view;
    search sought = {
        &view, mf_question_of(result->answers[limit].aim), confidence, probability, {0}};
    MF_TRY(explore(result, limit, &sought.seen));
    mfss_status status = mf_open_answer(result, limit, &view);
    if (status == MFSS_OK) {
        status = invert(&sought, levels);
    }
    mf_free(sought.seen.levels);
    mf_view_close(&view);
    MF_TRY(status);
    MF_OUTPUT(level, sign * levels[PROBABILITY]);
    MF_OUTPUT(low, sign * levels[sign > 0 ? LOW : HIGH]);
    MF_OUTPUT(high, sign * levels[sign > 0 ? HIGH : LOW]);
    return MFSS_OK;
}
