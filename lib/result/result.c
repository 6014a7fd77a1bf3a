/* Making a result, and what it warns of. */
#include "result/result.h"

#include <string.h>

static const double WEAK_CORRELATION = 0.5, DOMINANT_PART = 0.33, FEW_SAMPLES_BEYOND = 20;

static mfss_status answer_limit(mfss_result *result, const mf_limit *limit, size_t i) {
    mf_answer *answer = &result->answers[i];
    answer->name = mf_arena_copy(&result->arena, limit->name, strlen(limit->name) + 1, 1);
    if (!answer->name) {
        return MFSS_ERROR_MEMORY;
    }
    answer->sign = mf_limit_sign(limit);
    answer->threshold = limit->threshold;
    answer->bandwidth = limit->bandwidth;
    mf_view view;
    mfss_status status = mf_view_open(&result->evidence, i, &view);
    if (status == MFSS_OK) {
        mf_question question = mf_threshold_question(answer);
        result->steps = mf_view_steps(&view);
        mf_view_estimate(&view, question, &answer->estimate);
        mf_estimate other_way = answer->estimate;
        if (result->failed_count) {
            question.failed_runs_safe = true;
            mf_view_estimate(&view, question, &other_way);
        }
        answer->probability_if_failures_safe = other_way.probability;
    }
    mf_view_close(&view);
    return status;
}

static mfss_status fill(mfss_result *result, const mfss_problem *problem,
                        const mf_evidence *evidence) {
    MF_TRY(mf_evidence_copy(evidence, &result->evidence));
    result->answers = MF_TAKE(&result->arena, mf_answer, evidence->limits);
    result->finished = MF_TAKE(&result->arena, uint32_t, evidence->run_count);
    if (result->arena.failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t r = 0; r < evidence->run_count; r++) {
        if (evidence->runs[r].state != MF_RUN_PENDING) {
            result->finished[result->finished_count++] = (uint32_t)r;
            result->training_count += evidence->runs[r].training;
            result->failed_count += evidence->runs[r].state == MF_RUN_FAILED;
        }
    }
    for (size_t i = 0; i < evidence->limits; i++) {
        MF_TRY(answer_limit(result, &problem->limits[i], i));
    }
    result->response_dt = problem->response_shape.dt;
    return MFSS_OK;
}

mfss_status mf_result_create(const mfss_problem *problem, const mf_evidence *evidence,
                             mfss_result **result) {
    mfss_result *made = mf_alloc(1, sizeof *made);
    mfss_status status = made ? fill(made, problem, evidence) : MFSS_ERROR_MEMORY;
    if (status != MFSS_OK) {
        mfss_result_destroy(made);
        return status;
    }
    *result = made;
    return MFSS_OK;
}

void mfss_result_destroy(mfss_result *result) {
    if (result) {
        mf_evidence_free(&result->evidence);
        mf_notes_free(&result->settings);
        mf_notes_free(&result->warnings);
        mf_arena_free(&result->arena);
        mf_free(result);
    }
}

mfss_status mf_check_limit(const mfss_result *result, size_t limit) {
    MF_REQUIRE(result);
    return mf_check_index("limit", limit, result->evidence.limits);
}

/* By ranks, so that one collapse does not hide the trend. The runs must span the strata evenly. */
static double variable_strength(const mfss_result *result, size_t limit) {
    const mf_evidence *evidence = &result->evidence;
    size_t count = mf_min(result->first_runs, 200);
    mf_moments moments = {0};
    for (size_t r = 0; r < count; r++) {
        double own = evidence->severity[r * evidence->limits + limit], rank = 0;
        for (size_t other = 0; other < count; other++) {
            rank += evidence->severity[other * evidence->limits + limit] < own;
        }
        mf_moments_add(&moments, evidence->runs[r].stratum, isnan(own) ? NAN : rank);
    }
    return mf_moments_correlation(&moments);
}

static bool was_aimed_at(const mf_evidence *evidence, size_t limit, double level) {
    for (size_t w = 0; w < evidence->wave_count; w++) {
        const mf_calibration *c = &evidence->waves[w]->calibrations[limit];
        double at = mf_compress(c, level);
        if (at >= mf_compress(c, c->aim[0]) - c->spread &&
            at <= mf_compress(c, c->aim[1]) + c->spread) {
            return true;
        }
    }
    return evidence->wave_count == 0;
}

static void warn_of_limit(mfss_result *result, size_t limit) {
    const mf_evidence *evidence = &result->evidence;
    const mf_answer *answer = &result->answers[limit];
    const mf_estimate *estimate = &answer->estimate;
    mf_notes *warnings = &result->warnings;
    double strength = variable_strength(result, limit);
    if (strength < WEAK_CORRELATION) {
        mf_note_add(warnings, "weak",
                    "The stratification variable is weak for \"%s\": its rank correlation with the "
                    "response is %.2f. %s",
                    answer->name, strength,
                    strength < -WEAK_CORRELATION ? "It points the wrong way: negate it."
                                                 : "A better one would cut the error.");
    }
    if (estimate->probability == 0 || estimate->probability == 1) {
        bool none = estimate->probability == 0;
        mf_note_add(warnings, "bound",
                    "%s run exceeded \"%s\", so only the %s end of its interval says anything.",
                    none ? "No" : "Every", answer->name, none ? "upper" : "lower");
    } else if (estimate->largest_part > DOMINANT_PART * estimate->probability) {
        mf_note_add(warnings, "dominated",
                    "One run dominates the estimate for \"%s\": it adds %.0f%% of it. Run more.",
                    answer->name, fmin(100 * estimate->largest_part / estimate->probability, 100));
    }
    if (evidence->population.covariance &&
        estimate->probability < FEW_SAMPLES_BEYOND * mf_finest_weight(&evidence->population)) {
        mf_note_add(warnings, "unexplored",
                    "The threshold of \"%s\" may lie beyond what Phase I explored. Take more "
                    "Phase-I samples, or set a rarer top stratum.",
                    answer->name);
    }
    if (!was_aimed_at(evidence, limit, mf_threshold_question(answer).level)) {
        mf_note_add(warnings, "unaimed",
                    "The threshold of \"%s\" is outside the range that the runs were aimed at. Its "
                    "estimate is unbiased but less sure; a larger budget would aim at it.",
                    answer->name);
    }
    if (fabs(answer->probability_if_failures_safe - estimate->probability) >
        0.01 * estimate->probability) {
        mf_note_add(warnings, "both ways",
                    "The probability of \"%s\" is %.3g with failed runs counted as exceeding it, "
                    "and %.3g with them counted as safe.",
                    answer->name, estimate->probability, answer->probability_if_failures_safe);
    }
}

void mf_result_warn(mfss_result *result) {
    size_t failed = result->failed_count;
    if (result->stop_reason == MFSS_STOP_UNFINISHED) {
        mf_note_add(&result->warnings, "unfinished",
                    "The study has not ended; this result is from the runs so far.");
    }
    if (failed) {
        mf_note_add(
            &result->warnings, "failed",
            "%zu of %zu solver runs failed. They count as exceeding every limit, and were "
            "kept out of training. If runs also fail where the response is mild, the study sees "
            "few of those, and the intervals may be too low: mend such failures, or retry them.",
            failed, result->finished_count);
    }
    for (size_t i = 0; i < result->evidence.limits; i++) {
        warn_of_limit(result, i);
    }
}
