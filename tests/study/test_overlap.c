/* Waves that overlap: on a simulated clock, on threads, and in the study file. */
#include <math.h>
#include <stdatomic.h>
#include <unistd.h>

#include "support/cluster_clock.h"
#include "support/linear.h"

static linear_case plain = {.correlation = 0.96, .threshold = 2.5, .phase_one = 20000};

static mfss_estimator *overlapping(linear_case *own, uint64_t seed) {
    mfss_estimator *estimator = linear_estimator(own, NULL, seed);
    assert_ok(mfss_estimator_set_overlap(estimator, 1));
    return estimator;
}

static int has_finished(const mfss_estimator *estimator) {
    int finished;
    assert_ok(mfss_estimator_finished(estimator, &finished));
    return finished;
}

static void slow_failures_bias_nothing(void **state) {
    (void)state;
    skip_if_sanitized();
    scatter seen = {.truth = normal_tail(plain.threshold)};
    for (uint64_t seed = 0; seed < 150; seed++) {
        mfss_estimator *estimator = overlapping(&plain, seed);
        cluster_clock clock = {.workers = 32, .threshold = plain.threshold, .slowness = 10};
        assert_ok(run_on_clock(estimator, seed, &clock));
        assert_true(has_finished(estimator));
        add_study(&seen, finish_study(estimator), 0.95);
    }
    assert_unbiased(&seen);
    assert_roughly_covers(&seen, 0.95);
}

static void it_takes_little_longer_than_one_batch(void **state) {
    (void)state;
    double seconds[2] = {0}, batches[2] = {0};
    for (uint64_t seed = 0; seed < 20; seed++) {
        mfss_estimator *estimator = overlapping(&plain, seed / 2);
        cluster_clock clock = {.workers = 16, .slowness = 1};
        assert_ok(mfss_estimator_set_overlap(estimator, (int)(seed % 2)));
        assert_ok(run_on_clock(estimator, seed / 2, &clock));
        seconds[seed % 2] += clock.seconds;
        batches[seed % 2] += clock.batch_seconds;
        mfss_estimator_destroy(estimator);
    }
    assert_true(seconds[0] > 1.6 * batches[0] && seconds[1] < 1.3 * batches[1]);
}

static void without_it_any_order_gives_the_same_bits(void **state) {
    (void)state;
    mfss_estimator *estimator = linear_estimator(&plain, NULL, 1);
    assert_ok(run_on_clock(estimator, 1, &(cluster_clock){.workers = 7, .slowness = 1}));
    mfss_result *taken = finish_study(estimator);
    mfss_result *called = finish_study(linear_estimator(&plain, NULL, 1));
    assert_near(figure_of(taken, MFSS_FIGURE_RAW_PROBABILITY),
                figure_of(called, MFSS_FIGURE_RAW_PROBABILITY), 0);
    mfss_result_destroy(taken);
    mfss_result_destroy(called);
}

static void the_file_shows_what_is_out_and_hands_it_out_again(void **state) {
    (void)state;
    const char *path = scratch_path("out");
    size_t first[3], again[3], count, index;
    double seconds;
    mfss_estimator *estimator = overlapping(&plain, 1);
    assert_ok(mfss_estimator_set_study_file(estimator, path));
    assert_ok(mfss_estimator_take(estimator, first, 3, &count));
    assert_ok(mfss_estimator_take(estimator, again, 1, &count));
    assert_true(count == 1 && again[0] != first[0] && !has_finished(estimator));
    mfss_result *result;
    assert_ok(mfss_read_study(path, &result));
    assert_int_equal(mfss_result_count(result, MFSS_COUNT_RUNS_OUT), 4);
    assert_ok(mfss_result_run_out(result, 3, &index, &seconds));
    assert_true(index == again[0] && seconds >= 0);
    assert_refused(mfss_result_run_out(result, 4, NULL, NULL), MFSS_ERROR_ARGUMENT, "run");
    mfss_result_destroy(result);
    mfss_estimator_destroy(estimator);

    estimator = overlapping(&plain, 1);
    assert_ok(mfss_estimator_set_study_file(estimator, path));
    assert_ok(mfss_estimator_take(estimator, again, 3, &count));
    assert_memory_equal(first, again, sizeof first);
    mfss_estimator_destroy(estimator);
}

typedef struct straggling {
    linear_case problem;
    atomic_size_t calls;
} straggling;

