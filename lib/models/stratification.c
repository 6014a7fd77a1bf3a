/* The caller's stratification variable, on samples that are not plain ones in a row. */
#include "models/set.h"

typedef struct job {
    const mf_model_context *context;
    mf_subjects subjects;
    mf_variable_batch *batches; /* one a worker */
    double *values;
} job;

static mfss_status evaluate_batch(void *context, size_t item, size_t worker) {
    const job *work = context;
    const mfss_problem *problem = work->context->sampler.problem;
    mf_variable_batch batch = work->batches[worker];
    size_t first = item * batch.rows, count = mf_min(batch.rows, work->subjects.count - first);
    /* A callback that takes one sample a call is told each one's own number. */
    size_t rows = problem->variable_is_batch ? count : 1;
    for (size_t at = first; at < first + count; at += rows) {
        size_t sample = 0;
        for (size_t row = rows; row-- > 0;) {
            MF_TRY(mf_subject_inputs(work->subjects, work->context->sampler, at + row, &sample,
                                     batch.inputs + row * problem->input_count));
        }
        MF_TRY(mf_evaluate_variable(problem, batch, sample, rows, worker, work->values + at));
    }
    return worker ? MFSS_OK : mf_report(&work->context->progress, first, work->subjects.count);
}

mfss_status mf_predict_variable(const mf_model_context *context, mf_subjects subjects,
                                double *values) {
    const mfss_problem *problem = context->sampler.problem;
    size_t threads = mf_variable_threads(problem, context->concurrency);
    mf_arena arena = {0};
    job work = {context, subjects, MF_TAKE(&arena, mf_variable_batch, threads), values};
    for (size_t t = 0; work.batches && t < threads; t++) {
        work.batches[t] = mf_variable_batch_take(problem, &arena);
    }
    mfss_status status = MFSS_ERROR_MEMORY;
    if (!arena.failed) {
        status = mf_parallel_for(threads, mf_ceil_div(subjects.count, mf_variable_rows(problem)),
                                 evaluate_batch, &work);
    }
    mf_arena_free(&arena);
    return status;
}
