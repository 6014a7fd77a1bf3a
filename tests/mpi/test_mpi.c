/* Run under mpirun, with any number of ranks. A failed check aborts, so that no rank is left
   waiting. */
#include <time.h>
#include <unistd.h>

#include <mfss/mpi.h>

#include "problem/suite_case.h"
#include "study/toy.h"

#define CHECK(condition) check((condition), #condition, __LINE__)

static int rank, size;
static char path[512];

static void check(bool holds, const char *condition, int line) {
    if (!holds) {
        fprintf(stderr, "rank %d, line %d: %s (last error: %s)\n", rank, line, condition,
                mfss_last_error());
        abort();
    }
}

static size_t sum_over_ranks(size_t own) {
    uint64_t sum = own;
    MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD);
    return sum;
}

static void check_refused(mfss_status status, mfss_status expected, const char *words) {
    char first[512];
    snprintf(first, sizeof first, "%s", mfss_last_error());
    MPI_Bcast(first, sizeof first, MPI_CHAR, 0, MPI_COMM_WORLD);
    CHECK(status == expected && strstr(first, words) && strcmp(first, mfss_last_error()) == 0);
}

/* Only rank 0 has an answer. Takes over the estimator. */
static void check_ends_as(mfss_mpi *mpi, mfss_estimator *estimator, toy_answer expected) {
    mfss_result *result;
    must(mfss_mpi_run(mpi, estimator, &result));
    mfss_estimator_destroy(estimator);
    CHECK(rank == 0 ? toy_same_bits(toy_answer_of(result), expected) : result == NULL);
}

static void check_stops(mfss_mpi *mpi, mfss_estimator *estimator, mfss_status status,
                        const char *words) {
    mfss_result *result;
    check_refused(mfss_mpi_run(mpi, estimator, &result), status, words);
    CHECK(result == NULL);
    mfss_estimator_destroy(estimator);
}

static int count_variable(void *user, const mfss_sample *sample) {
    ((toy_counter *)user)[1].calls += mfss_sample_index(sample) < TOY_SAMPLES;
    return 0;
}

static void ranks_share_the_work_and_change_no_bit(mfss_mpi *mpi) {
    for (mfss_method method = MFSS_METHOD_GUIDED; method <= MFSS_METHOD_MFSS; method++) {
        toy_counter counters[2] = {{0}};
        toy counted = {.on_solve = toy_count, .on_variable = count_variable, .user = counters};
        toy_answer expected = toy_plain_answer(method);
        check_ends_as(mpi, toy_estimator(&counted, method, NULL), expected);
        CHECK(sum_over_ranks(counters[0].calls) == expected.runs);
        CHECK((counters[0].calls > 0) == (rank > 0 || size == 1));
        size_t values = sum_over_ranks(counters[1].calls);
        CHECK(method == MFSS_METHOD_MONTE_CARLO || method == MFSS_METHOD_MFMC ||
              (values == TOY_SAMPLES && counters[1].calls > values / size / 2));
    }
}

/* The last rank stops the study at its first run, while the others' runs are in flight. */
static int stop_on_last_rank(void *user, const mfss_sample *sample) {
    if (rank == size - 1) {
        return -2;
    }
    usleep(20000);
    return toy_count(user, sample);
}

static int cancel_at_30_runs(void *user, mfss_event event, size_t done, size_t total,
                             const char *text) {
    (void)user, (void)total, (void)text;
    return event == MFSS_EVENT_SOLVER && done >= 30;
}

static int fail_in_phase_one(void *user, const mfss_sample *sample) {
    (void)user;
    return mfss_sample_index(sample) == TOY_SAMPLES - 1 ? 5 : 0;
}

static void stops_end_all_ranks_and_keep_finished_runs(mfss_mpi *mpi) {
    const mfss_method guided = MFSS_METHOD_GUIDED;
    toy_counter counter = {0};
    toy counted = {.on_solve = toy_count, .user = &counter};
    check_stops(mpi, toy_estimator(&(toy){.on_variable = fail_in_phase_one}, guided, path),
                MFSS_ERROR_STOPPED, "callback returned 5 on sample 1999");
    toy stopping = {.on_solve = stop_on_last_rank, .user = &counter};
    check_stops(mpi, toy_estimator(&stopping, guided, path), MFSS_ERROR_STOPPED, "returned -2");
    mfss_estimator *estimator = toy_estimator(&counted, guided, path);
    must(mfss_estimator_set_progress(estimator, cancel_at_30_runs, NULL));
    check_stops(mpi, estimator, MFSS_ERROR_STOPPED, "cancelled");
    check_stops(mpi, toy_estimator(&counted, MFSS_METHOD_GSS, path), MFSS_ERROR_MISMATCH, "method");
    check_ends_as(mpi, toy_estimator(&counted, guided, path), toy_plain_answer(guided));
    CHECK(sum_over_ranks(counter.calls) == TOY_BUDGET);
}

static int fail_always(void *user, const mfss_sample *sample) {
    (void)user, (void)sample;
    return 3;
}

