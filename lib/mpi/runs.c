/* Rank 0 hands pending runs to groups as they become free, and tells the study what comes back. */
#include <stdio.h>
#include <stdlib.h>

#include "protocol.h"

typedef struct dispatcher {
    const mfss_mpi *mpi;
    mfss_estimator *estimator;
    int groups;
    mf_job *jobs;    /* each group's run; MF_JOB_END while it is free */
    size_t *indices; /* room for one a group */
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

static void start(dispatcher *self, size_t index) {
    int group = 0;
    while (self->jobs[group].kind != MF_JOB_END) {
        group++;
    }
    mfss_sample *sample = NULL;
    if (going_on(self) && note(self, mfss_estimator_sample(self->estimator, index, &sample))) {
        note(self, send_sample(self, group, sample));
    }
    mfss_sample_destroy(sample);
}

/* The last take, which finds no run or no free group, may plan the next wave. */
static void fill_groups(dispatcher *self) {
    for (size_t count = 1; count > 0 && going_on(self);) {
        note(self, mfss_estimator_take(self->estimator, self->indices,
                                       (size_t)(self->groups - self->busy_groups), &count));
        for (size_t n = 0; n < count; n++) {
            start(self, self->indices[n]);
        }
    }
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

/* Takes in the next run that ends. */
static void collect(dispatcher *self) {
    int rank = MPI_ANY_SOURCE;
    mf_outcome outcome = mf_await_outcome(self->mpi, &rank);
    mf_job *job = &self->jobs[(rank - 1) / self->mpi->ranks_per_run];
    mf_receive_doubles(self->mpi, rank, self->response,
                       outcome.status == MFSS_OK ? job->length : 0);
    job->kind = MF_JOB_END;
    self->busy_groups--;
    note(self, tell(self, job, &outcome));
}

static int while_planning(void *context) {
    dispatcher *self = context;
    while (mf_has_outcome(self->mpi)) {
        collect(self);
    }
    fill_groups(self);
    return !going_on(self);
}

mfss_status mf_share_runs(const mfss_mpi *mpi, mfss_estimator *estimator) {
    int groups = (mpi->size - 1) / mpi->ranks_per_run;
    dispatcher self = {.mpi = mpi,
                       .estimator = estimator,
                       .groups = groups,
                       .jobs = mf_mpi_alloc(groups, sizeof(mf_job)),
                       .indices = mf_mpi_alloc(groups, sizeof(size_t))};
    size_t pending;
    /* The ask takes back what an earlier driver left out. */
    if (note(&self, self.jobs && self.indices ? mfss_estimator_ask(estimator, &pending)
                                              : MFSS_ERROR_MEMORY) &&
        note(&self, mfss_estimator_set_dispatcher(estimator, while_planning, &self))) {
        for (fill_groups(&self); self.busy_groups > 0; fill_groups(&self)) {
            collect(&self);
        }
        mfss_estimator_set_dispatcher(estimator, NULL, NULL);
    }
    free(self.jobs);
    free(self.indices);
    free(self.response);
    return mf_outcome_status(&self.first_failure);
}
