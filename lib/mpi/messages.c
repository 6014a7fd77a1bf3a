/* Messages, and waiting for them without spinning as MPI's own waits do. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "protocol.h"

enum { TAG_JOB, TAG_OUTCOME, TAG_DOUBLES };
enum { SHORTEST_NAP = 20000, LONGEST_NAP = 2000000 };    /* nanoseconds */
static const size_t DOUBLES_A_MESSAGE = (size_t)1 << 26; /* MPI counts in ints */

mfss_status mf_mpi_fail(mfss_status status, const char *format, ...) {
    mf_outcome outcome = {.status = status};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(outcome.message, sizeof outcome.message, format, arguments);
    va_end(arguments);
    return mf_outcome_status(&outcome);
}

void *mf_mpi_alloc(size_t count, size_t size) {
    void *memory = calloc(count ? count : 1, size);
    if (!memory) {
        mf_mpi_fail(MFSS_ERROR_MEMORY, "out of memory for %zu items of %zu bytes", count, size);
    }
    return memory;
}

mf_outcome mf_outcome_of(mfss_status status) {
    mf_outcome outcome = {.status = status};
    if (status != MFSS_OK) {
        snprintf(outcome.message, sizeof outcome.message, "%s", mfss_last_error());
    }
    return outcome;
}

mfss_status mf_outcome_status(const mf_outcome *outcome) {
    if (outcome->status != MFSS_OK) {
        mfss_set_last_error(outcome->message);
    }
    return outcome->status;
}

static void nap_until_done(MPI_Request request) {
    for (long nap = SHORTEST_NAP;; nap = nap < LONGEST_NAP ? nap + nap / 4 : nap) {
        int done;
        MPI_Request_get_status(request, &done, MPI_STATUS_IGNORE);
        if (done) {
            return;
        }
        nanosleep(&(struct timespec){.tv_nsec = nap}, NULL);
    }
}

mfss_status mf_agree(MPI_Comm ranks, mfss_status status) {
    struct {
        int gravity, rank;
    } worst = {status == MFSS_OK ? 0 : status == MFSS_ERROR_SOLVER ? 1 : 2, 0};
    mf_outcome outcome = mf_outcome_of(status);
    MPI_Comm_rank(ranks, &worst.rank);
    MPI_Request request;
    MPI_Iallreduce(MPI_IN_PLACE, &worst, 1, MPI_2INT, MPI_MAXLOC, ranks, &request);
    nap_until_done(request);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    if (worst.gravity > 0) {
        MPI_Bcast(&outcome, sizeof outcome, MPI_BYTE, worst.rank, ranks);
    }
    return mf_outcome_status(&outcome);
}

uint64_t mf_agree_least(MPI_Comm ranks, uint64_t count) {
    MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPI_UINT64_T, MPI_MIN, ranks);
    return count;
}

static int await(const mfss_mpi *mpi, int rank, int tag, void *message, int size) {
    MPI_Request request;
    MPI_Status envelope;
    MPI_Irecv(message, size, MPI_BYTE, rank, tag, mpi->all, &request);
    nap_until_done(request);
    MPI_Wait(&request, &envelope);
    return envelope.MPI_SOURCE;
}

void mf_send_job(const mfss_mpi *mpi, int rank, const mf_job *job) {
    MPI_Send(job, sizeof *job, MPI_BYTE, rank, TAG_JOB, mpi->all);
}

mf_job mf_await_job(const mfss_mpi *mpi) {
    mf_job job;
    await(mpi, 0, TAG_JOB, &job, sizeof job);
    return job;
}

/* Synchronous, so that the doubles follow only once rank 0 is listening. */
void mf_send_outcome(const mfss_mpi *mpi, const mf_outcome *outcome) {
    MPI_Request request;
    MPI_Issend(outcome, sizeof *outcome, MPI_BYTE, 0, TAG_OUTCOME, mpi->all, &request);
    nap_until_done(request);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
}

bool mf_has_outcome(const mfss_mpi *mpi) {
    int has_one;
    MPI_Iprobe(MPI_ANY_SOURCE, TAG_OUTCOME, mpi->all, &has_one, MPI_STATUS_IGNORE);
    return has_one;
}

mf_outcome mf_await_outcome(const mfss_mpi *mpi, int *rank) {
    mf_outcome outcome;
    *rank = await(mpi, *rank, TAG_OUTCOME, &outcome, sizeof outcome);
    return outcome;
}

static int piece_at(size_t at, size_t count) {
    return (int)(count - at < DOUBLES_A_MESSAGE ? count - at : DOUBLES_A_MESSAGE);
}

void mf_send_doubles(const mfss_mpi *mpi, int rank, const double *values, size_t count) {
    for (size_t at = 0; at < count; at += DOUBLES_A_MESSAGE) {
        MPI_Send(values + at, piece_at(at, count), MPI_DOUBLE, rank, TAG_DOUBLES, mpi->all);
    }
}

void mf_receive_doubles(const mfss_mpi *mpi, int rank, double *values, size_t count) {
    for (size_t at = 0; at < count; at += DOUBLES_A_MESSAGE) {
        MPI_Recv(values + at, piece_at(at, count), MPI_DOUBLE, rank, TAG_DOUBLES, mpi->all,
                 MPI_STATUS_IGNORE);
    }
}
