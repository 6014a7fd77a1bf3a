/* From what a solver wrote to the common shape; see shapes.c. */
#include <string.h>

#include "problem/problem.h"

/* Puts the scalars beside each of a history's steps. `history` may be `response` itself. */
static void add_scalars(const mfss_problem *problem, const double *history, size_t steps,
                        const double *scalars, double *response) {
    size_t channels = mf_history_channels(problem), width = problem->response_shape.channels;
    for (size_t step = steps; step-- > 0;) {
        memmove(response + step * width, history + step * channels, channels * sizeof *history);
        memcpy(response + step * width + channels, scalars, (width - channels) * sizeof *scalars);
    }
}

/* The last of the common steps is at or after the history's end, so it holds the final values. */
static mfss_status take_other_shape(const mfss_sample *sample, double *response, size_t *collapse,
                                    double *severities, int8_t *sides, mf_arena *arena) {
    const mfss_problem *problem = sample->problem;
    mf_shape own = mf_own_response_shape(sample), common = problem->response_shape, reached = own;
    reached.steps = mf_min(*collapse, own.steps);
    size_t steps = mf_min(mf_steps_to_hold(reached, common.dt), common.steps);
    double *scalars = MF_TAKE(arena, double, problem->scalar_outputs);
    double *history = MF_TAKE_RAW(arena, double, (steps * own.channels));
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    if (*collapse == MF_STANDS) {
        memcpy(scalars, response + mf_shape_length(own), problem->scalar_outputs * sizeof *scalars);
    }
    MF_TRY(mf_resample_response(problem, (mf_series){reached, NULL, response}, steps, common.dt,
                                history));
    if (severities) {
        add_scalars(problem, response, own.steps, scalars, response);
        own.channels = common.channels;
        MF_TRY(mf_severities_in(sample, own, response, *collapse, severities, sides));
    }
    add_scalars(problem, history, steps, scalars, response);
    mf_hold_last_step(common, &steps, response);
    if (*collapse != MF_STANDS) {
        *collapse = steps;
    }
    return MFSS_OK;
}

static bool has_other_shapes(const mfss_problem *problem) {
    return problem->suite || problem->scalar_outputs;
}

mfss_status mf_take_response(const mfss_sample *sample, double *response, size_t *collapse,
                             double *severities, int8_t *sides) {
    if (*collapse != MF_STANDS) {
        mf_hold_last_step(mf_own_response_shape(sample), collapse, response);
    }
    if (!has_other_shapes(sample->problem)) {
        return severities ? mf_severities(sample, response, *collapse, severities, sides) : MFSS_OK;
    }
    mf_arena arena = {0};
    mfss_status status = take_other_shape(sample, response, collapse, severities, sides, &arena);
    mf_arena_free(&arena);
    return status;
}

static mfss_status call_cheap_model(const mfss_sample *sample, double *response) {
    size_t length = mf_own_output_length(sample);
    memset(response, 0, length * sizeof *response);
    return mf_call(&sample->problem->cheap_model, "low-fidelity", *sample, response, length);
}

mfss_status mf_call_cheap_model(const mfss_sample *sample, double *response) {
    const mfss_problem *problem = sample->problem;
    if (!has_other_shapes(problem)) {
        return call_cheap_model(sample, response);
    }
    size_t room = mf_response_room(problem), collapse = MF_STANDS;
    double *written = mf_alloc_raw(room + mf_own_load_length(sample), sizeof *written);
    if (!written) {
        return MFSS_ERROR_MEMORY;
    }
    mfss_sample own = *sample;
    mf_show_own_shapes(&own, written + room);
    mfss_status status = call_cheap_model(&own, written);
    if (status == MFSS_OK) {
        status = mf_take_response(&own, written, &collapse, NULL, NULL);
    }
    if (status == MFSS_OK) {
        memcpy(response, written, mf_shape_length(problem->response_shape) * sizeof *response);
    }
    mf_free(written);
    return status;
}

mfss_status mfss_sample_quantities(const mfss_sample *sample, const double *response,
                                   size_t response_length, double *quantities, size_t length) {
    MF_REQUIRE(sample);
    MF_REQUIRE(response);
    MF_REQUIRE(quantities);
    const mfss_problem *problem = sample->problem;
    MF_TRY(mf_problem_check_limits(problem));
    MF_TRY(mf_check_length("response", response_length, mf_own_output_length(sample)));
    if (length != mfss_problem_limit_count(problem)) {
        MF_TRY(mf_check_length("quantities", length, problem->limit_count));
    }
    bool collapsed = sample->collapse && *sample->collapse != MF_STANDS;
    if (collapsed) {
        mf_shape shape = mf_own_response_shape(sample);
        response_length = mf_min(*sample->collapse, shape.steps) * shape.channels;
    } else {
        MF_TRY(mf_check_all_finite("response", response, response_length));
    }
    double *copy;
    size_t collapse;
    MF_TRY(mf_copy_response(sample, response, response_length, collapsed, &copy, &collapse));
    double *severities = mf_alloc(problem->limit_count, sizeof *severities);
    mfss_status status = severities ? mf_take_response(sample, copy, &collapse, severities, NULL)
                                    : MFSS_ERROR_MEMORY;
    for (size_t i = 0; status == MFSS_OK && i < length; i++) {
        quantities[i] = mf_limit_sign(&problem->limits[i]) * severities[i];
    }
    mf_free(severities);
    mf_free(copy);
    return status;
}
