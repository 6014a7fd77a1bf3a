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

const double *mfss_sample_load(const mfss_sample *sample) {
    return sample ? sample->load : NULL;
}

size_t mfss_sample_load_channels(const mfss_sample *sample) {
    return sample ? sample->problem->load_shape.channels : 0;
}

size_t mfss_sample_load_steps(const mfss_sample *sample) {
    return sample ? sample->problem->load_shape.steps : 0;
}

double mfss_sample_load_dt(const mfss_sample *sample) {
    return sample ? sample->problem->load_shape.dt : 0;
}

const double *mfss_sample_response(const mfss_sample *sample) {
    return sample ? sample->response : NULL;
}

size_t mfss_sample_response_channels(const mfss_sample *sample) {
    return sample ? sample->problem->response_shape.channels : 0;
}

size_t mfss_sample_response_steps(const mfss_sample *sample) {
    return sample ? sample->problem->response_shape.steps : 0;
}

double mfss_sample_response_dt(const mfss_sample *sample) {
    return sample ? sample->problem->response_shape.dt : 0;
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

mfss_status mfss_sample_set_collapsed(const mfss_sample *sample, size_t steps) {
    MF_REQUIRE(sample);
    if (!sample->collapse) {
        return mf_fail(MFSS_ERROR_STATE, "only the solver can say that the structure collapsed");
    }
    mfss_status status = mf_check_count("the steps before the collapse", steps, 0,
                                        sample->problem->response_shape.steps);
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
    size_t all = sample->problem->response_shape.steps;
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
    size_t doubles = length + mf_shape_length(problem->load_shape);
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
                          .collapse = collapse,
                          .output_length = mf_shape_length(problem->response_shape)};
    mfss_status status = mf_attach_load(made, storage + length);
    if (status != MFSS_OK) {
        mf_free(made);
        return status;
    }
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

mfss_status mfss_sample_solve(const mfss_sample *sample, double *response, size_t length) {
    MF_REQUIRE(sample);
    MF_REQUIRE(response);
    const mfss_problem *problem = sample->problem;
    MF_TRY(mf_problem_check_solver(problem));
    MF_TRY(mf_check_length("response", length, mf_shape_length(problem->response_shape)));
    memset(response, 0, length * sizeof *response);
    /* A callback may solve the sample that it was given, which has no room for a collapse. */
    mfss_sample own = *sample;
    own.output_length = length;
    own.collapse = sample->collapse ? sample->collapse : &(size_t){0};
    *own.collapse = MF_STANDS;
    char reason[MF_REASON_SIZE] = "";
    own.reason = reason;
    int code = problem->solver.call(problem->solver.user, &own, response);
    if (code != 0 && *reason) {
        return mf_fail(code < 0 ? MFSS_ERROR_STOPPED : MFSS_ERROR_SOLVER, "sample %zu: %s",
                       sample->index, reason);
    }
    if (code != 0) {
        return mf_fail(code < 0 ? MFSS_ERROR_STOPPED : MFSS_ERROR_SOLVER,
                       "the solver returned %d on sample %zu", code, sample->index);
    }
    if (*own.collapse == TOO_MANY_STEPS) {
        return mf_fail(
            MFSS_ERROR_ARGUMENT,
            "the solver said that sample %zu collapsed after more than the response's %zu steps",
            sample->index, problem->response_shape.steps);
    }
    size_t channels = problem->response_shape.channels, at = mf_first_non_finite(response, length);
    if (*own.collapse != MF_STANDS) {
        *own.collapse = mf_min(*own.collapse, at / channels);
        for (at = *own.collapse * channels; at < length; at++) {
            response[at] = NAN;
        }
    } else if (at < length) {
        return mf_fail(MFSS_ERROR_SOLVER,
                       "the solver left %g at step %zu, channel %zu of sample %zu; if the "
                       "structure collapsed, say so with mfss_sample_set_collapsed",
                       response[at], at / channels, at % channels, sample->index);
    }
    return MFSS_OK;
}
