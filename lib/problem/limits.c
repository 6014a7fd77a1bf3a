/* Limit states: declaring them. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "core/bytes.h"
#include "problem/problem.h"

enum { MAX_NAME_BYTES = 1000, MAX_ROWS = 100000, LIMITS_COMPARED = 50, MAX_COMPONENTS = 6 };

static mfss_status check_fits(const mf_limit *limit, const char *name, size_t channels) {
    if (limit->channels && limit->channels != channels) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "\"%s\" has weights for %zu channels, but the response has %zu", name,
                       limit->channels, channels);
    }
    if (limit->term_count && limit->terms[0].channel >= channels) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "limit \"%s\" is on channel %zu, but the response has %zu, numbered from 0",
                       name, limit->terms[0].channel, channels);
    }
    return MFSS_OK;
}

/* The peak over all the history's channels, each a row of its own. */
static mfss_status read_all_channels(mfss_problem *problem, mf_limit *limit) {
    size_t channels = mf_history_channels(problem);
    problem->arena.failed = false;
    *limit = (mf_limit){.kind = MFSS_LIMIT_PEAK,
                        .rows = channels,
                        .term_count = channels,
                        .terms = MF_TAKE(&problem->arena, mf_term, channels)};
    for (size_t c = 0; limit->terms && c < channels; c++) {
        limit->terms[c] = (mf_term){c, c, 1};
    }
    return limit->terms ? MFSS_OK : MFSS_ERROR_MEMORY;
}

/* A flag says nothing of near misses, so a collapse limit reads a quantity that rises towards
   it. */
mfss_status mf_lend_quantities(mfss_problem *problem) {
    mf_limit lender = {0};
    bool borrowed = false, lent = false;
    for (size_t i = mfss_problem_limit_count(problem); i-- > 0;) {
        const mf_limit *limit = &problem->limits[i];
        borrowed |= limit->is_collapse;
        if (!limit->is_collapse && !limit->ignores_collapse && limit->kind != MFSS_LIMIT_BELOW) {
            lender = *limit, lent = true;
        }
    }
    MF_TRY(borrowed && !lent ? read_all_channels(problem, &lender) : MFSS_OK);
    for (size_t i = 0; i < problem->limit_count; i++) {
        mf_limit *limit = &problem->limits[i];
        if (limit->is_collapse) {
            limit->kind = lender.kind, limit->custom = lender.custom;
            limit->rows = lender.rows, limit->channels = lender.channels;
            limit->terms = lender.terms, limit->term_count = lender.term_count;
            limit->components = lender.components;
            limit->vector_terms = lender.vector_terms;
            limit->vector_term_count = lender.vector_term_count;
        }
    }
    return MFSS_OK;
}

mfss_status mf_add_limit(mfss_problem *problem, const char *name, mf_limit limit) {
    MF_REQUIRE(problem);
    MF_REQUIRE(name);
    size_t name_bytes = strnlen(name, MAX_NAME_BYTES + 1);
    MF_TRY(mf_check_count("the length of the name", name_bytes, 0, MAX_NAME_BYTES));
    MF_TRY(mf_check_finite("threshold", limit.threshold));
    MF_TRY(mf_check_count("the number of limits", problem->limit_count + 1, 1, MF_MAX_LIMITS));
    if (problem->response_shape.channels) {
        MF_TRY(check_fits(&limit, name, problem->response_shape.channels));
    }
    MF_TRY(mf_reserve(&problem->limits, &problem->limit_capacity, problem->limit_count + 1,
                      sizeof limit));
    problem->arena.failed = false;
    limit.name = mf_arena_copy(&problem->arena, name, name_bytes + 1, 1);
    limit.terms = mf_arena_copy(&problem->arena, limit.terms, limit.term_count, sizeof(mf_term));
    limit.vector_terms = mf_arena_copy(&problem->arena, limit.vector_terms, limit.vector_term_count,
                                       sizeof(mf_term));
    if (problem->arena.failed) {
        return MFSS_ERROR_MEMORY;
    }
    limit.range[0] = limit.range[1] = limit.threshold;
    size_t later = limit.mean.kind ? 0 : problem->limit_count - mfss_problem_limit_count(problem);
    mf_limit *place = problem->limits + problem->limit_count++ - later;
    memmove(place + 1, place, later * sizeof limit);
    *place = limit;
    mfss_status status = mf_lend_quantities(problem);
    if (status != MFSS_OK) {
        memmove(place, place + 1, later * sizeof limit);
        problem->limit_count--;
    }
    return status;
}

