/* Time stepping and its fallbacks, on a column with a mass at its top. */
#include "support/check.h"

#include <math.h>

#include "cantilever.h"
#include "core/error.h"
#include "newmark.h"

enum { STEPS = 201, DOFS = 6, SWAY = 3 };
static const double OMEGA = 3, DAMPING = 0.05;
static const double STIFFNESS = 3 * MODULUS * INERTIA / (LENGTH * LENGTH * LENGTH);

static frame_mesh *oscillator(void) {
    frame_mesh *mesh = cantilever(1, M_PI / 2);
    mesh->mass[SWAY] = STIFFNESS / (OMEGA * OMEGA);
    mesh->mass_damping = DAMPING * OMEGA; /* half of the damping from each term */
    mesh->stiffness_damping = DAMPING / OMEGA;
    mesh->load_share[SWAY] = 1;
    return mesh;
}

/* Under a force that is there from the start. */
static int push(const frame_mesh *mesh, const frame_settings *settings, double force,
                double *response, frame_effort *effort) {
    frame_load load = {1, 1, 1, &force};
    return frame_solve(mesh, settings, &load, STEPS, response, effort);
}

static frame_settings starting_from(frame_method method) {
    frame_settings settings = frame_default_settings;
    for (frame_method earlier = 0; earlier < method; earlier++) {
        settings.iterations[earlier] = 0;
    }
    return settings;
}

static void every_method_gives_the_damped_step_response(void **state) {
    (void)state;
    const size_t parts[FRAME_METHODS] = {1, 10, 20, 20};
    double response[STEPS][DOFS], rest = 0.001, root = sqrt(1 - DAMPING * DAMPING);
    for (frame_method method = 0; method < FRAME_METHODS; method++) {
        frame_settings settings = starting_from(method);
        frame_effort effort;
        assert_int_equal(push(oscillator(), &settings, STIFFNESS * rest, *response, &effort),
                         FRAME_SOLVED);
        assert_int_equal(effort.steps[method], parts[method] * (STEPS - 1));
        /* Newmark's lag of phase grows with the square of the step. */
        double tolerance = rest * (method == FRAME_LINE_SEARCH ? 3e-3 : 5e-5);
        for (size_t step = 0; step < STEPS; step++) {
            double phase = OMEGA * settings.dt * (double)step;
            double swing = cos(root * phase) + DAMPING / root * sin(root * phase);
            assert_near(response[step][SWAY], rest * (1 - exp(-DAMPING * phase) * swing),
                        tolerance);
        }
    }
}

/* With little mass or damping, a force that yields the column both ways is hard on Newton. */
static int shake(const frame_settings *settings, double *response, frame_effort *effort) {
    frame_mesh *mesh = oscillator();
    mesh->mass[SWAY] = 100;
    mesh->mass_damping = 1000;
    mesh->stiffness_damping = 0;
    mesh->steel.hardening = 0.02;
    double force = 1.6 * YIELD_STRESS * PLASTIC_MODULUS / LENGTH;
    frame_load load = {1, 6, 0.2, (double[]){0, force, force, -force, -force, 0}};
    return frame_solve(mesh, settings, &load, STEPS, response, effort);
}

/* Without mass, on the soft tangent of a yielded column, unloading overshoots by far. */
static void line_search_catches_overshoots(void **state) {
    (void)state;
    enum { LOADED = 20 };
    frame_mesh *mesh = cantilever(1, M_PI / 2);
    mesh->steel.hardening = 0.02;
    mesh->load_share[SWAY] = YIELD_STRESS * PLASTIC_MODULUS / LENGTH;
    double force[LOADED + 2], response[LOADED + 2][DOFS];
    for (size_t step = 0; step <= LOADED; step++) {
        force[step] = 1.6 * (double)step / LOADED;
    }
    force[LOADED + 1] = 1.5;
    frame_load load = {1, LOADED + 2, frame_default_settings.dt, force};
    frame_effort effort;
    frame_solve(mesh, &frame_default_settings, &load, LOADED + 2, *response, &effort);
    assert_int_equal(effort.steps[FRAME_LINE_SEARCH], LOADED + 1);
    assert_true(effort.line_searches > 0);
    double spring_back = 0.1 * mesh->load_share[SWAY] / STIFFNESS;
    assert_near(response[LOADED][SWAY] - response[LOADED + 1][SWAY], spring_back,
                0.05 * spring_back);
}

static void failures_are_handed_down_the_methods(void **state) {
    (void)state;
    frame_settings settings = {.dt = 0.02, .tolerance = 1e-6, .iterations = {2, 1, 1, 50}};
    frame_settings fine = starting_from(FRAME_SHORT_NEWTON);
    frame_effort effort;
    double reference[STEPS][DOFS], response[STEPS][DOFS];
    assert_int_equal(shake(&fine, *reference, NULL), FRAME_SOLVED);
    assert_int_equal(shake(&settings, *response, &effort), FRAME_SOLVED);
    double yielding = YIELD_STRESS * PLASTIC_MODULUS / (LENGTH * STIFFNESS);
    assert_true(reference[20][SWAY] > 3 * yielding);
    for (size_t step = 0; step < STEPS; step++) {
        assert_near(response[step][SWAY], reference[step][SWAY], 0.05 * yielding);
    }
    for (frame_method method = 0; method < FRAME_METHODS; method++) {
        assert_true(effort.steps[method] > 0);
    }
    assert_int_equal(20 * effort.steps[0] + 2 * effort.steps[1] + effort.steps[2] + effort.steps[3],
                     20 * (STEPS - 1));
}

static void hopeless_runs_do_not_converge(void **state) {
    (void)state;
    double response[STEPS][DOFS];
    frame_settings none = starting_from(FRAME_METHODS);
    assert_int_equal(push(oscillator(), &none, 1, *response, NULL), FRAME_NOT_CONVERGED);
    const double forces[] = {NAN, INFINITY, 1e300};
    for (size_t i = 0; i < 3; i++) {
        assert_int_equal(push(oscillator(), &frame_default_settings, forces[i], *response, NULL),
                         FRAME_NOT_CONVERGED);
    }
}

static mfss_status solve_once(void *context) {
    (void)context;
    double response[STEPS][DOFS];
    int outcome = push(oscillator(), &frame_default_settings, 1, *response, NULL);
    assert_int_not_equal(outcome, FRAME_NOT_CONVERGED);
    return outcome == FRAME_OUT_OF_MEMORY ? mf_fail(MFSS_ERROR_MEMORY, "out of memory") : MFSS_OK;
}

static void failed_allocations_stop_the_study(void **state) {
    (void)state;
    check_allocation_failures(solve_once, NULL, 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_method_gives_the_damped_step_response),
        cmocka_unit_test(line_search_catches_overshoots),
        cmocka_unit_test(failures_are_handed_down_the_methods),
        cmocka_unit_test(hopeless_runs_do_not_converge),
        cmocka_unit_test(failed_allocations_stop_the_study),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