static int fail_some(void *user, const mfss_sample *sample) {
    (void)user;
    size_t index = mfss_sample_index(sample);
    return index % 7 == 0 || (index % 3 == 0 && mfss_sample_attempt(sample) == 0);
}

static mfss_estimator *retrying(toy *own, const char *file) {
    mfss_estimator *estimator = toy_estimator(own, MFSS_METHOD_GUIDED, file);
    must(mfss_estimator_set_failure_policy(estimator, MFSS_FAILURE_EXCEEDS, 1));
    return estimator;
}

static void failed_runs_are_as_without_mpi(mfss_mpi *mpi) {
    toy broken = {.on_solve = fail_always}, flaky = {.on_solve = fail_some};
    toy_answer expected = toy_finish(retrying(&flaky, NULL));
    CHECK(expected.failed > 0 && (rank > 0 || remove(path) == 0));
    check_stops(mpi, retrying(&broken, path), MFSS_ERROR_SOLVER, "seems broken");
    check_ends_as(mpi, retrying(&flaky, path), expected);
}

static void collapses_are_as_without_mpi(mfss_mpi *mpi) {
    toy weak = {.on_solve = toy_collapse};
    toy_answer expected = toy_finish(toy_estimator(&weak, MFSS_METHOD_GUIDED, NULL));
    CHECK(expected.collapsed > 0 && expected.failed == 0);
    check_ends_as(mpi, toy_estimator(&weak, MFSS_METHOD_GUIDED, NULL), expected);
}