static mfss_status add_channel_limit(mfss_problem *problem, const char *name, mfss_limit_kind kind,
                                     size_t channel, double threshold) {
    mf_term term = {0, channel, 1};
    return mf_add_limit(
        problem, name,
        (mf_limit){
            .kind = kind, .rows = 1, .term_count = 1, .terms = &term, .threshold = threshold});
}

mfss_status mfss_problem_add_peak_limit(mfss_problem *problem, const char *name, size_t channel,
                                        double threshold) {
    return add_channel_limit(problem, name, MFSS_LIMIT_PEAK, channel, threshold);
}

mfss_status mfss_problem_add_above_limit(mfss_problem *problem, const char *name, size_t channel,
                                         double threshold) {
    return add_channel_limit(problem, name, MFSS_LIMIT_ABOVE, channel, threshold);
}

mfss_status mfss_problem_add_below_limit(mfss_problem *problem, const char *name, size_t channel,
                                         double threshold) {
    return add_channel_limit(problem, name, MFSS_LIMIT_BELOW, channel, threshold);
}

mfss_status mfss_problem_add_final_limit(mfss_problem *problem, const char *name, size_t channel,
                                         double threshold) {
    return add_channel_limit(problem, name, MFSS_LIMIT_FINAL, channel, threshold);
}

mfss_status mf_check_weights(size_t rows, size_t channels, const double *weights) {
    MF_REQUIRE(weights);
    MF_TRY(mf_check_count("channels", channels, 1, MF_MAX_CHANNELS));
    MF_TRY(mf_check_all_finite("weights", weights, rows * channels));
    for (size_t row = 0; row < rows; row++) {
        size_t zeros = 0;
        while (zeros < channels && weights[row * channels + zeros] == 0) {
            zeros++;
        }
        if (zeros == channels) {
            return mf_fail(MFSS_ERROR_ARGUMENT, "row %zu of weights is all zero", row);
        }
    }
    return MFSS_OK;
}

static mfss_status gather_terms(mf_limit *limit, const double *weights) {
    size_t capacity = 0;
    for (size_t row = 0; row < limit->rows; row++) {
        for (size_t channel = 0; channel < limit->channels; channel++) {
            double weight = weights[row * limit->channels + channel];
            if (weight != 0) {
                MF_TRY(
                    mf_reserve(&limit->terms, &capacity, limit->term_count + 1, sizeof(mf_term)));
                limit->terms[limit->term_count++] = (mf_term){row, channel, weight};
            }
        }
    }
    return MFSS_OK;
}

mfss_status mfss_problem_add_combination_limit(mfss_problem *problem, const char *name,
                                               mfss_limit_kind kind, size_t rows, size_t channels,
                                               const double *weights, double threshold) {
    MF_TRY(mf_check_count("kind", kind, MFSS_LIMIT_PEAK, MFSS_LIMIT_FINAL));
    MF_TRY(mf_check_count("rows", rows, 1, MAX_ROWS));
    MF_TRY(mf_check_weights(rows, channels, weights));
    mf_limit limit = {.kind = kind, .rows = rows, .channels = channels, .threshold = threshold};
    mfss_status status = gather_terms(&limit, weights);
    if (status == MFSS_OK) {
        status = mf_add_limit(problem, name, limit);
    }
    mf_free(limit.terms);
    return status;
}

/* In a plane, the worst of this many directions is within 2% of a vector's size. */
enum { PLANE_DIRECTIONS = 8 };

/* The next unit vector of a set that spreads over half of all directions; false after the last.
   Beyond a plane, they are the axes and the diagonals between two or three of them. */
static bool next_direction(size_t components, size_t *number, double *direction) {
    if (components == 2) {
        double angle = M_PI * (double)*number / PLANE_DIRECTIONS;
        direction[0] = *number == PLANE_DIRECTIONS / 2 ? 0 : cos(angle);
        direction[1] = sin(angle);
        return (*number)++ < PLANE_DIRECTIONS;
    }
    for (;;) {
        size_t digits = ++*number, axes = 0;
        double leading = 0;
        for (size_t k = 0; k < components; k++, digits /= 3) {
            direction[k] = (double[]){0, 1, -1}[digits % 3];
            axes += direction[k] != 0;
            leading = leading != 0 ? leading : direction[k];
        }
        if (digits) {
            return false;
        }
        if (leading > 0 && axes <= 3) {
            for (size_t k = 0; k < components; k++) {
                direction[k] /= sqrt((double)axes);
            }
            return true;
        }
    }
}

