/* Rank 0 hands pending runs to groups as they become free, and tells the study what comes back. */
#include <stdio.h>
#include <stdlib.h>

#include "protocol.h"

typedef struct dispatcher {
    const mfss_mpi *mpi;
    mfss_estimator *estimator;
    mf_job *jobs; /* each group's latest */
    double *response;
    size_t room; /* for the longest response so far */
    int busy_groups;
    mf_outcome first_failure; /* after it, no more runs start */
} dispatcher;

static bool going_on(const dispatcher *self) {
    return self->first_failure.status == MFSS_OK;
}

/* Whether the status is good. */
static bool note(dispatcher *self, mfss_status status) {
    if (going_on(self)) {
        self->first_failure = mf_outcome_of(status);
    }
    return status == MFSS_OK;
}

static mfss_status send_sample(dispatcher *self, int group, const mfss_sample *sample) {
    size_t length = mfss_sample_output_length(sample);
    if (length > self->room) {
        double *larger = mf_mpi_alloc(length, sizeof(double));
        if (!larger) {
            return MFSS_ERROR_MEMORY;
        }
        free(self->response);
        self->response = larger;
        self->room = length;
    }
    self->jobs[group] = (mf_job){.kind = MF_JOB_RUN,
                                 .length = length,
                                 .index = mfss_sample_index(sample),
                                 .stratum = mfss_sample_stratum(sample),
                                 .attempt = mfss_sample_attempt(sample)};
    int first = 1 + group * self->mpi->ranks_per_run, end = first + self->mpi->ranks_per_run;
    for (int rank = first; rank < end; rank++) {
        mf_send_job(self->mpi, rank, &self->jobs[group]);
    }
    for (int rank = first; rank < end; rank++) {
        mf_send_doubles(self->mpi, rank, mfss_sample_inputs(sample),
                        mfss_sample_input_count(sample));
    }
    self->busy_groups++;
    return MFSS_OK;
}

/* Starts the run unless its attempt would be below `least_attempt`, and says whether it did. */
static bool start(dispatcher *self, int group, size_t index, size_t least_attempt) {
    mfss_sample *sample = NULL;
    bool started = going_on(self) &&
                   note(self, mfss_estimator_sample(self->estimator, index, &sample)) &&
                   mfss_sample_attempt(sample) >= least_attempt &&
                   note(self, send_sample(self, group, sample));
    mfss_sample_destroy(sample);
    return started;
}

static mfss_status tell(const dispatcher *self, const mf_job *job, const mf_outcome *outcome) {
    if (outcome->status != MFSS_OK && outcome->status != MFSS_ERROR_SOLVER) {
        return mf_outcome_status(outcome);
    }
    mfss_status status = mfss_estimator_tell_seconds(self->estimator, job->index, outcome->seconds);
    if (status != MFSS_OK) {
        return status;
    }
    if (outcome->status == MFSS_OK) {
        return outcome->collapsed
                   ? mfss_estimator_tell_collapse(self->estimator, job->index, self->response,
                                                  outcome->filled)
                   : mfss_estimator_tell(self->estimator, job->index, self->response, job->length);
    }
    int named = 0; /* the study names the sample itself */
    sscanf(outcome->message, "sample %*u: %n", &named);
    return mfss_estimator_tell_failure_reason(self->estimator, job->index,
                                              outcome->message + named);
}

/* Takes in the next run that ends. False if its group has gone straight on to a retry. */
static bool collect(dispatcher *self, int *group) {
    int rank = MPI_ANY_SOURCE;
    mf_outcome outcome = mf_await_outcome(self->mpi, &rank);
    *group = (rank - 1) / self->mpi->ranks_per_run;
    mf_job job = self->jobs[*group];
    mf_receive_doubles(self->mpi, rank, self->response, outcome.status == MFSS_OK ? job.length : 0);
    self->busy_groups--;
    note(self, tell(self, &job, &outcome));
    return outcome.status == MFSS_OK || !start(self, *group, job.index, job.attempt + 1);
}

static void run_batch(dispatcher *self, int groups, const size_t *indices, size_t count) {
    size_t next = 0;
    for (int group = 0; group < groups && next < count; group++) {
        start(self, group, indices[next++], 0);
    }
    while (self->busy_groups > 0) {
        int group;
        if (collect(self, &group) && next < count) {
            start(self, group, indices[next++], 0);
        }
    }
}

mfss_status mf_share_runs(const mfss_mpi *mpi, mfss_estimator *estimator) {
    int groups = (mpi->size - 1) / mpi->ranks_per_run;
    dispatcher self = {
        .mpi = mpi, .estimator = estimator, .jobs = mf_mpi_alloc(groups, sizeof(mf_job))};
    if (!self.jobs) {
        return MFSS_ERROR_MEMORY;
    }
    size_t count;
    while (going_on(&self) && note(&self, mfss_estimator_ask(estimator, &count)) && count > 0) {
        size_t *indices = mf_mpi_alloc(count, sizeof *indices);
        if (note(&self,
                 indices ? mfss_estimator_pending(estimator, indices, count) : MFSS_ERROR_MEMORY)) {
            run_batch(&self, groups, indices, count);
        }
        free(indices);
    }
    free(self.jobs);
    free(self.response);
    return mf_outcome_status(&self.first_failure);
}
