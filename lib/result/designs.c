#include "result/designs.h"

#include "core/normal.h"

enum { VALUE, LOW, HIGH };
/* The steps in which a design input is searched, and then the halvings of one. */
enum { SEARCH_STEPS = 40, HALVINGS = 14 };
/* An upper end is no more than this many times what a straight line gives. */
static const double MOST_BEYOND_A_LINE = 3;
/* The lower end where failure is nearly certain. No run is aimed at what survives there. */
static const double LEAST_IF_NEARLY_CERTAIN = 0.9;

size_t mfss_result_design_input_count(const mfss_result *result) {
    return result ? result->brief.designs.count : 0;
}

mfss_status mfss_result_design_input(const mfss_result *result, size_t input, const char **name,
                                     const char **unit, double *low, double *high,
                                     size_t *alternatives) {
    MF_REQUIRE(result);
    MF_TRY(mf_check_index("design input", input, result->brief.designs.count));
    const mf_design_input *own = &result->brief.designs.each[input];
    MF_OUTPUT(name, own->name);
    MF_OUTPUT(unit, own->unit);
    MF_OUTPUT(low, own->low);
    MF_OUTPUT(high, own->high);
    MF_OUTPUT(alternatives, own->alternatives);
    return MFSS_OK;
}

/* A few times the least that a failing run stands for; or with none, the limit's own bound. */
static mfss_status bound_unseen(const mfss_result *result, mf_design_answers *answers) {
    const mf_evidence *evidence = &result->evidence;
    size_t limit = answers->view.limit;
    double least = INFINITY;
    for (size_t r = 0; r < evidence->run_count; r++) {
        if (result->weights[r] > 0 && evidence->severity[r * evidence->limits + limit] >
                                          result->answers[limit].aim.threshold) {
            least = fmin(least, result->weights[r]);
        }
    }
    answers->unseen = -log((1 - answers->confidence) / 2) * least;
    return isfinite(least)
               ? MFSS_OK
               : mfss_result_interval(result, limit, answers->confidence, NULL, &answers->unseen);
}

mfss_status mf_open_designs(const mfss_result *result, size_t limit, double confidence,
                            mf_design_answers *answers) {
    *answers = (mf_design_answers){.confidence = confidence};
    MF_TRY(mf_check_limit(result, limit));
    MF_TRY(mf_check_fraction("confidence", confidence));
    if (!result->brief.designs.count) {
        return mf_fail(MFSS_ERROR_STATE, "the problem has no design input; add one with "
                                         "mfss_problem_add_design_input");
    }
    const mf_answer *answer = &result->answers[limit];
    MF_TRY(mf_open_answer(result, limit, &answers->view));
    MF_TRY(bound_unseen(result, answers));
    return mf_by_design_open(&answers->view, answer->aim, &result->brief.designs, answer->window,
                             result->design_cells, &answers->table);
}

void mf_close_designs(mf_design_answers *answers) {
    mf_arena_free(&answers->table.terms.arena);
    mf_view_close(&answers->view);
}

/* How far the interval of the probits that were added up reaches each way. */
static double take_reach(mf_design_answers *answers) {
    mf_sum sum = mf_take_influence(&answers->table);
    return mf_reach_of(sum, answers->confidence) * sqrt(sum.variance);
}

void mf_answer_at_place(mf_design_answers *answers, mf_place place, double point[3]) {
    mf_design_fit fit = mf_fit_at_design(&answers->table, place, 1);
    point[VALUE] = mf_normal_cdf(fit.probit);
    if (fit.resolution == MF_RESOLVED) {
        double reach = take_reach(answers);
        point[LOW] = mf_normal_cdf(fit.probit - reach);
        /* Where the runs took away nearly all, the probit's error says more of its scale. */
        double most = fmax(point[VALUE], fit.expected) + reach * mf_normal_density(fit.probit);
        point[HIGH] = fmin(mf_normal_cdf(fit.probit + reach), MOST_BEYOND_A_LINE * most);
    } else if (fit.resolution == MF_TOO_RARE) {
        double bound = fmax(answers->table.window.rarest, answers->unseen / fit.share);
        point[LOW] = 0;
        point[HIGH] = fmin(fmax(point[VALUE], fit.expected) + bound, 1);
    } else {
        point[LOW] = LEAST_IF_NEARLY_CERTAIN;
        point[HIGH] = 1;
    }
}

