/* A study over the ranks of an MPI job. This is the separate library libmfss-mpi (pkg-config name
   mfss-mpi); mfss.h does not include it.

   Rank 0 holds the study: it writes the study file, trains, calls the progress callback and hands
   out runs. The other ranks form groups, each serving one run at a time, and all share Phase I. A
   communicator of one rank runs the whole study itself. Ranks that wait sleep.

   The host initialises and finalises MPI, which is called only on the calling thread (so
   MPI_THREAD_FUNNELED will do). Create, run and destroy are collective, and a failure gives every
   rank the same status and message. An error in MPI itself ends the job, as is MPI's default. */
#ifndef MFSS_MPI_H
#define MFSS_MPI_H

#include <mpi.h>

#include <mfss/estimator.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mfss_mpi mfss_mpi;

/* Works on a duplicate of the communicator. Its ranks after the first must be a multiple of
   `ranks_per_run`, which is 1 for a serial solver. Neighbouring ranks form a group. */
MFSS_API mfss_status mfss_mpi_create(MPI_Comm communicator, size_t ranks_per_run, mfss_mpi **mpi);
/* Call it before MPI_Finalize. */
MFSS_API void mfss_mpi_destroy(mfss_mpi *mpi);

/* The communicator of this rank's group, for a solver that is parallel itself. It lives as long as
   the handle. Rank 0 is in a group of its own. */
MFSS_API mfss_status mfss_mpi_group(const mfss_mpi *mpi, MPI_Comm *group);

/* As mfss_estimator_run, with the same bits. Every rank gives an estimator of the same problem;
   only rank 0's settings count, and only rank 0 gets a result (the others get NULL).

   All ranks of a group call the solver on the same sample, whose worker is the group's number. The
   response is that of the group's first rank, and the run fails or stops the study if it does on
   any of them. After a stop or an error, runs in flight are awaited and kept. */
MFSS_API mfss_status mfss_mpi_run(mfss_mpi *mpi, mfss_estimator *estimator, mfss_result **result);

/* For Fortran hosts, whose communicators are integers (MPI_VAL, with mpi_f08). */
MFSS_API mfss_status mfss_mpi_create_fortran(int communicator, size_t ranks_per_run,
                                             mfss_mpi **mpi);
MFSS_API mfss_status mfss_mpi_group_fortran(const mfss_mpi *mpi, int *group);

#ifdef __cplusplus
}
#endif

#endif
