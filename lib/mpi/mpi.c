/* The handle, and a study from its start to an end that all ranks agree on. */
#include <stdlib.h>

#include "protocol.h"

static mfss_status missing(const char *name) {
    mf_mpi_fail(MFSS_ERROR_ARGUMENT, "%s is NULL", name);
    return MFSS_ERROR_ARGUMENT;
}

static mfss_status check_mpi_is_running(void) {
    int initialised, finalised;
    MPI_Initialized(&initialised);
    MPI_Finalized(&finalised);
    return initialised && !finalised
               ? MFSS_OK
               : mf_mpi_fail(MFSS_ERROR_STATE, "MPI is not running; the host calls MPI_Init first");
}

/* Collective. */
static mfss_status check_same_as_first(const mfss_mpi *mpi, const char *name, size_t own) {
    uint64_t first = own;
    MPI_Bcast(&first, 1, MPI_UINT64_T, 0, mpi->all);
    return mf_agree(mpi->all, first == own ? MFSS_OK
                                           : mf_mpi_fail(MFSS_ERROR_ARGUMENT,
                                                         "%s is %zu on rank %d, but %zu on rank 0",
                                                         name, own, mpi->rank, (size_t)first));
}

static mfss_status form_groups(mfss_mpi *mpi, size_t ranks_per_run) {
    mfss_status status = check_same_as_first(mpi, "ranks_per_run", ranks_per_run);
    size_t others = mpi->size > 1 ? mpi->size - 1 : 1;
    if (status == MFSS_OK && (ranks_per_run == 0 || others % ranks_per_run != 0)) {
        status = mf_mpi_fail(MFSS_ERROR_ARGUMENT,
                             "ranks_per_run is %zu; it must divide the %d ranks after rank 0, "
                             "which holds the study",
                             ranks_per_run, mpi->size - 1);
    } else if (status == MFSS_OK) {
        mpi->ranks_per_run = (int)ranks_per_run;
        int group = mpi->rank ? 1 + (mpi->rank - 1) / mpi->ranks_per_run : 0;
        MPI_Comm_split(mpi->all, group, mpi->rank, &mpi->group);
    }
    return status;
}

static mfss_status check_communicator(MPI_Comm communicator) {
    int between_groups = 0;
    if (communicator != MPI_COMM_NULL) {
        MPI_Comm_test_inter(communicator, &between_groups);
    }
    return communicator == MPI_COMM_NULL || between_groups
               ? mf_mpi_fail(MFSS_ERROR_ARGUMENT,
                             "the communicator is MPI_COMM_NULL or an intercommunicator")
               : MFSS_OK;
}

mfss_status mfss_mpi_create(MPI_Comm communicator, size_t ranks_per_run, mfss_mpi **mpi) {
    if (mpi) {
        *mpi = NULL;
    }
    mfss_status status = check_mpi_is_running();
    if (status != MFSS_OK || (status = check_communicator(communicator)) != MFSS_OK) {
        return status;
    }
    mfss_mpi ranks, *made = mf_mpi_alloc(1, sizeof *made);
    MPI_Comm_dup(communicator, &ranks.all);
    /* No rank could tell the others of a lost message, and to go on would give a wrong number. */
    MPI_Comm_set_errhandler(ranks.all, MPI_ERRORS_ARE_FATAL);
    MPI_Comm_rank(ranks.all, &ranks.rank);
    MPI_Comm_size(ranks.all, &ranks.size);
    status = mf_agree(ranks.all, !mpi ? missing("mpi") : made ? MFSS_OK : MFSS_ERROR_MEMORY);
    if (status == MFSS_OK && mpi && made &&
        (status = form_groups(&ranks, ranks_per_run)) == MFSS_OK) {
        *made = ranks;
        *mpi = made;
        return MFSS_OK;
    }
    MPI_Comm_free(&ranks.all);
    free(made);
    return status;
}

mfss_status mfss_mpi_create_fortran(int communicator, size_t ranks_per_run, mfss_mpi **mpi) {
    bool running = check_mpi_is_running() == MFSS_OK;
    return mfss_mpi_create(running ? MPI_Comm_f2c(communicator) : MPI_COMM_NULL, ranks_per_run,
                           mpi);
}

void mfss_mpi_destroy(mfss_mpi *mpi) {
    if (mpi && check_mpi_is_running() == MFSS_OK) {
        MPI_Comm_free(&mpi->group);
        MPI_Comm_free(&mpi->all);
    }
    free(mpi);
}

mfss_status mfss_mpi_group(const mfss_mpi *mpi, MPI_Comm *group) {
    if (!mpi || !group) {
        return missing(mpi ? "group" : "mpi");
    }
    *group = mpi->group;
    return MFSS_OK;
}

mfss_status mfss_mpi_group_fortran(const mfss_mpi *mpi, int *group) {
    if (!mpi || !group) {
        return missing(mpi ? "group" : "mpi");
    }
    *group = MPI_Comm_c2f(mpi->group);
    return MFSS_OK;
}

static mfss_status lead(const mfss_mpi *mpi, mfss_estimator *estimator, mfss_result **result) {
    mfss_status status = MFSS_OK;
    if (mpi->size > 1 && (status = mf_share_phase_one(mpi, estimator)) == MFSS_OK) {
        status = mf_share_runs(mpi, estimator);
    }
    for (int rank = 1; rank < mpi->size; rank++) {
        mf_send_job(mpi, rank, &(mf_job){.kind = MF_JOB_END});
    }
    /* With other ranks nothing is left to run, and this concludes and announces the warnings. */
    return status == MFSS_OK ? mfss_estimator_run(estimator, result) : status;
}

mfss_status mfss_mpi_run(mfss_mpi *mpi, mfss_estimator *estimator, mfss_result **result) {
    if (result) {
        *result = NULL;
    }
    mfss_status status = mpi ? check_mpi_is_running() : missing("mpi");
    if (status != MFSS_OK) {
        return status;
    }
    const mfss_problem *problem = mfss_estimator_problem(estimator);
    size_t input_count = mfss_problem_input_count(problem);
    double *inputs = mf_mpi_alloc(input_count, sizeof *inputs);
    status = mf_agree(mpi->all, !estimator ? missing("estimator")
                                : !result  ? missing("result")
                                : inputs   ? MFSS_OK
                                           : MFSS_ERROR_MEMORY);
    if (status == MFSS_OK) {
        status = check_same_as_first(mpi, "the problem's count of inputs", input_count);
    }
    if (status == MFSS_OK) {
        if (mpi->rank > 0) {
            mf_serve(mpi, problem, inputs);
        }
        status = mf_agree(mpi->all, mpi->rank > 0 ? MFSS_OK : lead(mpi, estimator, result));
    }
    free(inputs);
    return status;
}
