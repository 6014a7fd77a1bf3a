/* Three pairs of records, each with its own steps and step, and a solver that reports at its own
   times: the load itself, and its sum as a scalar output. Where the load passes 3, it collapses. */
#ifndef MFSS_TESTS_SUITE_CASE_H
#define MFSS_TESTS_SUITE_CASE_H

#include <math.h>

#include <mfss/mfss.h>

enum { SUITE_RECORDS = 3, SUITE_MOST_STEPS = 60 };

static inline int suite_solver(void *user, const mfss_sample *sample, double *response) {
    (void)user;
    const double *load = mfss_sample_load(sample);
    size_t steps = mfss_sample_load_steps(sample), length = mfss_sample_output_length(sample);
    double times[SUITE_MOST_STEPS];
    size_t reached = 0;
    for (; reached < steps && load[2 * reached] < 3; reached++) {
        times[reached] = (double)reached * mfss_sample_load_dt(sample);
        response[length - 1] += load[2 * reached];
    }
    return mfss_sample_fill_history(sample, reached, times, load, reached < steps, response,
                                    length) != MFSS_OK;
}

/* Record r goes round a circle of radius r + 1. */
static inline mfss_status suite_add_records(mfss_problem *problem) {
    static const size_t steps[SUITE_RECORDS] = {11, SUITE_MOST_STEPS, 25};
    static const double dt[SUITE_RECORDS] = {0.1, 0.03, 0.05};
    mfss_record *pairs[SUITE_RECORDS] = {NULL};
    mfss_status status = MFSS_OK;
    for (size_t r = 0; status == MFSS_OK && r < SUITE_RECORDS; r++) {
        mfss_record *parts[2] = {NULL};
        for (size_t c = 0; status == MFSS_OK && c < 2; c++) {
            double values[SUITE_MOST_STEPS];
            for (size_t step = 0; step < steps[r]; step++) {
                values[step] = sin(4 * (double)step * dt[r] + (double)c * M_PI / 2);
            }
            status = mfss_record_create(1, steps[r], dt[r], values, &parts[c]);
        }
        status = status ? status : mfss_record_join(parts[0], parts[1], NULL, &pairs[r]);
        mfss_record_destroy(parts[0]);
        mfss_record_destroy(parts[1]);
    }
    status =
        status ? status
               : mfss_problem_set_records(problem, SUITE_RECORDS, (const mfss_record *const *)pairs,
                                          (double[]){1, 2, 3}, 0, 0);
    for (size_t r = 0; r < SUITE_RECORDS; r++) {
        mfss_record_destroy(pairs[r]);
    }
    return status;
}

/* The inputs are a factor on the load, and the record. Destroy the problem in either case. */
static inline mfss_status suite_problem(mfss_problem **made) {
    mfss_status status = mfss_problem_create(made);
    mfss_problem *problem = *made;
    status = status ? status : mfss_problem_add_uniform_inputs(problem, 1, 0.5, 1.5);
    status = status ? status : suite_add_records(problem);
    status = status ? status : mfss_problem_scale_load(problem, 0, 1);
    status = status ? status : mfss_problem_set_high_fidelity(problem, 2, 0, 0, suite_solver, NULL);
    status = status ? status : mfss_problem_set_scalar_outputs(problem, 1);
    status = status ? status
                    : mfss_problem_add_vector_limit(problem, "size", MFSS_LIMIT_PEAK, 1, 2, 3,
                                                    (double[]){1, 0, 0, 0, 1, 0}, 2.5);
    return status ? status : mfss_problem_add_above_limit(problem, "sum", 2, 10);
}

static inline mfss_status suite_estimator(mfss_estimator **estimator) {
    mfss_problem *problem;
    *estimator = NULL;
    mfss_status status = suite_problem(&problem);
    status = status ? status : mfss_estimator_create(problem, estimator);
    mfss_problem_destroy(problem);
    status = status ? status : mfss_estimator_set_method(*estimator, MFSS_METHOD_MONTE_CARLO);
    return status ? status : mfss_estimator_set_budget(*estimator, 30);
}

#endif
