#include "problem/problem.h"
#include "problem/suite_case.h"
#include "support/check.h"

static void a_sample_says_what_is_due(void **state) {
    (void)state;
    mfss_problem *problem;
    mfss_sample *sample;
    assert_ok(suite_problem(&problem));
    assert_int_equal(problem->response_shape.steps, 19); /* 1.77 s, at 0.1 s */
    assert_ok(mfss_sample_create(problem, (double[]){1.2, 1}, 2, 0, 0, 0, 0, &sample));
    assert_int_equal(mfss_sample_response_steps(sample), 60);
    assert_int_equal(mfss_sample_output_length(sample), 121);
    assert_near(mfss_sample_load_dt(sample), 0.03, 0);
    double response[121], quantities[2], sum = 0;
    assert_refused(mfss_sample_solve(sample, response, 120), MFSS_ERROR_ARGUMENT, "121");
    assert_ok(mfss_sample_solve(sample, response, 121));
    assert_ok(mfss_sample_quantities(sample, response, 121, quantities, 2));
    for (int step = 0; step < 60; step++) {
        sum += 2.4 * sin(0.12 * step);
    }
    assert_near(quantities[0], 2.4, 1e-12);
    assert_near(quantities[1], sum, 1e-10);
    mfss_sample_destroy(sample);
    mfss_problem_destroy(problem);
}

static void a_told_response_must_have_its_samples_length(void **state) {
    (void)state;
    mfss_estimator *estimator;
    mfss_sample *sample;
    size_t pending, indices[30];
    assert_ok(suite_estimator(&estimator));
    assert_ok(mfss_estimator_ask(estimator, &pending));
    assert_ok(mfss_estimator_pending(estimator, indices, pending));
    assert_ok(mfss_estimator_sample(estimator, indices[0], &sample));
    size_t length = mfss_sample_output_length(sample);
    double response[130] = {0};
    assert_refused(mfss_estimator_tell(estimator, indices[0], response, length - 2),
                   MFSS_ERROR_ARGUMENT, "if the structure collapsed");
    assert_refused(mfss_estimator_tell(estimator, indices[0], response, length + 2),
                   MFSS_ERROR_ARGUMENT, "response");
    assert_refused(mfss_estimator_tell_collapse(estimator, indices[0], response, length + 1),
                   MFSS_ERROR_ARGUMENT, "whole steps");
    assert_ok(mfss_estimator_tell(estimator, indices[0], response, length));
    mfss_sample_destroy(sample);
    mfss_estimator_destroy(estimator);
}

/* The models read a vector's size as the worst of the limit's rows. */
static void the_rows_of_a_vector_limit_are_near_its_size(void **state) {
    (void)state;
    for (size_t width = 2; width <= 3; width++) {
        mfss_problem *problem;
        double weights[9] = {0}, vectors[500 * 3];
        for (size_t c = 0; c < width; c++) {
            weights[c * width + c] = 1;
        }
        assert_ok(mfss_problem_create(&problem));
        assert_ok(mfss_problem_add_normal_inputs(problem, width, 0, 1));
        assert_ok(mfss_problem_add_vector_limit(problem, "", MFSS_LIMIT_PEAK, 1, width, width,
                                                weights, 1));
        assert_ok(mfss_problem_draw_inputs(problem, 0, 0, 500, vectors, 500 * width));
        const mf_limit *limit = problem->limits;
        for (const double *vector = vectors; vector < vectors + 500 * width; vector += width) {
            double rows[13] = {0}, worst = 0, size;
            for (const mf_term *term = limit->terms; term < limit->terms + limit->term_count;
                 term++) {
                rows[term->row] += term->weight * vector[term->channel];
            }
            for (size_t row = 0; row < limit->rows; row++) {
                worst = fmax(worst, fabs(rows[row]));
            }
            mf_part_severities(limit, (mf_shape){width, 1, 0}, vector, &size);
            assert_true(worst <= size * (1 + 1e-12) && worst > size * (width == 2 ? 0.98 : 0.88));
        }
        mfss_problem_destroy(problem);
    }
}

static mfss_status run_suite(void *context) {
    (void)context;
    mfss_problem *problem;
    mfss_sample *sample = NULL;
    double response[51] = {0}, quantities[2];
    mfss_status status = suite_problem(&problem);
    status =
        status ? status : mfss_sample_create(problem, (double[]){1, 2}, 2, 0, 0, 0, 0, &sample);
    status = status ? status : mfss_sample_quantities(sample, response, 51, quantities, 2);
    mfss_sample_destroy(sample);
    mfss_problem_destroy(problem);
    return status;
}

static void short_memory_is_an_error(void **state) {
    (void)state;
    check_allocation_failures(run_suite, NULL, 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sample_says_what_is_due),
        cmocka_unit_test(a_told_response_must_have_its_samples_length),
        cmocka_unit_test(the_rows_of_a_vector_limit_are_near_its_size),
        cmocka_unit_test(short_memory_is_an_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
