/* Taking the limits' quantities from a response. */
#include <math.h>

#include "problem/problem.h"

/* A response has run away once it is this many times as far from its start as some threshold is, if
   it has passed every limit; and at the second figure in any case. */
static const double RUNAWAY = 3, SURE_RUNAWAY = 1e3;

double mf_row_severity(const mf_limit *limit, double least, double most, double last) {
    switch (limit->kind) {
    case MFSS_LIMIT_PEAK:
        return most > -least ? most : -least;
    case MFSS_LIMIT_ABOVE:
        return most;
    case MFSS_LIMIT_BELOW:
        return -least;
    default:
        return fabs(last);
    }
}

/* Widens `ends` to hold every row's value at one step. */
static void cover_rows(const mf_limit *limit, const double *channels, double ends[2]) {
    const mf_term *end = limit->terms + limit->term_count;
    for (const mf_term *term = limit->terms; term < end;) {
        double sum = 0;
        for (size_t row = term->row; term < end && term->row == row; term++) {
            sum += term->weight * channels[term->channel];
        }
        ends[0] = sum < ends[0] ? sum : ends[0];
        ends[1] = sum > ends[1] ? sum : ends[1];
    }
}

static double severity_over(const mf_limit *limit, const double *response, size_t channels,
                            size_t first, size_t end, int8_t *side) {
    double ends[2] = {INFINITY, -INFINITY};
    for (size_t step = first; step < end; step++) {
        cover_rows(limit, response + step * channels, ends);
    }
    bool two_sided = limit->kind == MFSS_LIMIT_PEAK || limit->kind == MFSS_LIMIT_FINAL;
    MF_OUTPUT(side, (int8_t)(two_sided ? (ends[1] > -ends[0]) - (ends[1] < -ends[0]) : 0));
    return mf_row_severity(limit, ends[0], ends[1], fmax(ends[1], -ends[0]));
}

size_t mf_limit_parts(const mf_limit *limit) {
    bool two_sided = limit->kind == MFSS_LIMIT_PEAK || limit->kind == MFSS_LIMIT_FINAL;
    return limit->custom.call ? 1 : limit->rows << two_sided;
}

void mf_part_severities(const mf_limit *limit, mf_shape shape, const double *response,
                        double *parts) {
    size_t sides = mf_limit_parts(limit) / limit->rows, first = 0;
    for (size_t row = 0; row < limit->rows; row++, parts += sides) {
        mf_limit one = *limit;
        one.terms += first;
        for (one.term_count = 0; first < limit->term_count && limit->terms[first].row == row;) {
            one.term_count++;
            first++;
        }
        double ends[2] = {INFINITY, -INFINITY};
        for (size_t step = limit->kind == MFSS_LIMIT_FINAL ? shape.steps - 1 : 0;
             step < shape.steps; step++) {
            cover_rows(&one, response + step * shape.channels, ends);
        }
        parts[sides - 1] = -ends[0];
        parts[0] = limit->kind == MFSS_LIMIT_BELOW ? -ends[0] : ends[1];
    }
}

mfss_status mf_severities(const mfss_sample *sample, const double *response, size_t collapse,
                          double *severities, int8_t *sides) {
    const mfss_problem *problem = sample->problem;
    mf_shape shape = problem->response_shape;
    mfss_sample with_response = *sample;
    with_response.response = response;
    for (size_t i = 0; i < problem->limit_count; i++) {
        const mf_limit *limit = &problem->limits[i];
        size_t first = limit->kind == MFSS_LIMIT_FINAL ? shape.steps - 1 : 0;
        severities[i] = severity_over(limit, response, shape.channels, first, shape.steps,
                                      sides ? &sides[i] : NULL);
        if (collapse != MF_STANDS && (collapse == 0 || !limit->ignores_collapse)) {
            severities[i] = limit->ignores_collapse ? -INFINITY : INFINITY;
        } else if (limit->custom.call) {
            severities[i] = NAN;
            MF_TRY(mf_call(&limit->custom, "custom limit", with_response, &severities[i], 1));
        } else if (!isfinite(severities[i])) {
            return mf_fail(MFSS_ERROR_NUMERICAL, "the quantity of limit \"%s\" overflows",
                           limit->name);
        }
    }
    return MFSS_OK;
}

void mf_hold_last_step(mf_shape shape, size_t *steps, double *response) {
    size_t row = shape.channels;
    *steps = mf_first_non_finite(response, *steps * row) / row;
    for (size_t at = *steps * row; at < shape.steps * row; at++) {
        response[at] = at < row ? 0 : response[at - row];
    }
}