/* The first run ends only once later waves have been run, which in lockstep would be never. */
static int straggle(void *user, const mfss_sample *sample, double *response) {
    straggling *own = user;
    if (own->calls++ == 0) {
        while (own->calls < 60) {
            usleep(1000);
        }
    }
    *response = linear_response(&own->problem, sample);
    return mfss_sample_worker(sample) >= 4 ? -1 : 0;
}

static void threads_go_on_past_a_straggler_and_the_file_replays(void **state) {
    (void)state;
    straggling own = {.problem = plain};
    own.problem.solver = straggle;
    const char *path = scratch_path("straggler");
    mfss_estimator *estimator = overlapping(&own.problem, 1);
    assert_ok(mfss_estimator_set_low_fidelity(estimator, MFSS_LOW_FIDELITY_AUTO));
    assert_ok(mfss_estimator_set_workers(estimator, 4));
    assert_ok(mfss_estimator_set_study_file(estimator, path));
    mfss_result *result = finish_study(estimator), *stored;
    assert_int_equal(own.calls, 120);
    assert_ok(mfss_read_study(path, &stored));
    double probability = figure_of(result, MFSS_FIGURE_RAW_PROBABILITY);
    assert_near(figure_of(stored, MFSS_FIGURE_RAW_PROBABILITY), probability, 0);
    assert_near(probability, normal_tail(plain.threshold),
                4 * sqrt(figure_of(result, MFSS_FIGURE_VARIANCE)));
    mfss_result_destroy(result);
    mfss_result_destroy(stored);
}

typedef struct late_teller {
    mfss_estimator *estimator;
    size_t held; /* a run that is told from inside the planning; or 0 */
} late_teller;

static void solve_and_tell(mfss_estimator *estimator, size_t index) {
    mfss_sample *sample;
    double response;
    assert_ok(mfss_estimator_sample(estimator, index, &sample));
    assert_ok(mfss_sample_solve(sample, &response, 1));
    assert_ok(mfss_estimator_tell(estimator, index, &response, 1));
    mfss_sample_destroy(sample);
}

static int tell_late(void *user) {
    late_teller *own = user;
    if (own->held) {
        solve_and_tell(own->estimator, own->held - 1);
        own->held = 0;
        assert_refused(mfss_estimator_set_budget(own->estimator, 9), MFSS_ERROR_STATE, "running");
    }
    return 0;
}

static void a_dispatcher_may_tell_while_the_study_plans(void **state) {
    (void)state;
    late_teller own = {overlapping(&plain, 1), 0};
    size_t indices[120], count;
    assert_ok(mfss_estimator_set_low_fidelity(own.estimator, MFSS_LOW_FIDELITY_AUTO));
    assert_ok(mfss_estimator_set_dispatcher(own.estimator, tell_late, &own));
    assert_ok(mfss_estimator_take(own.estimator, indices, 120, &count));
    for (size_t n = 1; n < count; n++) {
        solve_and_tell(own.estimator, indices[n]);
    }
    own.held = indices[0] + 1;
    assert_ok(mfss_estimator_take(own.estimator, indices, 120, &count));
    assert_true(count > 0 && own.held == 0);
    mfss_estimator_destroy(own.estimator);
}

static void a_larger_budget_reopens_a_finished_study(void **state) {
    (void)state;
    mfss_estimator *estimator = overlapping(&plain, 1);
    cluster_clock clock = {.workers = 200, .slowness = 1};
    assert_false(has_finished(estimator));
    assert_ok(run_on_clock(estimator, 1, &clock));
    assert_ok(mfss_estimator_set_budget(estimator, 2000));
    assert_ok(mfss_estimator_set_target_cov(estimator, 0.12));
    assert_false(has_finished(estimator));
    assert_ok(run_on_clock(estimator, 1, &clock));
    mfss_result *result = finish_study(estimator);
    assert_int_equal(mfss_result_stop_reason(result), MFSS_STOP_TARGET_COV);
    mfss_result_destroy(result);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(slow_failures_bias_nothing),
        cmocka_unit_test(it_takes_little_longer_than_one_batch),
        cmocka_unit_test(without_it_any_order_gives_the_same_bits),
        cmocka_unit_test(the_file_shows_what_is_out_and_hands_it_out_again),
        cmocka_unit_test(threads_go_on_past_a_straggler_and_the_file_replays),
        cmocka_unit_test(a_dispatcher_may_tell_while_the_study_plans),
        cmocka_unit_test(a_larger_budget_reopens_a_finished_study)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
