/* Samples, and calling the models on them. */
#include <math.h>
#include <string.h>

#include "core/text.h"
#include "problem/problem.h"

static const size_t TOO_MANY_STEPS = SIZE_MAX - 1;

const double *mfss_sample_inputs(const mfss_sample *sample) {
    return sample ? sample->inputs : NULL;
}

size_t mfss_sample_input_count(const mfss_sample *sample) {
    return sample ? sample->problem->input_count : 0;
}

size_t mfss_sample_count(const mfss_sample *sample) {
    return sample ? sample->count : 0;
}

static mf_shown view_of(const mfss_sample *sample) {
    if (!sample) {
        return (mf_shown){0};
    }
    mf_shown view = sample->shown;
    if (!view.load) {
        view.load = sample->load;
    }
    if (!view.load_shape.channels) {
        view.load_shape = sample->problem->load_shape;
    }
    if (!view.response_shape.channels) {
        view.response_shape = sample->problem->response_shape;
    }
    return view;
}

const double *mfss_sample_load(const mfss_sample *sample) {
    return view_of(sample).load;
}

size_t mfss_sample_load_channels(const mfss_sample *sample) {
    return view_of(sample).load_shape.channels;
}

size_t mfss_sample_load_steps(const mfss_sample *sample) {
    return view_of(sample).load_shape.steps;
}

double mfss_sample_load_dt(const mfss_sample *sample) {
    return view_of(sample).load_shape.dt;
}

const double *mfss_sample_response(const mfss_sample *sample) {
    return sample ? sample->response : NULL;
}

size_t mfss_sample_response_channels(const mfss_sample *sample) {
    return view_of(sample).response_shape.channels;
}

size_t mfss_sample_response_steps(const mfss_sample *sample) {
    return view_of(sample).response_shape.steps;
}

double mfss_sample_response_dt(const mfss_sample *sample) {
    return view_of(sample).response_shape.dt;
}

size_t mfss_sample_output_length(const mfss_sample *sample) {
    return sample ? sample->output_length : 0;
}

size_t mfss_sample_index(const mfss_sample *sample) {
    return sample ? sample->index : 0;
}

size_t mfss_sample_stratum(const mfss_sample *sample) {
    return sample ? sample->stratum : 0;
}

size_t mfss_sample_worker(const mfss_sample *sample) {
    return sample ? sample->worker : 0;
}

size_t mfss_sample_attempt(const mfss_sample *sample) {
    return sample ? sample->attempt : 0;
}

int mfss_sample_is_coarse(const mfss_sample *sample) {
    return sample && sample->problem->cheap_model.call &&
           sample->index - MF_FIRST_COARSE_INDEX <= UINT32_MAX;
}

mfss_status mfss_sample_set_collapsed(const mfss_sample *sample, size_t steps) {
    MF_REQUIRE(sample);
    if (!sample->collapse) {
        return mf_fail(MFSS_ERROR_STATE, "only the solver can say that the structure collapsed");
    }
    mfss_status status = mf_check_count("the steps before the collapse", steps, 0,
                                        mfss_sample_response_steps(sample));
    /* A solver that ignores this status must not have its run counted as standing. */
    *sample->collapse = status == MFSS_OK ? steps : TOO_MANY_STEPS;
    return status;
}

mfss_status mfss_sample_set_failure_reason(const mfss_sample *sample, const char *reason) {
    MF_REQUIRE(sample);
    MF_REQUIRE(reason);
    if (!sample->reason) {
        return mf_fail(MFSS_ERROR_STATE, "only the solver can say why its run failed");
    }
    mf_format(sample->reason, MF_REASON_SIZE, "%s", reason);
    return MFSS_OK;
}

mfss_status mfss_sample_collapse(const mfss_sample *sample, int *collapsed, size_t *steps) {
    MF_REQUIRE(sample);
    size_t all = mfss_sample_response_steps(sample);
    MF_OUTPUT(collapsed, sample->collapse && *sample->collapse != MF_STANDS);
    MF_OUTPUT(steps, sample->collapse ? mf_min(*sample->collapse, all) : all);
    return MFSS_OK;
}

mfss_status mf_call(const mf_callback *model, const char *name, mfss_sample sample, double *output,
                    size_t length) {
    sample.output_length = length;
    sample.collapse = NULL, sample.reason = NULL;
    int code = model->call(model->user, &sample, output);
    if (model->shared) {
        return (mfss_status)code;
    }
    if (code != 0) {
        return mf_fail(MFSS_ERROR_STOPPED, "the %s callback returned %d on sample %zu", name, code,
                       sample.index);
    }
    size_t at = mf_first_non_finite(output, length), per_row = length / sample.count;
    if (at < length) {
        return mf_fail(MFSS_ERROR_NUMERICAL,
                       "the %s callback left %g in output[%zu] of sample %zu; it must be finite",
                       name, output[at], at % per_row, sample.index + at / per_row);
    }
    return MFSS_OK;
}

static mfss_status scale(const mfss_sample *sample, double *load, size_t length) {
    double factor = mf_load_factor(sample->problem->scaling, sample->inputs);
    for (size_t at = 0; at < length; at++) {
        load[at] *= factor;
    }
    return mf_first_non_finite(load, length) < length
               ? mf_fail(MFSS_ERROR_NUMERICAL,
                         "the load of sample %zu overflows when it is scaled by %g", sample->index,
                         factor)
               : MFSS_OK;
}