static mfss_status find_place(const mf_design_space *space, const double *design, size_t length,
                              mf_place *place) {
    MF_REQUIRE(design);
    MF_TRY(mf_check_length("the design", length, space->count));
    *place = (mf_place){0};
    for (size_t a = 0; a < length; a++) {
        const mf_design_input *own = &space->each[a];
        MF_TRY(mf_check_range(own->name, design[a], own->low, own->high));
        if (own->alternatives && design[a] != floor(design[a])) {
            return mf_fail(MFSS_ERROR_ARGUMENT, "%s is %g; it must be an alternative's number",
                           own->name, design[a]);
        }
        place->along[a] = mf_place_of_value(own, design[a]);
    }
    return MFSS_OK;
}

static void give(const double point[3], double scale, double *value, double *low, double *high) {
    MF_OUTPUT(value, scale * point[VALUE]);
    MF_OUTPUT(low, scale * point[LOW]);
    MF_OUTPUT(high, scale * point[HIGH]);
}

mfss_status mfss_result_at_design(const mfss_result *result, size_t limit, const double *design,
                                  size_t length, int annual, double confidence, double *probability,
                                  double *low, double *high) {
    double events = 1, point[3];
    MF_TRY(annual ? mfss_result_event_rate(result, &events) : MFSS_OK);
    mf_design_answers answers;
    mf_place place;
    mfss_status status = mf_open_designs(result, limit, confidence, &answers);
    if (status == MFSS_OK) {
        status = find_place(answers.table.space, design, length, &place);
    }
    if (status == MFSS_OK) {
        mf_answer_at_place(&answers, place, point);
        give(point, events, probability, low, high);
    }
    mf_close_designs(&answers);
    return status;
}

/* ---- The design for a probability. ---- */

static bool is_likelier(mf_design_answers *answers, double place, double probit) {
    return mf_fit_at_design(&answers->table, (mf_place){{place}}, 0).probit > probit;
}

static mfss_status find_crossing(mf_design_answers *answers, double probit, double *place) {
    const mf_design_input *input = answers->table.space->each;
    bool starts_likelier = is_likelier(answers, 0, probit), was_likelier = starts_likelier;
    double first = NAN;
    for (int n = 1; n <= SEARCH_STEPS; n++) {
        double at = (double)n / SEARCH_STEPS;
        if (is_likelier(answers, at, probit) == was_likelier) {
            continue;
        }
        if (!isnan(first)) {
            return mf_fail(MFSS_ERROR_NUMERICAL,
                           "more than one value of \"%s\" meets that target, near %.3g and %.3g; "
                           "look at the probability at each design",
                           input->name, mf_value_at_place(input, first),
                           mf_value_at_place(input, at));
        }
        first = at;
        was_likelier = !was_likelier;
    }
    if (isnan(first)) {
        return mf_fail(
            MFSS_ERROR_NUMERICAL,
            "every value of \"%s\" from %g to %g fails %s often than that; widen its range",
            input->name, input->low, input->high, starts_likelier ? "more" : "less");
    }
    double ends[2] = {first - 1.0 / SEARCH_STEPS, first};
    for (int halving = 0; halving < HALVINGS; halving++) {
        *place = (ends[0] + ends[1]) / 2;
        ends[is_likelier(answers, *place, probit) != starts_likelier] = *place;
    }
    return MFSS_OK;
}

