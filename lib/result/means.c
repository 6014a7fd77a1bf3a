/* A result's means. */
#include "result/means.h"

#include "estimate/means.h"

/* The share of a mean from the weaker half of the events that earns a warning. */
static const double MUCH_FROM_WEAK_EVENTS = 0.05;
/* A mean that one run gave this share of may have a tail that the runs have not shown. */
static const double DOMINANT_PART = 0.2;

static mfss_status warn_of_table(mfss_result *result, mf_sampler sampler, mf_terms *terms,
                                 double whole) {
    static const mf_factors_of_terms weak_alone[2] = {{0}, {1, 0, 1}};
    double *normals = MF_TAKE_RAW(&terms->arena, double, terms->count);
    uint32_t *is_weak = MF_TAKE_RAW(&terms->arena, uint32_t, terms->count);
    if (terms->arena.failed) {
        return MFSS_ERROR_MEMORY;
    }
    MF_TRY(mf_view_normals(terms->view, sampler, result->factors.each[0].first, normals));
    for (size_t j = 0; j < terms->count; j++) {
        is_weak[j] = normals[j] < 0;
    }
    double share = mf_sum_terms(terms, is_weak, weak_alone).value / whole;
    if (share > MUCH_FROM_WEAK_EVENTS) {
        mf_note_add(&result->warnings, "table start",
                    "The hazard table starts too high for \"%s\": %.0f%% of its mean comes from "
                    "the weaker half of the table's events. Still weaker ones are left out, so the "
                    "annual sum is too low. Extend the table to lower intensities.",
                    result->answers[terms->view->limit].name, 100 * share);
    }
    return MFSS_OK;
}

static void warn_of_runs(mfss_result *result, const mf_terms *terms, const mf_answer *answer) {
    double largest = 0;
    for (size_t d = 0; d < terms->draw_count; d++) {
        largest = fmax(largest, fabs(terms->draws[d].error));
    }
    for (size_t j = 0; !terms->view->waves && j < terms->count; j++) {
        largest = fmax(largest, terms->members[j].expected);
    }
    if (isnan(answer->sum.value)) {
        mf_note_add(&result->warnings, "at collapse",
                    "The mean \"%s\" has no answer: some runs collapsed or failed, and it has no "
                    "value for those. Give it one as at_collapse. With a study file, no run is "
                    "repeated.",
                    answer->name);
    } else if (answer->is_constant) {
        mf_note_add(&result->warnings, "constant",
                    "Every run gave \"%s\" the same value, so nothing bounds what rarer runs add "
                    "to its mean.",
                    answer->name);
    } else if (answer->least >= 0 && largest > DOMINANT_PART * answer->sum.value) {
        mf_note_add(&result->warnings, "heavy tail",
                    "A single run makes much of the mean \"%s\". Its values have a heavy tail that "
                    "the models did not foresee, so the mean and its interval may be too low. A "
                    "larger budget helps.",
                    answer->name);
    }
}

/* Returns whether every run has a value. A solver may well fail on a run that explores. */
static bool find_extremes(const mf_evidence *evidence, size_t limit, mf_answer *answer) {
    double least = INFINITY, most = -INFINITY;
    bool has_values = true;
    for (size_t r = 0; r < evidence->run_count; r++) {
        double value = evidence->severity[r * evidence->limits + limit];
        const mf_run *run = &evidence->runs[r];
        if (run->role == MF_RUN_EXPLORES ? mf_has_response(run) : !mf_says_nothing(evidence, r)) {
            value = isinf(value) ? answer->mean.at_collapse : value;
            has_values &= !isnan(value);
            least = fmin(least, value);
            most = fmax(most, value);
        }
    }
    answer->least = least;
    answer->is_constant = least == most;
    return has_values;
}