/* The first run of rank 1 lasts until another rank has done the rest of the batch. */
static int hold_up_rank_1(void *user, const mfss_sample *sample) {
    toy_counter *counter = user;
    toy_count(counter, sample);
    if (rank == 1 && counter->calls == 1) {
        MPI_Recv(NULL, 0, MPI_BYTE, 2, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    } else if (rank == 2 && counter->calls == TOY_BUDGET - 1) {
        MPI_Send(NULL, 0, MPI_BYTE, 1, 0, MPI_COMM_WORLD);
    }
    return 0;
}

static void runs_go_to_whichever_rank_is_free(mfss_mpi *mpi) {
    toy_counter counter = {0};
    toy held_up = {.on_solve = hold_up_rank_1, .user = &counter};
    check_ends_as(mpi, toy_estimator(&held_up, MFSS_METHOD_MONTE_CARLO, NULL),
                  toy_plain_answer(MFSS_METHOD_MONTE_CARLO));
    CHECK(rank != 1 || counter.calls == 1);
}

static int sleep_once(void *user, const mfss_sample *sample) {
    toy_counter *counter = user;
    usleep(rank == 1 && counter->calls == 0 ? 400000 : 0);
    return toy_count(counter, sample);
}

static void waiting_ranks_sleep(mfss_mpi *mpi) {
    toy slow = {.on_solve = sleep_once, .user = &(toy_counter){0}};
    mfss_estimator *estimator = toy_estimator(&slow, MFSS_METHOD_MONTE_CARLO, NULL);
    mfss_result *result;
    double seconds = 1;
    must(mfss_estimator_set_budget(estimator, 4));
    clock_t start = clock();
    must(mfss_mpi_run(mpi, estimator, &result));
    CHECK(clock() - start < CLOCKS_PER_SEC / 5);
    must(result ? mfss_result_seconds(result, MFSS_TIMER_SOLVER_CALLS, &seconds) : MFSS_OK);
    CHECK(seconds > 0.39);
    mfss_result_destroy(result);
    mfss_estimator_destroy(estimator);
}

/* Both ranks must be on the same sample. Only the second one fails. */
static int solve_together(void *user, const mfss_sample *sample) {
    uint64_t indices = mfss_sample_index(sample);
    MPI_Allreduce(MPI_IN_PLACE, &indices, 1, MPI_UINT64_T, MPI_SUM, *(MPI_Comm *)user);
    CHECK(indices == 2 * mfss_sample_index(sample));
    CHECK(mfss_sample_worker(sample) == (size_t)(rank - 1) / 2);
    return rank % 2 == 0 && fail_some(NULL, sample);
}

static void groups_serve_one_run(void) {
    mfss_mpi *mpi;
    MPI_Comm group;
    int fortran_group;
    must(mfss_mpi_create_fortran(MPI_Comm_c2f(MPI_COMM_WORLD), 2, &mpi));
    must(mfss_mpi_group(mpi, &group));
    must(mfss_mpi_group_fortran(mpi, &fortran_group));
    CHECK(MPI_Comm_f2c(fortran_group) == group);
    toy parallel = {.on_solve = solve_together, .user = &group}, serial = {.on_solve = fail_some};
    check_ends_as(mpi, retrying(&parallel, NULL), toy_finish(retrying(&serial, NULL)));
    /* One rank cannot make its load, so the other must not enter the solver. */
    parallel.gain = rank == 2 ? NAN : 0;
    check_stops(mpi, retrying(&parallel, NULL), MFSS_ERROR_NUMERICAL, "the load callback");
    mfss_mpi_destroy(mpi);
}

static void bad_arguments_are_refused_on_all_ranks(mfss_mpi *mpi) {
    mfss_mpi *other;
    toy plain = {0};
    check_refused(mfss_mpi_create(MPI_COMM_NULL, 1, &other), MFSS_ERROR_ARGUMENT, "MPI_COMM_NULL");
    check_refused(mfss_mpi_create(MPI_COMM_WORLD, 0, &other), MFSS_ERROR_ARGUMENT, "must divide");
    check_refused(mfss_mpi_create(MPI_COMM_WORLD, 7, &other), MFSS_ERROR_ARGUMENT, "must divide");
    CHECK(other == NULL);
    check_stops(mpi, rank == size - 1 ? NULL : retrying(&plain, NULL), MFSS_ERROR_ARGUMENT,
                "estimator is NULL");
    if (size > 1) {
        mfss_problem *problem = toy_problem(&plain);
        must(rank == 1 ? mfss_problem_add_normal_inputs(problem, 1, 0, 1) : MFSS_OK);
        check_stops(mpi, toy_estimator_of(problem, MFSS_METHOD_GUIDED, NULL), MFSS_ERROR_ARGUMENT,
                    "count of inputs is 33 on rank 1");
    }
}

static void responses_may_have_their_own_lengths(mfss_mpi *mpi) {
    mfss_estimator *alone, *shared;
    mfss_result *expected, *result;
    must(suite_estimator(&alone));
    must(suite_estimator(&shared));
    must(mfss_estimator_run(alone, &expected));
    must(mfss_mpi_run(mpi, shared, &result));
    for (size_t limit = 0; rank == 0 && limit < 2; limit++) {
        double one, other;
        must(mfss_result_probability(expected, limit, &one));
        must(mfss_result_probability(result, limit, &other));
        CHECK(one == other && one > 0 && one < 1);
    }
    mfss_result_destroy(result);
    mfss_result_destroy(expected);
    mfss_estimator_destroy(shared);
    mfss_estimator_destroy(alone);
}

/* Rank 1's first run ends only once rank 2 has done more than a wave, and says so. */
static int wait_for_later_waves(void *user, const mfss_sample *sample) {
    enum { TAG = 99, MORE_THAN_A_WAVE = 30 };
    toy_counter *counter = user;
    if (rank == 1 && counter->calls == 0) {
        MPI_Recv(NULL, 0, MPI_BYTE, 2, TAG, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    } else if (rank == 2 && counter->calls == MORE_THAN_A_WAVE) {
        MPI_Send(NULL, 0, MPI_BYTE, 1, TAG, MPI_COMM_WORLD);
    }
    return toy_count(counter, sample);
}

static void waves_overlap_a_slow_rank(mfss_mpi *mpi) {
    toy_counter counter = {0};
    toy held_up = {.on_solve = wait_for_later_waves, .user = &counter};
    mfss_estimator *estimator = toy_estimator(&held_up, MFSS_METHOD_GUIDED, NULL);
    mfss_result *result;
    must(mfss_estimator_set_overlap(estimator, 1));
    must(mfss_mpi_run(mpi, estimator, &result));
    size_t calls = sum_over_ranks(counter.calls);
    CHECK(rank != 0 || (mfss_result_stop_reason(result) == MFSS_STOP_BUDGET &&
                        mfss_result_count(result, MFSS_COUNT_SOLVER_RUNS) == calls));
    mfss_result_destroy(result);
    mfss_estimator_destroy(estimator);
}

int main(int count, char **arguments) {
    mfss_mpi *mpi;
    int support;
    CHECK(mfss_mpi_create(MPI_COMM_WORLD, 1, &mpi) == MFSS_ERROR_STATE);
    MPI_Init_thread(&count, &arguments, MPI_THREAD_FUNNELED, &support);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    const char *folder = getenv("TMPDIR");
    snprintf(path, sizeof path, "%s/mfss-mpi-%d", folder ? folder : "/tmp", (int)getpid());

    must(mfss_mpi_create(MPI_COMM_WORLD, 1, &mpi));
    bad_arguments_are_refused_on_all_ranks(mpi);
    ranks_share_the_work_and_change_no_bit(mpi);
    stops_end_all_ranks_and_keep_finished_runs(mpi);
    failed_runs_are_as_without_mpi(mpi);
    collapses_are_as_without_mpi(mpi);
    responses_may_have_their_own_lengths(mpi);
    if (size == 3) {
        runs_go_to_whichever_rank_is_free(mpi);
        waiting_ranks_sleep(mpi);
        waves_overlap_a_slow_rank(mpi);
    }
    if (size > 1 && size % 2 == 1) {
        groups_serve_one_run();
    }
    /* Each rank has its own path, and only rank 0 may have written to its own. */
    CHECK((remove(path) == 0) == (rank == 0));
    mfss_mpi_destroy(mpi);
    return MPI_Finalize();
}
