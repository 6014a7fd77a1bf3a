/* Workers, threads, and ask and tell all drive one machine to the same bits. */
#include "support/check.h"

#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

#include "core/random.h"
#include "study/toy.h"

enum { MOST_WORKERS = 8 };

typedef struct crew {
    size_t workers;
    pthread_t caller;
    atomic_bool at_work[MOST_WORKERS], misbehaved;
    atomic_size_t arrived;
} crew;

/* The first calls wait for each other, which only callbacks that run at once can do. The later
   ones end out of order. */
static int work_unevenly(void *user, const mfss_sample *sample) {
    crew *own = user;
    size_t worker = mfss_sample_worker(sample);
    if (worker >= own->workers || atomic_exchange(&own->at_work[worker], true)) {
        return -1;
    }
    own->misbehaved |= (worker == 0) != (pthread_equal(pthread_self(), own->caller) != 0);
    own->arrived++;
    while (own->arrived < own->workers) {
        usleep(100);
    }
    usleep(mfss_sample_index(sample) % 5 * 100);
    own->at_work[worker] = false;
    return 0;
}

static int check_thread(void *user, mfss_event event, size_t done, size_t total, const char *text) {
    (void)event;
    return !pthread_equal(pthread_self(), ((crew *)user)->caller) || done > total || !text;
}

static toy_answer run_with(mfss_method method, size_t workers, size_t threads, const char *path) {
    crew own = {.workers = workers, .caller = pthread_self()};
    toy uneven = {.on_solve = work_unevenly, .user = &own};
    mfss_problem *problem = toy_problem(&uneven);
    assert_ok(mfss_problem_set_reentrant(problem, workers == 2));
    mfss_estimator *estimator = toy_estimator_of(problem, method, path);
    assert_ok(mfss_estimator_set_workers(estimator, workers));
    assert_ok(mfss_estimator_set_threads(estimator, threads));
    assert_ok(mfss_estimator_set_progress(estimator, check_thread, &own));
    toy_answer answer = toy_finish(estimator);
    assert_false(own.misbehaved);
    return answer;
}

static void workers_and_threads_change_no_bit(void **state) {
    (void)state;
    for (mfss_method method = MFSS_METHOD_GUIDED; method <= MFSS_METHOD_MFSS; method++) {
        toy_answer expected = toy_plain_answer(method);
        assert_in_range(expected.runs, TOY_BUDGET - 6, TOY_BUDGET);
        assert_true(toy_same_bits(run_with(method, 1, 2, NULL), expected));
        assert_true(toy_same_bits(run_with(method, 2, 2, NULL), expected));
        assert_true(toy_same_bits(run_with(method, 8, 1, scratch_path("crew")), expected));
    }
}

static size_t ask_shuffled(mfss_estimator *estimator, mf_random *random, size_t *indices) {
    size_t count;
    assert_ok(mfss_estimator_ask(estimator, &count));
    assert_ok(mfss_estimator_pending(estimator, indices, count));
    for (size_t n = 1; n < count; n++) {
        size_t other = (size_t)(mf_random_uniform(random) * (double)(n + 1)), own = indices[n];
        indices[n] = indices[other];
        indices[other] = own;
    }
    return count;
}

static void respond(const mfss_estimator *estimator, size_t index, double *response) {
    mfss_sample *sample;
    assert_ok(mfss_estimator_sample(estimator, index, &sample));
    assert_int_equal(mfss_sample_index(sample), index);
    assert_ok(mfss_sample_solve(sample, response, TOY_LENGTH));
    mfss_sample_destroy(sample);
}

/* With a path, every tell goes to an estimator that has only the file to go by. */
static toy_answer ask_and_tell(mfss_method method, const char *path) {
    toy plain = {0};
    mfss_estimator *estimator = toy_estimator(&plain, method, path);
    mf_random random = mf_random_start(3, MF_STREAM_WAVE, 0);
    size_t indices[TOY_BUDGET], told = 0;
    for (size_t count; (count = ask_shuffled(estimator, &random, indices)) > 0; told += count) {
        for (size_t n = 0; n < count; n++) {
            double response[TOY_LENGTH];
            respond(estimator, indices[n], response);
            if (path) {
                mfss_estimator_destroy(estimator);
                estimator = toy_estimator(&plain, method, path);
            }
            assert_ok(mfss_estimator_tell_seconds(estimator, indices[n], 60));
            assert_ok(mfss_estimator_tell(estimator, indices[n], response, TOY_LENGTH));
        }
    }
    mfss_result *result;
    double seconds;
    assert_ok(mfss_estimator_result(estimator, &result));
    assert_ok(mfss_result_seconds(result, MFSS_TIMER_SOLVER_CALLS, &seconds));
    assert_near(seconds, 60.0 * (double)told, 0);
    mfss_estimator_destroy(estimator);
    return toy_answer_of(result);
}

static void shuffled_tells_change_no_bit(void **state) {
    (void)state;
    skip_if_checking_threads();
    for (mfss_method method = MFSS_METHOD_GUIDED; method <= MFSS_METHOD_MFSS; method++) {
        toy_answer expected = toy_plain_answer(method);
        assert_true(toy_same_bits(ask_and_tell(method, NULL), expected));
        assert_true(toy_same_bits(ask_and_tell(method, scratch_path("told")), expected));
    }
}