mfss_status mf_copy_history(mf_shape shape, const double *history, size_t length, double **copy) {
    if (length % shape.channels || length > mf_shape_length(shape)) {
        return mf_fail(
            MFSS_ERROR_ARGUMENT,
            "the history has %zu values; it must be up to %zu whole steps of %zu channels", length,
            shape.steps, shape.channels);
    }
    if (length) {
        MF_REQUIRE(history);
    }
    if (!(*copy = mf_alloc_raw(mf_shape_length(shape), sizeof **copy))) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t at = 0; at < length; at++) {
        (*copy)[at] = history[at];
    }
    return MFSS_OK;
}

/* From the severity at the start to the furthest level that the limit is aimed at. */
static double room_from(const mf_limit *limit, double start) {
    double sign = mf_limit_sign(limit);
    return sign * limit->range[sign > 0] - start;
}

/* A quick look at whole histories, which spares most runs the search step by step. */
static bool may_run_away(const mfss_problem *problem, const double *response, size_t steps) {
    size_t channels = problem->response_shape.channels;
    for (const mf_limit *limit = problem->limits; limit < problem->limits + problem->limit_count;
         limit++) {
        double start = severity_over(limit, response, channels, 0, 1, NULL);
        double rise = severity_over(limit, response, channels, 0, steps, NULL) - start;
        if (limit->kind == MFSS_LIMIT_FINAL || rise > RUNAWAY * room_from(limit, start)) {
            return true;
        }
    }
    return false;
}

size_t mf_steps_before_runaway(const mfss_problem *problem, const double *response, size_t steps) {
    size_t channels = problem->response_shape.channels, all_passed = 0, away = steps, sure = steps;
    if (steps == 0 || !may_run_away(problem, response, steps)) {
        return steps;
    }
    for (size_t i = 0; i < problem->limit_count; i++) {
        const mf_limit *limit = &problem->limits[i];
        double start = severity_over(limit, response, channels, 0, 1, NULL);
        double room = room_from(limit, start);
        if (limit->custom.call || limit->is_collapse || !(room > 0)) {
            continue;
        }
        size_t passed = steps;
        for (size_t step = 1; step < sure; step++) {
            double part =
                (severity_over(limit, response, channels, step, step + 1, NULL) - start) / room;
            /* A final value says nothing of how large the response gets on the way. */
            if (limit->kind != MFSS_LIMIT_FINAL) {
                passed = part > 1 ? mf_min(passed, step) : passed;
                away = part > RUNAWAY ? mf_min(away, step) : away;
            }
            sure = part > SURE_RUNAWAY ? step : sure;
        }
        all_passed = mf_max(all_passed, passed);
    }
    return mf_min(mf_max(all_passed, away), sure);
}

static mfss_status read_collapsed(const mfss_sample *sample, const double *response,
                                  double *severities) {
    mf_shape shape = sample->problem->response_shape;
    size_t steps = mf_min(*sample->collapse, shape.steps);
    double *held = mf_duplicate(response, mf_shape_length(shape), sizeof *held);
    if (!held) {
        return MFSS_ERROR_MEMORY;
    }
    mf_hold_last_step(shape, &steps, held);
    mfss_status status = mf_severities(sample, held, steps, severities, NULL);
    mf_free(held);
    return status;
}

mfss_status mfss_sample_quantities(const mfss_sample *sample, const double *response,
                                   size_t response_length, double *quantities, size_t length) {
    MF_REQUIRE(sample);
    MF_REQUIRE(response);
    MF_REQUIRE(quantities);
    const mfss_problem *problem = sample->problem;
    MF_TRY(mf_problem_check_limits(problem));
    MF_TRY(mf_check_length("response", response_length, mf_shape_length(problem->response_shape)));
    MF_TRY(mf_check_length("quantities", length, problem->limit_count));
    if (sample->collapse && *sample->collapse != MF_STANDS) {
        MF_TRY(read_collapsed(sample, response, quantities));
    } else {
        MF_TRY(mf_check_all_finite("response", response, response_length));
        MF_TRY(mf_severities(sample, response, MF_STANDS, quantities, NULL));
    }
    for (size_t i = 0; i < length; i++) {
        quantities[i] *= mf_limit_sign(&problem->limits[i]);
    }
    return MFSS_OK;
}
