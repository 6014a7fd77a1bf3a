/* The Gaussian process, against functions that are known everywhere. */
#include "support/check.h"

#include <math.h>

#include "core/cpu.h"
#include "core/random.h"
#include "estimate/estimate.h"
#include "kriging/kriging.h"

enum { WIDTH = 6, RUNS = 60, UNSEEN = 300, ALL = RUNS + UNSEEN };

static double features[ALL][WIDTH], truth[ALL];

/* Three of the features do nothing. */
static int make_samples(void **state) {
    (void)state;
    mf_random random = mf_random_start(1, MF_STREAM_WAVE, 0);
    for (size_t n = 0; n < ALL; n++) {
        for (size_t k = 0; k < WIDTH; k++) {
            features[n][k] = mf_random_normal(&random);
        }
        truth[n] =
            features[n][0] + 0.3 * features[n][1] * features[n][1] + 0.5 * sin(features[n][2]);
    }
    return 0;
}

static mf_kriging *fitted_through(double (*told)(double)) {
    double severities[RUNS];
    for (size_t n = 0; n < RUNS; n++) {
        severities[n] = told(truth[n]);
    }
    mf_kriging *kriging;
    assert_ok(mf_kriging_fit(features[0], WIDTH, severities, RUNS, &kriging));
    return kriging;
}

static double as_it_is(double value) {
    return value;
}

static double steeply(double value) {
    return exp(8 * value);
}

static double with_a_jump(double value) {
    return value > 1.5 ? 1e30 : value;
}

static double with_collapses(double value) {
    return value > 1.5 ? INFINITY : value;
}

static double as_a_flag(double value) {
    return value > 0.5;
}

static void it_finds_the_order_however_the_response_is_told(void **state) {
    (void)state;
    double (*const tellings[])(double) = {as_it_is, steeply, with_a_jump, with_collapses,
                                          as_a_flag};
    for (size_t t = 0; t < sizeof tellings / sizeof *tellings; t++) {
        mf_kriging *kriging = fitted_through(tellings[t]);
        double predicted[UNSEEN];
        assert_ok(mf_kriging_predict(kriging, features[RUNS], UNSEEN, 0, predicted));
        assert_near(mf_discord(predicted, truth + RUNS, UNSEEN), 0,
                    tellings[t] == as_a_flag ? 0.15 : 0.02);
        mf_kriging_destroy(kriging);
    }
}

static void it_is_sure_at_its_runs_and_fairly_unsure_elsewhere(void **state) {
    (void)state;
    mf_kriging *kriging = fitted_through(as_it_is);
    double means[ALL], bold[ALL], inside = 0;
    assert_ok(mf_kriging_predict(kriging, features[0], ALL, 0, means));
    assert_ok(mf_kriging_predict(kriging, features[0], ALL, 3, bold));
    for (size_t n = 0; n < RUNS; n++) {
        assert_near(bold[n], truth[n], 0.01);
    }
    for (size_t n = RUNS; n < ALL; n++) {
        inside += fabs(truth[n] - means[n]) < bold[n] - means[n];
    }
    assert_true(inside > 0.9 * UNSEEN);
    mf_kriging_destroy(kriging);
}

static void every_kernel_agrees_whatever_the_batch(void **state) {
    (void)state;
    mf_kriging *kriging = fitted_through(as_it_is);
    double first[UNSEEN], together[UNSEEN], alone;
    for (mf_isa isa = 0; isa < MF_ISA_COUNT && mf_isa_force(isa); isa++) {
        assert_ok(mf_kriging_predict(kriging, features[RUNS], UNSEEN, 2, isa ? together : first));
        for (size_t n = 0; n < UNSEEN; n += 7) {
            assert_ok(mf_kriging_predict(kriging, features[RUNS + n], 1, 2, &alone));
            assert_near(alone, isa ? together[n] : first[n], 0);
            assert_near(alone, first[n], 1e-6);
        }
    }
    mf_kriging_destroy(kriging);
}

static mfss_status fit_few(void *context) {
    (void)context;
    mf_kriging *kriging = NULL;
    mfss_status status = mf_kriging_fit(features[0], WIDTH, truth, 5, &kriging);
    mf_kriging_destroy(kriging);
    return status;
}

static void a_failed_allocation_is_reported(void **state) {
    (void)state;
    check_allocation_failures(fit_few, NULL, 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_finds_the_order_however_the_response_is_told),
        cmocka_unit_test(it_is_sure_at_its_runs_and_fairly_unsure_elsewhere),
        cmocka_unit_test(every_kernel_agrees_whatever_the_batch),
        cmocka_unit_test(a_failed_allocation_is_reported),
    };
    return cmocka_run_group_tests(tests, make_samples, NULL);
}