/* `vector` is [components][channels]. */
static mfss_status add_rows_along(const double *vector, mf_limit *limit, size_t *capacity) {
    double direction[MAX_COMPONENTS] = {0};
    for (size_t number = 0; next_direction(limit->components, &number, direction);) {
        size_t before = limit->term_count;
        MF_TRY(mf_reserve(&limit->terms, capacity, before + limit->channels, sizeof(mf_term)));
        for (size_t channel = 0; channel < limit->channels; channel++) {
            double weight = 0;
            for (size_t k = 0; k < limit->components; k++) {
                weight += direction[k] * vector[k * limit->channels + channel];
            }
            if (weight != 0) {
                limit->terms[limit->term_count++] = (mf_term){limit->rows, channel, weight};
            }
        }
        limit->rows += limit->term_count > before;
    }
    return MFSS_OK;
}

mfss_status mfss_problem_add_vector_limit(mfss_problem *problem, const char *name,
                                          mfss_limit_kind kind, size_t vectors, size_t components,
                                          size_t channels, const double *weights,
                                          double threshold) {
    if (kind != MFSS_LIMIT_PEAK && kind != MFSS_LIMIT_FINAL) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "a size has no sign, so its kind is peak or final");
    }
    MF_TRY(mf_check_count("vectors", vectors, 1, MAX_ROWS / PLANE_DIRECTIONS));
    MF_TRY(mf_check_count("components", components, 1, MAX_COMPONENTS));
    MF_TRY(mf_check_weights(vectors * components, channels, weights));
    mf_limit given = {.rows = vectors * components, .channels = channels};
    mfss_status status = gather_terms(&given, weights);
    mf_limit limit = {.kind = kind,
                      .channels = channels,
                      .components = components,
                      .vector_terms = given.terms,
                      .vector_term_count = given.term_count,
                      .threshold = threshold};
    for (size_t v = 0, capacity = 0; status == MFSS_OK && v < vectors; v++) {
        status = add_rows_along(weights + v * components * channels, &limit, &capacity);
    }
    if (status == MFSS_OK) {
        status = mf_add_limit(problem, name, limit);
    }
    mf_free(limit.terms);
    mf_free(given.terms);
    return status;
}

mfss_status mfss_problem_add_custom_limit(mfss_problem *problem, const char *name,
                                          mfss_callback quantity, void *user, double threshold) {
    MF_REQUIRE(quantity);
    return mf_add_limit(problem, name,
                        (mf_limit){.kind = MFSS_LIMIT_ABOVE,
                                   .custom = {quantity, user, NULL},
                                   .threshold = threshold});
}

mfss_status mfss_problem_add_collapse_limit(mfss_problem *problem, const char *name) {
    return mf_add_limit(problem, name, (mf_limit){.is_collapse = true, .threshold = DBL_MAX});
}

static mfss_status check_has_threshold(const mfss_problem *problem, size_t limit) {
    MF_TRY(mf_check_index("limit", limit, mfss_problem_limit_count(problem)));
    if (problem->limits[limit].is_collapse) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "limit \"%s\" is collapse alone, and has no such setting",
                       problem->limits[limit].name);
    }
    return MFSS_OK;
}

mfss_status mfss_problem_set_collapse_exceeds(mfss_problem *problem, size_t limit, int exceeds) {
    MF_REQUIRE(problem);
    MF_TRY(check_has_threshold(problem, limit));
    bool before = problem->limits[limit].ignores_collapse;
    problem->limits[limit].ignores_collapse = !exceeds;
    mfss_status status = mf_lend_quantities(problem);
    problem->limits[limit].ignores_collapse = status == MFSS_OK ? !exceeds : before;
    return status;
}

mfss_status mfss_problem_set_kernel_bandwidth(mfss_problem *problem, size_t limit,
                                              double bandwidth) {
    MF_REQUIRE(problem);
    MF_TRY(check_has_threshold(problem, limit));
    MF_TRY(mf_check_range("bandwidth", bandwidth, 0, 10));
    if (bandwidth > 0) {
        MF_TRY(mf_check_positive("the threshold of a kernel", problem->limits[limit].threshold));
    }
    problem->limits[limit].bandwidth = bandwidth;
    return MFSS_OK;
}

