/* The published schemes give what release 1.1.0 gave, for the same seed. */
#include <math.h>

#include "support/linear.h"

static int biased(void *user, const mfss_sample *sample, double *response) {
    *response = linear_response(user, sample) + 0.2 * mfss_sample_inputs(sample)[2];
    return 0;
}

/* The estimate, its variance and interval, and a sum that changes with any run's sample. */
static void digest(mfss_method method, size_t variant, double figures[4]) {
    linear_case own = {.correlation = 0.9,
                       .threshold = variant == 2 ? 3.9 : 2.4,
                       .cheap_model = variant == 1 ? biased : NULL,
                       .method = method,
                       .budget = 300,
                       .phase_one = 20000};
    mfss_problem *problem = linear_problem(&own);
    assert_ok(mfss_problem_add_peak_limit(problem, "other", 0, 2.9));
    assert_ok(mfss_problem_set_curve_range(problem, 1, 2, 3.2));
    mfss_estimator *estimator = linear_estimator(&own, problem, 11 + variant);
    assert_ok(mfss_estimator_set_rarest_stratum(estimator, variant == 2 ? 1e-5 : 5e-3));
    assert_ok(mfss_estimator_set_cost_ratio(estimator, 50));
    mfss_result *result = finish_study(estimator);
    figures[0] = figure_of(result, MFSS_FIGURE_RAW_PROBABILITY);
    figures[1] = figure_of(result, MFSS_FIGURE_VARIANCE);
    assert_ok(mfss_result_interval(result, 1, 0.95, NULL, &figures[2]));
    figures[3] = (double)mfss_result_count(result, MFSS_COUNT_LOW_FIDELITY_RUNS);
    for (size_t r = 0, sample; r < mfss_result_count(result, MFSS_COUNT_SOLVER_RUNS); r++) {
        assert_ok(mfss_result_run(result, r, &sample, NULL, NULL, NULL, NULL));
        figures[3] += (double)((r + 1) * sample);
    }
    mfss_result_destroy(result);
}

static const double RELEASED[][4] = {
    {0.0066666666666666671, 2.2147893764399851e-05, 0.012220974694293551, 8999900},
    {0.0066666666666666671, 2.2147893764399848e-05, 0.016877792565661666, 8999900},
    {0, 0, 0.012220974694293551, 8999900},
    {0.0080000000000000002, 3.4416842325111168e-05, 0.014647188635680363, 9001234},
    {0.002552762346079933, 1.3715798958080813e-05, 0.01127295439680278, 9007007},
    {0, 3.2710543517350933e-08, 0.014647188635680363, 9000898},
    {0.0099208195313458467, 3.6624839265852333e-06, 0.0028514257330898144, 461919721},
    {0.0076068355119825702, 2.1678691748623128e-06, 0.0035098031138428099, 461467349},
    {2.9648475637837342e-05, 7.1456059532026037e-11, 0.0040163024668416298, 1018485174},
    {0.010936666666666667, 5.3261315350766297e-06, 0.0028661548514287939, 460636980},
    {0.0079399999999999991, 1.9807936054406131e-06, 0.0034532649406401415, 451475804},
    {2.6454545454545451e-05, 1.251127721500435e-10, 0.0052597028393495731, 845990683},
    {0.011378328438271183, 1.8602388832464994e-05, 0.2579098027221895, 337732350},
    {0.0075232984988871481, 2.1697665988604633e-05, 0.0076344530937174776, 307198512},
    {3.1817076065590096e-05, 2.1760020123993259e-09, 0.33500450186034292, 634202099},
};

static void each_scheme_gives_the_released_figures(void **state) {
    (void)state;
    for (size_t n = 0; n < 15; n++) {
        double figures[4];
        digest((mfss_method)(MFSS_METHOD_MONTE_CARLO + n / 3), n % 3, figures);
        for (size_t f = 0; f < 4; f++) {
            /* Another processor's libm and BLAS may round differently. */
            assert_near(figures[f], RELEASED[n][f], 1e-12 * fabs(RELEASED[n][f]));
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_scheme_gives_the_released_figures)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
