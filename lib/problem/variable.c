/* Evaluating the stratification variable, in batches. */
#include <math.h>

#include "core/parallel.h"
#include "problem/problem.h"

static bool needs_load(const mfss_problem *problem) {
    return problem->variable_uses_load && !problem->variable.shared;
}

mfss_status mf_problem_check_variable(const mfss_problem *problem) {
    MF_TRY(mf_problem_check_inputs(problem));
    if (!problem->variable.call) {
        return mf_fail(
            MFSS_ERROR_STATE,
            "the problem has no stratification variable, and only the guided method with its own "
            "bounds and models can learn one; call mfss_problem_set_stratification_variable");
    }
    if (needs_load(problem) && !problem->load.call) {
        return mf_fail(MFSS_ERROR_STATE,
                       "the stratification variable is to use the load, but the problem has none");
    }
    return MFSS_OK;
}

int mfss_problem_has_stratification_variable(const mfss_problem *problem) {
    return problem && problem->variable.call;
}

static size_t load_length(const mfss_problem *problem) {
    return needs_load(problem) ? mf_shape_length(problem->load_shape) : 0;
}

size_t mf_variable_rows(const mfss_problem *problem) {
    size_t per_row = problem->input_count + load_length(problem);
    /* Built-in models want their batch in cache; the caller's may be interpreted, and want few
       calls, unless it takes one sample a call anyway. Sixteen rows fill the widest vector. */
    size_t most = problem->variable_is_batch ? 4096 : 256;
    size_t fitting = problem->variable.shared ? mf_min(256, ((size_t)1 << 15) / per_row)
                                              : mf_min(most, ((size_t)1 << 18) / per_row);
    return per_row > ((size_t)1 << 18) ? 1 : mf_max(16, fitting / 16 * 16);
}

mf_variable_batch mf_variable_batch_take(const mfss_problem *problem, mf_arena *arena) {
    size_t rows = mf_variable_rows(problem), load = load_length(problem);
    return (mf_variable_batch){rows, MF_TAKE(arena, double, rows * problem->input_count),
                               MF_TAKE(arena, double, rows *load)};
}

mfss_status mf_evaluate_variable(const mfss_problem *problem, mf_variable_batch batch, size_t first,
                                 size_t rows, size_t worker, double *values) {
    size_t per_call = problem->variable_is_batch ? rows : 1;
    for (size_t row = 0; row < rows; row++) {
        values[row] = NAN; /* so that a value left unwritten is noticed */
    }
    for (size_t row = 0; row < rows; row += per_call) {
        mfss_sample sample = {.problem = problem,
                              .inputs = batch.inputs + row * problem->input_count,
                              .count = per_call,
                              .index = first + row,
                              .worker = worker};
        if (needs_load(problem)) {
            MF_TRY(mf_attach_load(&sample, batch.load));
        }
        MF_TRY(
            mf_call(&problem->variable, "stratification variable", sample, values + row, per_call));
    }
    return MFSS_OK;
}

size_t mf_variable_threads(const mfss_problem *problem, mf_concurrency concurrency) {
    return mf_callback_threads(problem, &problem->variable, needs_load(problem), concurrency);
}

typedef struct plain_job {
    const mfss_problem *problem;
    uint64_t seed;
    size_t first, count;
    mf_variable_batch *batches;
    double *values;
} plain_job;

static mfss_status evaluate_batch(void *context, size_t item, size_t worker) {
    const plain_job *job = context;
    const mfss_problem *problem = job->problem;
    mf_variable_batch batch = job->batches[worker];
    size_t offset = item * batch.rows, rows = mf_min(batch.rows, job->count - offset);
    MF_TRY(mfss_problem_draw_inputs(problem, job->seed, job->first + offset, rows, batch.inputs,
                                    rows * problem->input_count));
    return mf_evaluate_variable(problem, batch, job->first + offset, rows, worker,
                                job->values + offset);
}

mfss_status mf_plain_values(const mfss_problem *problem, uint64_t seed, size_t first, size_t count,
                            mf_concurrency concurrency, double *values) {
    size_t threads = mf_variable_threads(problem, concurrency);
    mf_arena arena = {0};
    plain_job job = {problem, seed, first, count, MF_TAKE(&arena, mf_variable_batch, threads),
                     values};
    for (size_t t = 0; job.batches && t < threads; t++) {
        job.batches[t] = mf_variable_batch_take(problem, &arena);
    }
    mfss_status status = MFSS_ERROR_MEMORY;
    if (job.batches && !arena.failed) {
        status =
            mf_parallel_for(threads, mf_ceil_div(count, job.batches[0].rows), evaluate_batch, &job);
    }
    mf_arena_free(&arena);
    return status;
}

mfss_status mfss_problem_stratification_values(const mfss_problem *problem, uint64_t seed,
                                               size_t first, double *values, size_t length) {
    MF_REQUIRE(problem);
    MF_REQUIRE(values);
    MF_TRY(mf_problem_check_variable(problem));
    MF_TRY(mf_check_count("length", length, 1, MF_MAX_SAMPLES));
    return mf_plain_values(problem, seed, first, length, (mf_concurrency){0, 1}, values);
}
