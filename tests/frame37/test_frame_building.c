/* The 37-storey frame, and its problem. */
#include "support/check.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>

#include "frame_case.h"
#include "newmark.h"

enum { STEPS = 150 };

static int create_case(void **state) {
    *state = frame_case_create(1);
    return *state == NULL;
}

static int destroy_case(void **state) {
    frame_case_destroy(*state);
    return 0;
}

static void strength_must_be_positive(void **state) {
    (void)state;
    assert_null(frame_case_create(0));
    assert_null(frame_case_create(NAN));
    assert_null(frame_case_create(INFINITY));
}

/* The paper gives 0.28 and 0.81 Hz, and not the width that the frame carries. */
static void frequencies_are_near_the_papers(void **state) {
    assert_near(frame_case_frequency(*state, 0), 0.28, 0.02 * 0.28);
    assert_near(frame_case_frequency(*state, 1), 0.81, 0.05 * 0.81);
}

static void half_of_the_storms_pass_the_papers_median(void **state) {
    enum { SAMPLES = 2000 };
    mfss_problem *problem;
    assert_ok(mfss_problem_create(&problem));
    assert_ok(frame_case_define(*state, (double[]){2.5, 3, 4.5, 5}, problem));
    assert_int_equal(mfss_problem_limit_count(problem), 4);
    double moments[SAMPLES], above = 0;
    assert_ok(mfss_problem_stratification_values(problem, 1, 0, moments, SAMPLES));
    for (size_t i = 0; i < SAMPLES; i++) {
        above += moments[i] > 8.1e5;
    }
    assert_near(above / SAMPLES, 0.5, 0.04);
    mfss_problem_destroy(problem);
}

typedef struct gust {
    const frame_mesh *mesh;
    int outcome;
    double response[STEPS][FRAME_DOFS];
} gust;

/* Strong enough to yield the frame within the run. */
static void *blow(void *argument) {
    gust *run = argument;
    double forces[2][FRAME_FLOORS] = {{0}};
    for (size_t i = 0; i < FRAME_FLOORS; i++) {
        forces[1][i] = 2.5e5;
    }
    frame_load load = {FRAME_FLOORS, 2, 0.5, (double *)forces};
    run->outcome = frame_solve(run->mesh, &frame_default_settings, &load, STEPS,
                               (double *)run->response, NULL);
    return NULL;
}

static void runs_on_two_threads_are_the_same(void **state) {
    static gust runs[2];
    runs[0].mesh = runs[1].mesh = frame_case_mesh(*state);
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, blow, &runs[0]), 0);
    blow(&runs[1]);
    pthread_join(thread, NULL);
    assert_int_equal(runs[0].outcome, FRAME_SOLVED);
    assert_true(runs[0].response[STEPS - 1][frame_floor_dof(1)] > 0.2);
    assert_memory_equal(runs[0].response, runs[1].response, sizeof runs[0].response);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(strength_must_be_positive),
        cmocka_unit_test(frequencies_are_near_the_papers),
        cmocka_unit_test(half_of_the_storms_pass_the_papers_median),
        cmocka_unit_test(runs_on_two_threads_are_the_same),
    };
    return cmocka_run_group_tests(tests, create_case, destroy_case);
}
