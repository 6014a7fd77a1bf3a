/* Taking the limits' quantities from a response. */
#include <math.h>
#include <string.h>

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

/* The value of the row that starts at `*term`, which moves on to the next row. */
static double next_row(const mf_term **term, const mf_term *end, const double *channels) {
    double sum = 0;
    for (size_t row = (*term)->row; *term < end && (*term)->row == row; ++*term) {
        sum += (*term)->weight * channels[(*term)->channel];
    }
    return sum;
}

/* The same for a vector's size. */
static double next_size(const mf_limit *limit, const mf_term **term, const double *channels) {
    double squares = 0;
    for (size_t k = 0; k < limit->components; k++) {
        double component = next_row(term, limit->vector_terms + limit->vector_term_count, channels);
        squares += component * component;
    }
    return sqrt(squares);
}

/* Widens `ends` to hold every row's value at one step, or every vector's size with both signs. */
static void cover_rows(const mf_limit *limit, const double *channels, double ends[2]) {
    if (limit->components) {
        const mf_term *end = limit->vector_terms + limit->vector_term_count;
        for (const mf_term *term = limit->vector_terms; term < end;) {
            ends[1] = fmax(ends[1], next_size(limit, &term, channels));
        }
        ends[0] = -ends[1];
        return;
    }
    const mf_term *end = limit->terms + limit->term_count;
    for (const mf_term *term = limit->terms; term < end;) {
        double sum = next_row(&term, end, channels);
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
    if (limit->components) {
        return limit->vector_terms[limit->vector_term_count - 1].row / limit->components + 1;
    }
    bool two_sided = limit->kind == MFSS_LIMIT_PEAK || limit->kind == MFSS_LIMIT_FINAL;
    return limit->custom.call ? 1 : limit->rows << two_sided;
}

static void peak_sizes(const mf_limit *limit, mf_shape shape, const double *response,
                       double *sizes) {
    size_t first = limit->kind == MFSS_LIMIT_FINAL ? shape.steps - 1 : 0;
    for (size_t step = first; step < shape.steps; step++) {
        const mf_term *term = limit->vector_terms;
        for (size_t v = 0; v < mf_limit_parts(limit); v++) {
            double size = next_size(limit, &term, response + step * shape.channels);
            sizes[v] = step == first ? size : fmax(sizes[v], size);
        }
    }
}

void mf_part_severities(const mf_limit *limit, mf_shape shape, const double *response,
                        double *parts) {
    if (limit->components) {
        peak_sizes(limit, shape, response, parts);
        return;
    }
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

mfss_status mf_severities_in(const mfss_sample *sample, mf_shape shape, const double *response,
                             size_t collapse, double *severities, int8_t *sides) {
    const mfss_problem *problem = sample->problem;
    mfss_sample with_response = *sample;
    with_response.response = response;
    with_response.shown.response_shape = shape;
    for (size_t i = 0; i < problem->limit_count; i++) {
        const mf_limit *limit = &problem->limits[i];
        size_t first = limit->kind == MFSS_LIMIT_FINAL ? shape.steps - 1 : 0;
        severities[i] = severity_over(limit, response, shape.channels, first, shape.steps,
                                      sides ? &sides[i] : NULL);
        if (collapse != MF_STANDS && (collapse == 0 || !limit->ignores_collapse)) {
            severities[i] = limit->ignores_collapse ? -INFINITY : INFINITY;
        } else if (limit->custom.call) {
            severities[i] = NAN;
            MF_TRY(mf_call(&limit->custom, limit->mean.kind ? "mean's" : "custom limit",
                           with_response, &severities[i], 1));
        } else if (!isfinite(severities[i])) {
            return mf_fail(MFSS_ERROR_NUMERICAL, "the quantity of limit \"%s\" overflows",
                           limit->name);
        }
    }
    return MFSS_OK;
}

mfss_status mf_severities(const mfss_sample *sample, const double *response, size_t collapse,
                          double *severities, int8_t *sides) {
    mf_shape shape = sample->problem->response_shape;
    shape.steps = mf_due_steps(sample);
    mfss_sample common = *sample;
    common.shown = (mf_shown){.load_shape = sample->problem->load_shape};
    common.shown.load_shape.steps = mf_due_load_steps(sample);
    return mf_severities_in(&common, shape, response, collapse, severities, sides);
}

/* ---- Restoring a peak that resampling has cut. ---- */

/* Limits that share channels disturb one another a little, so all are gone over again. */
enum { MOST_SWEEPS = 50 };
static const double ROUNDING = 1e-13;

static size_t worst_step(const mf_limit *limit, const double *history, size_t channels,
                         size_t steps, double *severity) {
    size_t worst = 0;
    *severity = -INFINITY;
    for (size_t step = 0; step < steps; step++) {
        double own = severity_over(limit, history, channels, step, step + 1, NULL);
        if (own > *severity) {
            *severity = own;
            worst = step;
        }
    }
    return worst;
}

/* Adds to `slope` the gradient of a severity that is this size, by the channels. */
static void add_slope_of_size(const mf_limit *limit, const double *channels, double size,
                              double *slope) {
    const mf_term *end = limit->vector_terms + limit->vector_term_count;
    const mf_term *first = limit->vector_terms, *next = first;
    while (next_size(limit, &next, channels) < size * (1 - ROUNDING) && next < end) {
        first = next;
    }
    while (size > 0 && first < next) {
        const mf_term *term = first;
        double cosine = next_row(&first, end, channels) / size;
        for (; term < first; term++) {
            slope[term->channel] += cosine * term->weight;
        }
    }
}

static void add_slope_of_row(const mf_limit *limit, const double *channels, double *slope) {
    const mf_term *end = limit->terms + limit->term_count, *worst = limit->terms;
    double most = -INFINITY, sign = mf_limit_sign(limit);
    for (const mf_term *next = limit->terms; next < end;) {
        const mf_term *first = next;
        double value = next_row(&next, end, channels);
        double severity = mf_row_severity(limit, value, value, value);
        if (severity > most) {
            most = severity;
            worst = first;
            sign = limit->kind == MFSS_LIMIT_PEAK ? copysign(1, value) : sign;
        }
    }
    for (const mf_term *term = worst; term < end && term->row == worst->row; term++) {
        slope[term->channel] += sign * term->weight;
    }
}

/* One step of Newton's method on the history's worst step. It says whether that was needed. */
static bool move_peak(const mf_limit *limit, double peak, mf_shape shape, double *history,
                      double *slope) {
    double now, squares = 0;
    history += shape.channels * worst_step(limit, history, shape.channels, shape.steps, &now);
    if (!(fabs(peak - now) > ROUNDING * fabs(peak))) {
        return false;
    }
    memset(slope, 0, shape.channels * sizeof *slope);
    if (limit->components) {
        add_slope_of_size(limit, history, now, slope);
    } else {
        add_slope_of_row(limit, history, slope);
    }
    /* A vector of no size has no direction, so any will do. */
    if (limit->components && now == 0) {
        add_slope_of_row(limit, history, slope);
    }
    for (size_t c = 0; c < shape.channels; c++) {
        squares += slope[c] * slope[c];
    }
    for (size_t c = 0; squares > 0 && c < shape.channels; c++) {
        history[c] += (peak - now) * slope[c] / squares;
    }
    return true;
}

static bool has_peak_in_history(const mfss_problem *problem, const mf_limit *limit) {
    return limit->term_count && limit->kind != MFSS_LIMIT_FINAL &&
           !mf_reads_scalars(problem, limit);
}

mfss_status mf_restore_peaks(const mfss_problem *problem, const double *source, size_t source_steps,
                             double *history, size_t steps) {
    mf_shape shape = {mf_history_channels(problem), steps, 0};
    double *peaks = mf_alloc(problem->limit_count + shape.channels, sizeof *peaks);
    if (!peaks) {
        return MFSS_ERROR_MEMORY;
    }
    bool moved = true;
    for (size_t sweep = 0; moved && sweep < MOST_SWEEPS; sweep++) {
        moved = false;
        for (size_t i = 0; i < problem->limit_count; i++) {
            const mf_limit *limit = &problem->limits[i];
            if (!has_peak_in_history(problem, limit)) {
                continue;
            }
            if (sweep == 0) {
                worst_step(limit, source, shape.channels, source_steps, &peaks[i]);
            }
            moved |= move_peak(limit, peaks[i], shape, history, peaks + problem->limit_count);
        }
    }
    mf_free(peaks);
    return MFSS_OK;
}

/* ---- Runs that end early. ---- */

void mf_hold_last_step(mf_shape shape, size_t *steps, double *response) {
    size_t row = shape.channels;
    *steps = mf_first_non_finite(response, *steps * row) / row;
    for (size_t at = *steps * row; at < shape.steps * row; at++) {
        response[at] = at < row ? 0 : response[at - row];
    }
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