mfss_status mf_answer_mean(mfss_result *result, mf_sampler sampler, const mf_view *view) {
    mf_answer *answer = &result->answers[view->limit];
    answer->aim = mf_settled_aim(&result->evidence, view->limit, answer->aim);
    answer->unit_of_sum =
        mf_unit_of_values(&result->evidence, view->limit, answer->mean.at_collapse);
    bool has_values = find_extremes(&result->evidence, view->limit, answer);
    mf_valuing valuing;
    mf_valuing_init(&valuing, answer->mean.at_collapse, answer->unit_of_sum);
    mf_terms terms;
    mfss_status status = mf_terms_open(view, &valuing.estimand, &terms);
    if (status == MFSS_OK) {
        answer->sum = mf_sum_terms(&terms, NULL, NULL);
        answer->sum.value = has_values ? answer->sum.value : NAN;
        warn_of_runs(result, &terms, answer);
        if (result->factors.event_rate > 0 && !result->factors.starts_flat && answer->least >= 0) {
            status = warn_of_table(result, sampler, &terms, answer->sum.value);
        }
    }
    mf_arena_free(&terms.arena);
    return status;
}

size_t mfss_result_mean_count(const mfss_result *result) {
    return result ? result->evidence.limits - result->limit_count : 0;
}

mfss_status mfss_result_mean_labels(const mfss_result *result, size_t mean, const char **name,
                                    const char **unit) {
    MF_REQUIRE(result);
    MF_TRY(mf_check_index("mean", mean, mfss_result_mean_count(result)));
    MF_OUTPUT(name, result->answers[result->limit_count + mean].name);
    MF_OUTPUT(unit, result->answers[result->limit_count + mean].unit);
    return MFSS_OK;
}

/* The estimate of a positive quantity is skewed as that is, so its interval is made on a log scale.
   A difference estimate can fall below 0, and is then cut back. */
static void find_interval(const mf_answer *answer, double confidence, double point[3]) {
    double value = answer->sum.value, deviation = sqrt(answer->sum.variance);
    double reach = mf_reach_of(answer->sum, confidence);
    point[0] = value;
    point[1] = value - reach * deviation;
    point[2] = value + reach * deviation;
    if (answer->is_constant) {
        point[0] = point[1] = answer->least / answer->unit_of_sum;
        point[2] = INFINITY;
    } else if (answer->least >= 0 && value > 0) {
        double ratio = exp(reach * sqrt(log1p(pow(deviation / value, 2))));
        point[1] = value / ratio;
        point[2] = fmax(value * ratio, point[2]);
    } else if (answer->least >= 0) {
        point[0] = point[1] = 0;
        point[2] = reach * deviation;
    }
}

mfss_status mfss_result_mean(const mfss_result *result, size_t mean, int annual, double confidence,
                             double *value, double *low, double *high) {
    MF_TRY(mfss_result_mean_labels(result, mean, NULL, NULL));
    MF_TRY(mf_check_estimate(result));
    MF_TRY(mf_check_fraction("confidence", confidence));
    const mf_answer *answer = &result->answers[result->limit_count + mean];
    double events = 1, point[3];
    MF_TRY(annual ? mfss_result_event_rate(result, &events) : MFSS_OK);
    if (isnan(answer->sum.value)) {
        return mf_fail(MFSS_ERROR_STATE,
                       "some runs collapsed or failed, and the mean \"%s\" has no value for those; "
                       "give it one as at_collapse",
                       answer->name);
    }
    find_interval(answer, confidence, point);
    MF_OUTPUT(value, events * answer->unit_of_sum * point[0]);
    MF_OUTPUT(low, events * answer->unit_of_sum * point[1]);
    MF_OUTPUT(high, events * answer->unit_of_sum * point[2]);
    return MFSS_OK;
}

mfss_status mfss_result_equivalent_load(const mfss_result *result, size_t mean, int annual,
                                        double cycles, double confidence, double *range,
                                        double *low, double *high) {
    double damage[3];
    MF_TRY(mfss_result_mean(result, mean, annual, confidence, damage, damage + 1, damage + 2));
    MF_TRY(mf_check_positive("cycles", cycles));
    const mf_answer *answer = &result->answers[result->limit_count + mean];
    if (answer->mean.kind != MF_FATIGUE) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "the mean \"%s\" has no S-N curve, as it is not from add_fatigue",
                       answer->name);
    }
    double *const outputs[] = {range, low, high};
    for (size_t n = 0; n < 3; n++) {
        MF_OUTPUT(outputs[n], pow(fmax(damage[n], 0) * answer->mean.constant / cycles,
                                  1 / answer->mean.exponent));
    }
    return MFSS_OK;
}
