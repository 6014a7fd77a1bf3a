/* Phase I in rounds. Each rank takes an equal slice, and the round is committed as it ends. */
#include <stdbool.h>
#include <stdlib.h>

#include "protocol.h"

/* Slices grow while a round takes less than a second. */
enum { FIRST_SLICE = 256, LARGEST_SLICE = 1 << 18 };

typedef struct phase_round {
    uint64_t seed;
    size_t first, count, slice;
    double *values;
} phase_round;

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

static size_t slice_length(const phase_round *round, int rank) {
    return least(round->slice, round->count - least(rank * round->slice, round->count));
}

/* Every rank that was sent a job is heard out, whatever became of the others. */
static mfss_status evaluate(const mfss_mpi *mpi, const mfss_problem *problem,
                            const phase_round *round) {
    int ranks = 1;
    for (; ranks < mpi->size && slice_length(round, ranks); ranks++) {
        mf_send_job(mpi, ranks,
                    &(mf_job){.kind = MF_JOB_VALUES,
                              .length = slice_length(round, ranks),
                              .index = round->first + ranks * round->slice,
                              .seed = round->seed});
    }
    mf_outcome first_failure = mf_outcome_of(mfss_problem_stratification_values(
        problem, round->seed, round->first, round->values, slice_length(round, 0)));
    for (int heard = 1; heard < ranks; heard++) {
        int rank = MPI_ANY_SOURCE;
        mf_outcome outcome = mf_await_outcome(mpi, &rank);
        if (outcome.status == MFSS_OK) {
            mf_receive_doubles(mpi, rank, round->values + rank * round->slice,
                               slice_length(round, rank));
        } else if (first_failure.status == MFSS_OK) {
            first_failure = outcome;
        }
    }
    return mf_outcome_status(&first_failure);
}

static mfss_status run_round(const mfss_mpi *mpi, mfss_estimator *estimator, phase_round round) {
    if (!(round.values = mf_mpi_alloc(round.count, sizeof(double)))) {
        return MFSS_ERROR_MEMORY;
    }
    mfss_status status = evaluate(mpi, mfss_estimator_problem(estimator), &round);
    if (status == MFSS_OK) {
        status = mfss_estimator_share_phase_one(estimator, round.first, round.values, round.count);
    }
    free(round.values);
    return status;
}

mfss_status mf_share_phase_one(const mfss_mpi *mpi, mfss_estimator *estimator) {
    phase_round round = {0};
    size_t lacking = 0, slice = FIRST_SLICE;
    mfss_status status =
        mfss_estimator_ask_phase_one(estimator, &round.seed, &round.first, &lacking);
    bool has_variable = mfss_problem_has_stratification_variable(mfss_estimator_problem(estimator));
    while (status == MFSS_OK && has_variable && lacking > 0) {
        round.slice = least(slice, (lacking - 1) / mpi->size + 1);
        round.count = least(round.slice * mpi->size, lacking);
        double start = MPI_Wtime();
        status = run_round(mpi, estimator, round);
        slice *= MPI_Wtime() - start < 1 && slice < LARGEST_SLICE ? 2 : 1;
        round.first += round.count;
        lacking -= round.count;
    }
    return status;
}