static mfss_status find_design(mf_design_answers *answers, double probability, double point[3]) {
    const mf_design_space *space = answers->table.space;
    if (space->count != 1 || space->each->alternatives) {
        return mf_fail(MFSS_ERROR_STATE,
                       "only a study with one design input, which is continuous, has one design "
                       "for a target; search the probability at each design instead");
    }
    double probit = mf_normal_quantile(probability), place = 0;
    MF_TRY(find_crossing(answers, probit, &place));
    mf_design_fit fit = mf_fit_at_design(&answers->table, (mf_place){{place}}, 1);
    if (fit.resolution != MF_RESOLVED || fabs(fit.probit - probit) > 0.3) {
        return mf_fail(MFSS_ERROR_NUMERICAL,
                       "the runs do not resolve that target, which \"%s\" passes near %.3g; aim a "
                       "study at it with aim_designs",
                       space->each->name, mf_value_at_place(space->each, place));
    }
    double reach = (take_reach(answers) + fabs(fit.probit - probit)) / fabs(fit.slope);
    point[VALUE] = mf_value_at_place(space->each, place);
    point[LOW] = place - reach >= 0 ? mf_value_at_place(space->each, place - reach) : -INFINITY;
    point[HIGH] = place + reach <= 1 ? mf_value_at_place(space->each, place + reach) : INFINITY;
    return MFSS_OK;
}

mfss_status mfss_result_design_for(const mfss_result *result, size_t limit, double probability,
                                   int annual, double confidence, double *design, double *low,
                                   double *high) {
    double events = 1, point[3];
    MF_TRY(annual ? mfss_result_event_rate(result, &events) : MFSS_OK);
    MF_TRY(mf_check_fraction(annual ? "the rate over that of all events" : "probability",
                             probability / events));
    mf_design_answers answers;
    mfss_status status = mf_open_designs(result, limit, confidence, &answers);
    if (status == MFSS_OK) {
        status = find_design(&answers, probability / events, point);
    }
    mf_close_designs(&answers);
    if (status == MFSS_OK) {
        give(point, 1, design, low, high);
    }
    return status;
}

/* ---- Two designs. ---- */

static mfss_status find_ratio(mf_design_answers *answers, const double *const designs[2],
                              size_t length, double point[3]) {
    double chances[2], slack = 0;
    for (int n = 0; n < 2; n++) {
        mf_place place;
        MF_TRY(find_place(answers->table.space, designs[n], length, &place));
        mf_design_fit fit = mf_fit_at_design(&answers->table, place, 0);
        if (fit.resolution == MF_TOO_RARE) {
            return mf_fail(MFSS_ERROR_NUMERICAL,
                           "the %s design fails too seldom for this study to give a ratio; aim one "
                           "at it with aim_designs",
                           n ? "second" : "first");
        }
        chances[n] = mf_normal_cdf(fit.probit);
        double of_logarithm = mf_normal_density(fit.probit) / chances[n];
        mf_fit_at_design(&answers->table, place, n ? -of_logarithm : of_logarithm);
        slack -= fit.resolution == MF_NEARLY_CERTAIN ? log(LEAST_IF_NEARLY_CERTAIN) : 0;
    }
    double reach = take_reach(answers) + slack;
    point[VALUE] = chances[0] / chances[1];
    point[LOW] = point[VALUE] * exp(-reach);
    point[HIGH] = point[VALUE] * exp(reach);
    return MFSS_OK;
}

mfss_status mfss_result_design_ratio(const mfss_result *result, size_t limit, const double *design,
                                     const double *other, size_t length, double confidence,
                                     double *ratio, double *low, double *high) {
    double point[3];
    mf_design_answers answers;
    mfss_status status = mf_open_designs(result, limit, confidence, &answers);
    if (status == MFSS_OK) {
        status = find_ratio(&answers, (const double *const[]){design, other}, length, point);
    }
    mf_close_designs(&answers);
    if (status == MFSS_OK) {
        give(point, 1, ratio, low, high);
    }
    return status;
}
