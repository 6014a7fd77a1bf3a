/* The coarse model's samples, and calling it on them. */
#include "study/machine/state.h"

mfss_status mf_coarse_sample(const mf_study *study, size_t member, size_t index, size_t worker,
                             mfss_sample **sample) {
    size_t count = study->problem->input_count;
    double *inputs = mf_alloc_raw(count, sizeof *inputs);
    mfss_status status = inputs ? mf_member_inputs(&study->coarse.candidates->pool, study->problem,
                                                   study->options->seed, member, inputs)
                                : MFSS_ERROR_MEMORY;
    if (status == MFSS_OK) {
        status = mfss_sample_create(study->problem, inputs, count, index, 0, worker, 0, sample);
    }
    mf_free(inputs);
    return status;
}

/* ---- With no budget of cost, the study calls the model itself. ---- */

typedef struct calling {
    const mf_study *study;
    mf_progress progress;
    double *severities;
} calling;

static mfss_status call_model(void *context, size_t member, size_t worker) {
    const calling *work = context;
    const mfss_problem *problem = work->study->problem;
    const mf_pool *pool = &work->study->coarse.candidates->pool;
    mfss_sample *sample;
    MF_TRY(mf_coarse_sample(work->study, member, pool->samples[member], worker, &sample));
    double *response = mf_alloc(mf_shape_length(problem->response_shape), sizeof *response);
    mfss_sample shown = {.problem = problem,
                         .inputs = sample->inputs,
                         .load = sample->load,
                         .count = 1,
                         .index = sample->index,
                         .worker = worker};
    mfss_status status = response ? mf_call_cheap_model(&shown, response) : MFSS_ERROR_MEMORY;
    if (status == MFSS_OK) {
        status = mf_severities(&shown, response, MF_STANDS,
                               work->severities + member * problem->limit_count, NULL);
    }
    mf_free(response);
    mfss_sample_destroy(sample);
    MF_TRY(status);
    return worker == 0 ? mf_report(&work->progress, member, pool->count) : MFSS_OK;
}

mfss_status mf_call_coarse_model(mf_study *study) {
    size_t count = study->coarse.candidates->pool.count, limits = study->evidence.limits;
    calling work = {study, mf_begin_stage(&study->activity, MFSS_EVENT_POOL),
                    mf_alloc(count * limits, sizeof(double))};
    mfss_status status = work.severities ? mf_parallel_for(study->options->concurrency.workers,
                                                           count, call_model, &work)
                                         : MFSS_ERROR_MEMORY;
    for (size_t j = 0; status == MFSS_OK && j < count; j++) {
        if (study->coarse.runs[j].state == MF_RUN_PENDING) {
            mf_coarse_finish(&study->coarse, j, work.severities + j * limits);
        }
    }
    mf_free(work.severities);
    return status;
}
