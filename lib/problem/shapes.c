/* A solver sees its sample's own shapes: a record at its own steps, and a history of its own length
   with scalar outputs after it. The study and its models see one common shape: all at one step, as
   long as the longest, with the last step held and the scalars as channels that never change.
   response.c leads from the first to the second. */
#include <math.h>

#include "problem/problem.h"

/* Of a step: times this close are the same. */
static const double SAME_TIME = 1e-6;

static size_t bounded_steps(double intervals) {
    return (size_t)fmin(intervals, (double)MF_MAX_VALUES) + 1;
}

size_t mf_steps_to_hold(mf_shape history, double dt) {
    if (history.dt == dt || history.steps < 2) {
        return history.steps;
    }
    return bounded_steps(ceil((double)(history.steps - 1) * history.dt / dt - SAME_TIME));
}

/* The history that is due under a load of this shape. */
static mf_shape history_under(const mfss_problem *problem, mf_shape load) {
    mf_shape shape = problem->declared_shape;
    if (shape.steps == 0 && shape.dt == 0) {
        return (mf_shape){shape.channels, load.steps, load.dt};
    }
    if (shape.steps == 0) {
        shape.steps =
            bounded_steps(floor((double)(load.steps - 1) * load.dt / shape.dt + SAME_TIME));
    }
    return shape;
}

mfss_status mf_settle_response_shape(mfss_problem *problem) {
    mf_shape declared = problem->declared_shape;
    if (declared.channels == 0) {
        return MFSS_OK;
    }
    if (declared.steps == 0 && declared.dt != 0) {
        MF_TRY(mf_check_positive("the response's dt", declared.dt));
    }
    mf_shape shape = history_under(problem, problem->load_shape);
    shape.channels += problem->scalar_outputs;
    MF_TRY(mf_check_shape("response", shape));
    problem->response_shape = shape;
    return MFSS_OK;
}

/* A number that is no record's is refused when the load is made. */
static size_t record_of(const mfss_sample *sample) {
    const mf_suite *suite = sample->problem->suite;
    return (size_t)fmin(fmax(sample->inputs[suite->input], 0), (double)(suite->count - 1));
}

static mf_shape own_load_shape(const mfss_sample *sample) {
    const mfss_problem *problem = sample->problem;
    return problem->suite ? problem->suite->shapes[record_of(sample)] : problem->load_shape;
}

mf_shape mf_own_response_shape(const mfss_sample *sample) {
    return history_under(sample->problem, own_load_shape(sample));
}

size_t mf_own_output_length(const mfss_sample *sample) {
    return mf_shape_length(mf_own_response_shape(sample)) + sample->problem->scalar_outputs;
}

size_t mf_due_load_steps(const mfss_sample *sample) {
    return mf_steps_to_hold(own_load_shape(sample), sample->problem->load_shape.dt);
}

size_t mf_due_steps(const mfss_sample *sample) {
    mf_shape common = sample->problem->response_shape;
    if (!sample->problem->suite) {
        return common.steps;
    }
    return mf_min(mf_steps_to_hold(mf_own_response_shape(sample), common.dt), common.steps);
}

size_t mf_own_load_length(const mfss_sample *sample) {
    return sample->problem->suite ? mf_shape_length(own_load_shape(sample)) : 0;
}

void mf_show_own_shapes(mfss_sample *sample, double *load) {
    const mfss_problem *problem = sample->problem;
    sample->output_length = mf_own_output_length(sample);
    sample->shown.response_shape = mf_own_response_shape(sample);
    if (!problem->suite || !load) {
        return;
    }
    const double *values = problem->suite->values[record_of(sample)];
    double factor = mf_load_factor(problem->scaling, sample->inputs);
    sample->shown.load = load;
    sample->shown.load_shape = own_load_shape(sample);
    for (size_t at = 0; at < mf_shape_length(sample->shown.load_shape); at++) {
        load[at] = factor * values[at];
    }
}

size_t mf_response_room(const mfss_problem *problem) {
    size_t steps = problem->response_shape.steps;
    for (size_t r = 0; problem->suite && r < problem->suite->count; r++) {
        steps = mf_max(steps, history_under(problem, problem->suite->shapes[r]).steps);
    }
    return steps * problem->response_shape.channels;
}

static mfss_status check_length(const mfss_problem *problem, mf_shape shape, size_t length,
                                bool collapsed) {
    if (collapsed && (length % shape.channels || length > mf_shape_length(shape))) {
        return mf_fail(
            MFSS_ERROR_ARGUMENT,
            "the history has %zu values; it must be up to %zu whole steps of %zu channels", length,
            shape.steps, shape.channels);
    }
    size_t due = collapsed ? length : mf_shape_length(shape) + problem->scalar_outputs;
    mfss_status status = mf_check_length("response", length, due);
    if (length < due) {
        mf_set_error(
            "%s; if the structure collapsed, tell its history with mfss_estimator_tell_collapse",
            mfss_last_error());
    }
    return status;
}

mfss_status mf_check_response_length(const mfss_problem *problem, size_t length, bool collapsed) {
    if (problem->suite && problem->declared_shape.steps == 0) {
        return MFSS_OK;
    }
    return check_length(problem, history_under(problem, problem->load_shape), length, collapsed);
}

mfss_status mf_copy_response(const mfss_sample *sample, const double *response, size_t length,
                             bool collapsed, double **copy, size_t *collapse) {
    *copy = NULL;
    MF_TRY(check_length(sample->problem, mf_own_response_shape(sample), length, collapsed));
    if (length) {
        MF_REQUIRE(response);
    }
    if (!(*copy = mf_alloc_raw(mf_response_room(sample->problem), sizeof **copy))) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t at = 0; at < length; at++) {
        (*copy)[at] = response[at];
    }
    *collapse = collapsed ? length / mf_history_channels(sample->problem) : MF_STANDS;
    return MFSS_OK;
}