mfss_status mfss_problem_set_curve_range(mfss_problem *problem, size_t limit, double low,
                                         double high) {
    MF_REQUIRE(problem);
    MF_TRY(check_has_threshold(problem, limit));
    MF_TRY(mf_check_finite("low", low));
    MF_TRY(mf_check_positive("high - low", high - low));
    mf_limit *aimed = &problem->limits[limit];
    aimed->range[0] = fmin(low, aimed->threshold);
    aimed->range[1] = fmax(high, aimed->threshold);
    return MFSS_OK;
}

size_t mfss_problem_limit_count(const mfss_problem *problem) {
    size_t count = problem ? problem->limit_count : 0;
    while (count && problem->limits[count - 1].mean.kind) {
        count--;
    }
    return count;
}

static mfss_status check_use_of_scalars(const mfss_problem *problem, const mf_limit *limit) {
    bool reads_scalars = mf_reads_scalars(problem, limit);
    for (size_t t = 0; t < limit->term_count; t++) {
        if ((limit->terms[t].channel >= mf_history_channels(problem)) != reads_scalars) {
            return mf_fail(MFSS_ERROR_ARGUMENT,
                           "limit \"%s\" reads both the history and scalar outputs; make it two "
                           "limits, or a custom one",
                           limit->name);
        }
    }
    if (reads_scalars && limit->ignores_collapse) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "limit \"%s\" reads scalar outputs, which a collapse does not give, so a "
                       "collapse must exceed it",
                       limit->name);
    }
    return MFSS_OK;
}

mfss_status mf_problem_check_limits(const mfss_problem *problem) {
    if (problem->response_shape.channels == 0) {
        return mf_fail(MFSS_ERROR_STATE, "the problem has no high-fidelity model; call "
                                         "mfss_problem_set_high_fidelity");
    }
    if (problem->limit_count == 0) {
        return mf_fail(MFSS_ERROR_STATE, "the problem has no limit state or mean; add one first");
    }
    for (size_t i = 0; i < problem->limit_count; i++) {
        const mf_limit *limit = &problem->limits[i];
        MF_TRY(check_fits(limit, limit->name, problem->response_shape.channels));
        MF_TRY(check_use_of_scalars(problem, limit));
    }
    return MFSS_OK;
}

static bool same_quantity(const mf_limit *one, const mf_limit *other) {
    bool same = one->kind == other->kind && one->ignores_collapse == other->ignores_collapse &&
                one->bandwidth == other->bandwidth && one->custom.call == other->custom.call &&
                one->custom.user == other->custom.user && one->term_count == other->term_count &&
                one->components == other->components && one->mean.kind == other->mean.kind;
    for (size_t t = 0; same && t < one->term_count; t++) {
        mf_term left = one->terms[t], right = other->terms[t];
        same =
            left.row == right.row && left.channel == right.channel && left.weight == right.weight;
    }
    return same;
}

size_t mf_first_with_quantity(const mfss_problem *problem, size_t limit) {
    for (size_t i = 0; i < mf_min(limit, LIMITS_COMPARED); i++) {
        if (same_quantity(&problem->limits[i], &problem->limits[limit])) {
            return i;
        }
    }
    return limit;
}

uint64_t mf_limits_fingerprint(const mfss_problem *problem) {
    uint64_t sum = problem->scalar_outputs;
    for (size_t i = 0; i < problem->limit_count; i++) {
        const mf_limit *limit = &problem->limits[i];
        /* A collapse limit differs from the one that it borrows from only in its threshold. */
        sum += limit->kind + ((uint64_t)limit->ignores_collapse << 8) + (limit->components << 16);
        sum += (uint64_t)limit->mean.kind << 24;
        sum += limit->custom.shared ? limit->custom.shared->fingerprint : 0;
        /* Not a vector's directions, whose last bits may differ on another machine. */
        if (limit->components) {
            sum = mf_checksum(sum, limit->vector_terms, limit->vector_term_count * sizeof(mf_term));
        } else {
            sum = mf_checksum(sum, limit->terms, limit->term_count * sizeof(mf_term));
        }
    }
    return sum;
}
