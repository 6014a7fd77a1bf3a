/* What every rank but the first does: the jobs that it is sent. */
#include <stdlib.h>

#include "protocol.h"

/* Any rank of a group may say that the structure collapsed, and the earliest counts. */
static void note_collapse(const mfss_mpi *mpi, const mfss_sample *sample, mf_outcome *run) {
    int collapsed = 0;
    size_t steps = 0;
    mfss_sample_collapse(sample, &collapsed, &steps);
    uint64_t earliest = mf_agree_least(mpi->group, collapsed ? steps : UINT64_MAX);
    run->collapsed = earliest != UINT64_MAX;
    run->filled = run->collapsed ? earliest * mfss_sample_response_channels(sample) : 0;
}

static mfss_status solve(const mfss_mpi *mpi, const mfss_problem *problem, const mf_job *job,
                         double *inputs, double *response, mf_outcome *run) {
    size_t count = mfss_problem_input_count(problem), group = (mpi->rank - 1) / mpi->ranks_per_run;
    mf_receive_doubles(mpi, 0, inputs, count);
    mfss_sample *sample = NULL;
    mfss_status status = response ? mfss_sample_create(problem, inputs, count, job->index,
                                                       job->stratum, group, job->attempt, &sample)
                                  : MFSS_ERROR_MEMORY;
    if (status == MFSS_OK && mfss_sample_output_length(sample) != job->length) {
        status =
            mf_mpi_fail(MFSS_ERROR_ARGUMENT,
                        "the response of rank %d's problem is not of rank 0's shape", mpi->rank);
    }
    /* A parallel solver would wait for ever for a rank that never enters it. */
    status = mf_agree(mpi->group, status);
    if (status == MFSS_OK) {
        double start = MPI_Wtime();
        status = mf_agree(mpi->group, mfss_sample_solve(sample, response, job->length));
        double elapsed = MPI_Wtime() - start;
        run->seconds = elapsed > 0 ? elapsed : 0; /* MPI's clock need not be monotonic */
    }
    if (status == MFSS_OK) {
        note_collapse(mpi, sample, run);
    }
    mfss_sample_destroy(sample);
    return status;
}

static void do_job(const mfss_mpi *mpi, const mfss_problem *problem, const mf_job *job,
                   double *inputs) {
    double *output = mf_mpi_alloc(job->length, sizeof *output);
    mf_outcome run = {0};
    mfss_status status = MFSS_ERROR_MEMORY;
    if (job->kind == MF_JOB_RUN) {
        status = solve(mpi, problem, job, inputs, output, &run);
    } else if (output) {
        status =
            mfss_problem_stratification_values(problem, job->seed, job->index, output, job->length);
    }
    if (job->kind == MF_JOB_VALUES || (mpi->rank - 1) % mpi->ranks_per_run == 0) {
        mf_outcome outcome = mf_outcome_of(status);
        outcome.seconds = run.seconds;
        outcome.collapsed = run.collapsed, outcome.filled = run.filled;
        mf_send_outcome(mpi, &outcome);
        mf_send_doubles(mpi, 0, output, status == MFSS_OK ? job->length : 0);
    }
    free(output);
}

void mf_serve(const mfss_mpi *mpi, const mfss_problem *problem, double *inputs) {
    for (mf_job job; (job = mf_await_job(mpi)).kind != MF_JOB_END;) {
        do_job(mpi, problem, &job, inputs);
    }
}
