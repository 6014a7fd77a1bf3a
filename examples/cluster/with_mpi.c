/* mpirun -n RANKS with_mpi [RANKS_PER_RUN [FILE]]
   Rank 0 holds the study, and the others solve, alone or in groups. */
#include <stdlib.h>

#include <mfss/mpi.h>

#include "oscillator.h"

/* Stands in for a parallel solver: each rank of the group supplies some of the steps, and the
   group's first rank, whose response counts, ends up with all of them. */
static int solve_together(void *user, const mfss_sample *sample, double *response) {
    MPI_Comm group = *(MPI_Comm *)user;
    int rank, size;
    MPI_Comm_rank(group, &rank);
    MPI_Comm_size(group, &size);
    double own[STEPS];
    simulate(mfss_sample_load(sample), own);
    for (int step = 0; step < STEPS; step++) {
        own[step] = step % size == rank ? own[step] : 0;
    }
    MPI_Reduce(own, response, STEPS, MPI_DOUBLE, MPI_SUM, 0, group);
    return 0;
}

int main(int count, char **arguments) {
    int support;
    MPI_Init_thread(&count, &arguments, MPI_THREAD_FUNNELED, &support);
    mfss_mpi *mpi;
    MPI_Comm group;
    check(mfss_mpi_create(MPI_COMM_WORLD, count > 1 ? strtoul(arguments[1], NULL, 10) : 1, &mpi));
    check(mfss_mpi_group(mpi, &group));

    mfss_estimator *estimator = make_study(solve_together, &group);
    if (count > 2) {
        check(mfss_estimator_set_study_file(estimator, arguments[2]));
    }
    mfss_result *result;
    check(mfss_mpi_run(mpi, estimator, &result));
    if (result) {
        report(result);
    }
    mfss_estimator_destroy(estimator);
    mfss_mpi_destroy(mpi);
    return MPI_Finalize();
}
