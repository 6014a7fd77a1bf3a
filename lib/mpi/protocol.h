/* What the ranks say to each other. This folder uses libmfss through its public headers alone.

   Rank 0 sends a job, then a run's inputs. A rank answers with an outcome and, if that is MFSS_OK,
   the job's `length` doubles. For a run, every rank of the group gets the job and its first rank
   answers. */
#ifndef MF_MPI_PROTOCOL_H
#define MF_MPI_PROTOCOL_H

#include <stdbool.h>

#include <mfss/mpi.h>

struct mfss_mpi {
    MPI_Comm all, group;
    int rank, size, ranks_per_run;
};

typedef enum mf_job_kind { MF_JOB_END, MF_JOB_VALUES, MF_JOB_RUN } mf_job_kind;

typedef struct mf_job {
    uint64_t kind, length;
    uint64_t index; /* of the run's sample, or of the first value */
    uint64_t seed, stratum, attempt;
} mf_job;

typedef struct mf_outcome {
    mfss_status status;
    double seconds;
    uint64_t collapsed, filled; /* a collapse, and how many of the doubles came before it */
    char message[512];
} mf_outcome;

/* ---- messages.c ---- */

__attribute__((format(printf, 2, 3))) mfss_status mf_mpi_fail(mfss_status status,
                                                              const char *format, ...);
/* NULL on failure, with the message set. */
void *mf_mpi_alloc(size_t count, size_t size);
/* A status with this thread's message, and back. */
mf_outcome mf_outcome_of(mfss_status status);
mfss_status mf_outcome_status(const mf_outcome *outcome);

/* Collective: gives all the gravest status and its message. A failed run is the least grave. */
mfss_status mf_agree(MPI_Comm ranks, mfss_status status);

/* Collective: the least of the counts. */
uint64_t mf_agree_least(MPI_Comm ranks, uint64_t count);

void mf_send_job(const mfss_mpi *mpi, int rank, const mf_job *job);
mf_job mf_await_job(const mfss_mpi *mpi);
void mf_send_outcome(const mfss_mpi *mpi, const mf_outcome *outcome);
bool mf_has_outcome(const mfss_mpi *mpi);
/* `rank` may be MPI_ANY_SOURCE, and becomes the sender. */
mf_outcome mf_await_outcome(const mfss_mpi *mpi, int *rank);
/* These two spin, so they only follow a job or an outcome. */
void mf_send_doubles(const mfss_mpi *mpi, int rank, const double *values, size_t count);
void mf_receive_doubles(const mfss_mpi *mpi, int rank, double *values, size_t count);

/* ---- phase_one.c and runs.c, on rank 0; serve.c, on the others ---- */

mfss_status mf_share_phase_one(const mfss_mpi *mpi, mfss_estimator *estimator);
mfss_status mf_share_runs(const mfss_mpi *mpi, mfss_estimator *estimator);
/* Does jobs until told to end. `inputs` has room for a sample's. */
void mf_serve(const mfss_mpi *mpi, const mfss_problem *problem, double *inputs);

#endif
