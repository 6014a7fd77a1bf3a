#include "loads/random_spectra.h"

#include <math.h>

/* The response from rest to the load 1 + t, from the two roots of the characteristic equation. */
static double exact_response(double frequency, double damping, double time) {
    double rate = 2 * M_PI * frequency, start = 1 - 2 * damping / rate, decay;
    if (damping == 1) {
        decay = (-start - (1 + rate * start) * time) * exp(-rate * time);
    } else {
        double complex spread = rate * csqrt(damping * damping - 1);
        double complex first = spread - damping * rate, second = -spread - damping * rate;
        double complex weight = (second * start - 1) / (first - second);
        decay = creal(weight * cexp(first * time) - (start + weight) * cexp(second * time));
    }
    return (start + time + decay) / (rate * rate);
}

static void is_exact_for_any_damping_and_step(void **state) {
    (void)state;
    enum { STEPS = 40, SUBSTEPS = 3, ROWS = (STEPS - 1) * SUBSTEPS + 1 };
    const double dampings[] = {0, 0.025, 1, 3}, dts[] = {1e-4, 0.1, 1 / 0.7, 30};
    for (size_t i = 0; i < 16; i++) {
        double damping = dampings[i / 4], dt = dts[i % 4], load[STEPS], response[ROWS], one = 1;
        for (size_t step = 0; step < STEPS; step++) {
            load[step] = 1 + (double)step * dt;
        }
        mfss_modal *modal;
        assert_ok(mfss_modal_create(1, 1, 1, (double[]){0.7}, &damping, &one, &one, &modal));
        assert_ok(mfss_modal_respond(modal, STEPS, dt, load, SUBSTEPS, response, ROWS));
        for (size_t row = 0; row < ROWS; row++) {
            double exact = exact_response(0.7, damping, (double)row * dt / SUBSTEPS);
            assert_near(response[row], exact, 1e-10 * fabs(exact) + 1e-15);
        }
        mfss_modal_destroy(modal);
    }
}

static mfss_status superpose(void *response) {
    const double frequencies[] = {0.3, 1.1}, damping[] = {0.02, 0.05};
    const double participation[2][3] = {{1, 2, 3}, {-1, 0, 4}}, shapes[2][2] = {{1, 2}, {3, -5}};
    const double load[3][3] = {{1, 10, 100}, {2, 20, 200}, {3, 30, 300}};
    mfss_modal *modal;
    mfss_status status = mfss_modal_create(2, 3, 2, frequencies, damping, (double *)participation,
                                           (double *)shapes, &modal);
    if (status == MFSS_OK) {
        status = mfss_modal_respond(modal, 3, 1, (double *)load, 1, response, 6);
    }
    mfss_modal_destroy(modal);
    return status;
}

static void sums_modes_and_channels(void **state) {
    (void)state;
    double response[3][2];
    check_allocation_failures(superpose, response, 1);
    for (int step = 0; step < 3; step++) {
        double first = 321 * exact_response(0.3, 0.02, step);
        double second = 399 * exact_response(1.1, 0.05, step);
        assert_near(response[step][0], first + 3 * second, 1e-10);
        assert_near(response[step][1], 2 * first - 5 * second, 1e-10);
    }
}

static void refuses_bad_input(void **state) {
    (void)state;
    const mfss_status bad = MFSS_ERROR_ARGUMENT;
    const double one[] = {1, 1}, negative[] = {-1}, endless[] = {INFINITY, 0};
    double out[2];
    mfss_modal *modal;
    assert_refused(mfss_modal_create(1, 1, 1, one, one, one, NULL, &modal), bad, "shapes");
    assert_refused(mfss_modal_create(0, 1, 1, one, one, one, one, &modal), bad, "modes");
    assert_refused(mfss_modal_create(1, SIZE_MAX, 1, one, one, one, one, &modal), bad, "load_ch");
    assert_refused(mfss_modal_create(1, 1, 1, negative, one, one, one, &modal), bad, "frequencies");
    assert_refused(mfss_modal_create(1, 1, 1, one, negative, one, one, &modal), bad, "damping");
    assert_refused(mfss_modal_create(1, 1, 1, one, one, endless, one, &modal), bad, "particip");
    assert_null(modal);
    assert_ok(mfss_modal_create(1, 1, 1, one, one, one, one, &modal));
    assert_refused(mfss_modal_respond(modal, 0, 1, one, 1, out, 2), bad, "steps");
    assert_refused(mfss_modal_respond(modal, 2, 1e300, one, 1, out, 2), bad, "times dt");
    assert_refused(mfss_modal_respond(modal, 2, 1, one, 0, out, 2), bad, "substeps");
    assert_refused(mfss_modal_respond(modal, 2, 1, one, 2, out, 2), bad, "length");
    assert_refused(mfss_modal_respond(modal, 2, 1, endless, 1, out, 2), bad, "load[0]");
    mfss_modal_destroy(modal);
    mfss_modal_destroy(NULL);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(is_exact_for_any_damping_and_step),
        cmocka_unit_test(sums_modes_and_channels),
        cmocka_unit_test(refuses_bad_input),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