static void unknown_and_repeated_tells_are_refused(void **state) {
    (void)state;
    skip_if_checking_threads();
    toy plain = {0};
    mfss_estimator *estimator = toy_estimator(&plain, MFSS_METHOD_GUIDED, NULL);
    mf_random random = mf_random_start(3, MF_STREAM_WAVE, 0);
    size_t indices[TOY_BUDGET], left;
    double response[TOY_LENGTH] = {0};
    assert_refused(mfss_estimator_tell_failure(estimator, 0), MFSS_ERROR_ARGUMENT, "unknown");
    size_t count = ask_shuffled(estimator, &random, indices), index = indices[0];
    assert_refused(mfss_estimator_tell(estimator, SIZE_MAX, response, TOY_LENGTH),
                   MFSS_ERROR_ARGUMENT, "unknown");
    assert_refused(mfss_estimator_tell(estimator, index, response, TOY_LENGTH - 1),
                   MFSS_ERROR_ARGUMENT, "response");
    assert_refused(mfss_estimator_tell_seconds(estimator, index, NAN), MFSS_ERROR_ARGUMENT,
                   "seconds");
    respond(estimator, index, response);
    assert_ok(mfss_estimator_tell(estimator, index, response, TOY_LENGTH));
    assert_refused(mfss_estimator_tell(estimator, index, response, TOY_LENGTH), MFSS_ERROR_STATE,
                   "already told");
    assert_refused(mfss_estimator_tell_failure(estimator, index), MFSS_ERROR_STATE, "already told");
    assert_ok(mfss_estimator_ask(estimator, &left));
    assert_int_equal(left, count - 1);
    assert_true(toy_same_bits(toy_finish(estimator), toy_plain_answer(MFSS_METHOD_GUIDED)));
}

static void phase_one_can_be_told_in_pieces(void **state) {
    (void)state;
    skip_if_checking_threads();
    toy plain = {0};
    const char *path = scratch_path("pieces");
    for (size_t piece = 0; piece < 2; piece++) {
        mfss_estimator *estimator = toy_estimator(&plain, MFSS_METHOD_GUIDED, path);
        uint64_t seed;
        size_t first, lacking;
        double values[777];
        assert_ok(mfss_estimator_ask_phase_one(estimator, &seed, &first, &lacking));
        assert_int_equal(first, 777 * piece);
        assert_int_equal(lacking, TOY_SAMPLES - first);
        assert_ok(mfss_problem_stratification_values(mfss_estimator_problem(estimator), seed, first,
                                                     values, 777));
        assert_refused(mfss_estimator_tell_phase_one(estimator, first + 1, values, 777),
                       MFSS_ERROR_ARGUMENT, "Phase I lacks");
        assert_ok(mfss_estimator_tell_phase_one(estimator, first, values, 777));
        mfss_estimator_destroy(estimator);
    }
    mfss_estimator *at_once = toy_estimator(&plain, MFSS_METHOD_GUIDED, NULL);
    static double values[TOY_SAMPLES];
    uint64_t seed;
    assert_ok(mfss_estimator_ask_phase_one(at_once, &seed, NULL, NULL));
    assert_ok(mfss_problem_stratification_values(mfss_estimator_problem(at_once), seed, 0, values,
                                                 TOY_SAMPLES));
    assert_ok(mfss_estimator_tell_phase_one(at_once, 0, values, TOY_SAMPLES));
    assert_true(toy_same_bits(toy_finish(toy_estimator(&plain, MFSS_METHOD_GUIDED, path)),
                              toy_finish(at_once)));
}

typedef struct asker {
    const mfss_estimator *estimator;
    size_t index;
    mfss_status status;
} asker;

static void *ask_for_a_sample(void *context) {
    asker *own = context;
    mfss_sample *sample;
    mfss_result *result = NULL;
    own->status = mfss_estimator_sample(own->estimator, own->index, &sample);
    if (own->status == MFSS_OK) {
        own->status = mfss_estimator_result(own->estimator, &result);
    }
    mfss_sample_destroy(sample);
    mfss_result_destroy(result);
    return NULL;
}

/* Opening the study calls this, which is slow enough for the other threads to arrive meanwhile. */
static int call_the_estimator(void *user, const mfss_sample *sample) {
    (void)sample;
    mfss_result *result;
    usleep(300);
    return mfss_estimator_result(*(mfss_estimator **)user, &result) != MFSS_ERROR_STATE;
}

static void const_calls_may_open_the_study_file_at_once(void **state) {
    (void)state;
    const char *path = scratch_path("shared");
    toy plain = {0};
    toy_answer answer = toy_finish(toy_estimator(&plain, MFSS_METHOD_GUIDED, path));
    mfss_estimator *estimator;
    toy slow = {.on_variable = call_the_estimator, .user = &estimator};
    estimator = toy_estimator(&slow, MFSS_METHOD_GUIDED, path);
    pthread_t threads[MOST_WORKERS];
    asker askers[MOST_WORKERS];
    for (size_t t = 0; t < MOST_WORKERS; t++) {
        askers[t] = (asker){estimator, (size_t)answer.each[t][0], MFSS_ERROR_STATE};
        assert_int_equal(pthread_create(&threads[t], NULL, ask_for_a_sample, &askers[t]), 0);
    }
    for (size_t t = 0; t < MOST_WORKERS; t++) {
        pthread_join(threads[t], NULL);
    }
    for (size_t t = 0; t < MOST_WORKERS; t++) {
        assert_ok(askers[t].status);
    }
    mfss_estimator_destroy(estimator);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(workers_and_threads_change_no_bit),
        cmocka_unit_test(shuffled_tells_change_no_bit),
        cmocka_unit_test(unknown_and_repeated_tells_are_refused),
        cmocka_unit_test(phase_one_can_be_told_in_pieces),
        cmocka_unit_test(const_calls_may_open_the_study_file_at_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
