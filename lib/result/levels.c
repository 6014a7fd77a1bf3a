#include "result/levels.h"

#include <float.h>

#include "core/order.h"

enum { PROBABILITY, LOW, HIGH };

void mf_answer_at(const mf_view *view, mf_question question, double confidence, double point[3]) {
    mf_estimate estimate;
    mf_view_estimate(view, question, &estimate);
    point[PROBABILITY] = estimate.probability;
    point[LOW] = point[HIGH] = NAN;
    if (question.curve != MFSS_CURVE_LOW_FIDELITY && confidence > 0) {
        mf_view_interval(view, &estimate, confidence, point + LOW);
    }
}

void mf_widen_levels(double *first, double *last) {
    double margin = 1e-6 * fmax(fabs(*first), fabs(*last)) + (1e-3 * *last - 1e-3 * *first);
    *first = fmax(*first - (margin > 0 ? margin : 1), *first > 0 ? 0.99 * *first : -DBL_MAX);
    *last = fmin(*last + (margin > 0 ? margin : 1), DBL_MAX);
}

mfss_status mf_explore_levels(const mfss_result *result, size_t limit, mf_explored *seen) {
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
    mf_widen_levels(&levels[0], &levels[count + 1]);
    seen->count = count + 2;
    return MFSS_OK;
}

typedef struct search {
    const mf_view *view;
    mf_question question;
    double confidence, probability;
    double event_rate; /* for messages; 0 if a probability was asked for */
    mf_explored seen;
} search;

static bool is_above(const search *sought, int output, double level) {
    mf_question question = sought->question;
    double point[3];
    question.level = level;
    mf_answer_at(sought->view, question, output == PROBABILITY ? 0 : sought->confidence, point);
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

/* The nearest level, below the estimate (LOW) or above it (HIGH), that the runs rule out. Those
   further off are then ruled out too, however wide their own intervals. */
static double nearest_end(const search *sought, int output, double level) {
    const mf_explored *seen = &sought->seen;
    size_t below = mf_count_below(seen->levels, seen->count, level);
    size_t room = output == LOW ? below : seen->count - below;
    double inner = level;
    for (size_t step = 1; step / 2 < room; step *= 2) {
        size_t away = mf_min(step, room);
        double outer = seen->levels[output == LOW ? below - away : below + away - 1];
        if (is_above(sought, output, outer) == (output == LOW)) {
            double end = crossing(sought, output, fmin(inner, outer), fmax(inner, outer));
            return isfinite(end) ? end : inner;
        }
        inner = outer;
    }
    return output == LOW ? -INFINITY : INFINITY;
}

static mfss_status invert(const search *sought, double levels[3]) {
    double least = sought->seen.levels[0], most = sought->seen.levels[sought->seen.count - 1];
    double level = crossing(sought, PROBABILITY, least, most);
    double asked = sought->probability * (sought->event_rate > 0 ? sought->event_rate : 1);
    if (level == INFINITY) {
        return mf_fail(MFSS_ERROR_NUMERICAL,
                       "no level has %s as low as %g, since runs that collapsed or "
                       "failed exceed every level",
                       sought->event_rate > 0 ? "an annual rate" : "a probability", asked);
    }
    mf_question question = sought->question;
    question.level = level;
    mf_estimate beyond;
    mf_view_estimate(sought->view, question, &beyond);
    if (!isfinite(level) || beyond.probability == 0) {
        return mf_fail(MFSS_ERROR_NUMERICAL,
                       "the runs do not reach a level whose %s is %g; aim a study at it",
                       sought->event_rate > 0 ? "annual rate" : "probability", asked);
    }
    levels[PROBABILITY] = levels[LOW] = levels[HIGH] = level;
    if (sought->confidence == 0) {
        return MFSS_OK;
    }
    levels[LOW] = nearest_end(sought, LOW, level);
    levels[HIGH] = nearest_end(sought, HIGH, level);
    return MFSS_OK;
}

mfss_status mf_find_level(const mfss_result *result, const mf_view *view, double probability,
                          double event_rate, double confidence, double levels[3]) {
    search sought = {view,       mf_question_of(result->answers[view->limit].aim),
                     confidence, probability,
                     event_rate, {0}};
    MF_TRY(mf_explore_levels(result, view->limit, &sought.seen));
    mfss_status status = invert(&sought, levels);
    mf_free(sought.seen.levels);
    return status;
}