mfss_status mf_attach_load(mfss_sample *sample, double *load) {
    const mfss_problem *problem = sample->problem;
    if (!problem->load.call) {
        return MFSS_OK;
    }
    size_t length = mf_shape_length(problem->load_shape);
    if (!problem->load.shared) {
        memset(load, 0, sample->count * length * sizeof *load);
    }
    for (size_t row = 0; row < sample->count; row++) {
        mfss_sample one = {.problem = problem,
                           .inputs = sample->inputs + row * problem->input_count,
                           .count = 1,
                           .index = sample->index + row,
                           .worker = sample->worker};
        MF_TRY(mf_call(&problem->load, "load", one, load + row * length, length));
        MF_TRY(problem->scaling.reference > 0 ? scale(&one, load + row * length, length) : MFSS_OK);
    }
    sample->load = load;
    return MFSS_OK;
}

mfss_status mfss_sample_create(const mfss_problem *problem, const double *inputs, size_t length,
                               size_t index, size_t stratum, size_t worker, size_t attempt,
                               mfss_sample **sample) {
    MF_REQUIRE(sample);
    *sample = NULL;
    MF_REQUIRE(problem);
    MF_REQUIRE(inputs);
    MF_TRY(mf_problem_check_inputs(problem));
    MF_TRY(mf_check_length("inputs", length, problem->input_count));
    MF_TRY(mf_check_all_finite("inputs", inputs, length));
    size_t common = mf_shape_length(problem->load_shape);
    size_t doubles =
        length + common + mf_own_load_length(&(mfss_sample){.problem = problem, .inputs = inputs});
    mfss_sample *made = mf_alloc_raw(1, sizeof *made + sizeof(size_t) + doubles * sizeof(double));
    if (!made) {
        return MFSS_ERROR_MEMORY;
    }
    size_t *collapse = (size_t *)(made + 1);
    *collapse = MF_STANDS;
    double *storage = memcpy(collapse + 1, inputs, length * sizeof *inputs);
    *made = (mfss_sample){.problem = problem,
                          .inputs = storage,
                          .count = 1,
                          .index = index,
                          .stratum = stratum,
                          .worker = worker,
                          .attempt = attempt,
                          .collapse = collapse};
    mfss_status status = mf_attach_load(made, storage + length);
    if (status != MFSS_OK) {
        mf_free(made);
        return status;
    }
    mf_show_own_shapes(made, storage + length + common);
    *sample = made;
    return MFSS_OK;
}

void mfss_sample_destroy(mfss_sample *sample) {
    mf_free(sample);
}

mfss_status mf_problem_check_solver(const mfss_problem *problem) {
    if (!problem->solver.call) {
        return mf_fail(MFSS_ERROR_STATE, "the problem has no solver callback; give one to "
                                         "mfss_problem_set_high_fidelity, or use ask and tell");
    }
    return MFSS_OK;
}

static mfss_status check_solved(const mfss_sample *sample, double *response) {
    mf_shape shape = sample->shown.response_shape;
    if (*sample->collapse == TOO_MANY_STEPS) {
        return mf_fail(
            MFSS_ERROR_ARGUMENT,
            "the solver said that sample %zu collapsed after more than the response's %zu steps",
            sample->index, shape.steps);
    }
    size_t length = sample->output_length, at = mf_first_non_finite(response, length);
    if (*sample->collapse != MF_STANDS) {
        *sample->collapse = mf_min(*sample->collapse, at / shape.channels);
        for (at = *sample->collapse * shape.channels; at < length; at++) {
            response[at] = NAN;
        }
    } else if (at < mf_shape_length(shape)) {
        return mf_fail(MFSS_ERROR_SOLVER,
                       "the solver left %g at step %zu, channel %zu of sample %zu; if the "
                       "structure collapsed, say so with mfss_sample_set_collapsed",
                       response[at], at / shape.channels, at % shape.channels, sample->index);
    } else if (at < length) {
        return mf_fail(MFSS_ERROR_SOLVER, "the solver left %g in scalar output %zu of sample %zu",
                       response[at], at - mf_shape_length(shape), sample->index);
    }
    return MFSS_OK;
}

static mfss_status call_solver(mfss_sample sample, double *response) {
    memset(response, 0, sample.output_length * sizeof *response);
    /* A callback may solve the sample that it was given, which has no room for a collapse. */
    size_t collapse;
    sample.collapse = sample.collapse ? sample.collapse : &collapse;
    *sample.collapse = MF_STANDS;
    char reason[MF_REASON_SIZE] = "";
    sample.reason = reason;
    mf_callback solver =
        mfss_sample_is_coarse(&sample) ? sample.problem->cheap_model : sample.problem->solver;
    int code = solver.call(solver.user, &sample, response);
    if (code != 0 && *reason) {
        return mf_fail(code < 0 ? MFSS_ERROR_STOPPED : MFSS_ERROR_SOLVER, "sample %zu: %s",
                       sample.index, reason);
    }
    if (code != 0) {
        return mf_fail(code < 0 ? MFSS_ERROR_STOPPED : MFSS_ERROR_SOLVER,
                       "the solver returned %d on sample %zu", code, sample.index);
    }
    return check_solved(&sample, response);
}

mfss_status mfss_sample_solve(const mfss_sample *sample, double *response, size_t length) {
    MF_REQUIRE(sample);
    MF_REQUIRE(response);
    MF_TRY(mfss_sample_is_coarse(sample) ? MFSS_OK : mf_problem_check_solver(sample->problem));
    MF_TRY(mf_check_length("response", length, mf_own_output_length(sample)));
    mfss_sample own = *sample;
    double *load = NULL;
    if (own.problem->suite && !own.shown.load &&
        !(load = mf_alloc_raw(mf_own_load_length(sample), sizeof *load))) {
        return MFSS_ERROR_MEMORY;
    }
    mf_show_own_shapes(&own, load);
    mfss_status status = call_solver(own, response);
    mf_free(load);
    return status;
}
