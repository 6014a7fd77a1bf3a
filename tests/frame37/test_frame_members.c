/* Members under static load, their tangent, the band solver and the modes. */
#include "support/check.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>

#include "cantilever.h"
#include "modes.h"
#include "newmark.h"
#include "structure.h"

enum { LOAD_STEPS = 40 };

/* The tip's displacements under a load on one of them. Without mass, each step is static. */
static const double *load_tip(frame_mesh *mesh, size_t axis, double force) {
    static double response[(LOAD_STEPS + 1) * FRAME_DOFS];
    size_t dofs = 3 * mesh->nodes;
    memset(mesh->load_share, 0, sizeof mesh->load_share);
    mesh->load_share[dofs - 3 + axis] = 1;
    frame_settings settings = frame_default_settings;
    settings.tolerance = 1e-6;
    frame_load load = {1, 2, LOAD_STEPS * settings.dt, (double[]){0, force}};
    assert_int_equal(frame_solve(mesh, &settings, &load, LOAD_STEPS + 1, response, NULL),
                     FRAME_SOLVED);
    return response + (LOAD_STEPS + 1) * dofs - 3;
}

static void elastic_cantilever_bends_and_stretches(void **state) {
    (void)state;
    frame_mesh *mesh = cantilever(1, M_PI / 2);
    double sway = 1e5 * pow(LENGTH, 3) / (3 * MODULUS * INERTIA);
    const double *tip = load_tip(mesh, 0, 1e5);
    assert_near(tip[0], sway, 1e-4 * sway);
    assert_near(tip[2], -1.5 * sway / LENGTH, 1e-4 * sway / LENGTH);
    assert_near(load_tip(mesh, 1, 5e6)[1], 5e6 * LENGTH / (MODULUS * AREA), 1e-8);
}

static void end_moment_rolls_a_cantilever_into_an_arc(void **state) {
    (void)state;
    frame_mesh *mesh = cantilever(20, 0);
    mesh->steel.yield_stress = MODULUS;
    double angle = 1.5, radius = LENGTH / angle;
    const double *tip = load_tip(mesh, 2, MODULUS * INERTIA / radius);
    assert_near(LENGTH + tip[0], radius * sin(angle), 1.5e-3);
    assert_near(tip[1], radius * (1 - cos(angle)), 1.5e-3);
    assert_near(tip[2], angle, 1e-5);
}

static void section_reaches_its_plastic_moment(void **state) {
    (void)state;
    frame_structure *structure = structure_create(cantilever(1, 0));
    double curvature = 0.1, rest[6] = {0}, residual[6] = {0};
    double bent[6] = {0, 0, -curvature * LENGTH / 2, 0, 0, curvature * LENGTH / 2};
    assert_true(structure_resist(structure, bent, rest, residual, NULL));
    double moment = 0.999 * YIELD_STRESS * PLASTIC_MODULUS + 0.001 * MODULUS * INERTIA * curvature;
    assert_near(-residual[5], moment, 1e-5 * moment);
    free(structure);
}

static void check_tangent(const frame_kernels *kernels) {
    static band_matrix tangent;
    frame_structure *structure = structure_create(cantilever(2, 0.6));
    structure->kernels = kernels ? kernels : structure->kernels;
    /* Turned by 0.3 rad and bent; then yielded further in one member and unloaded in the other. */
    double u[9] = {0, 0, 0.29, 0, 0, 0.32, 0, 0, 0.27}, rest[9] = {0}, unused[9] = {0};
    for (size_t node = 1; node <= 2; node++) {
        u[3 * node] = (double)node * LENGTH / 2 * (1.001 * cos(0.9) - cos(0.6));
        u[3 * node + 1] = (double)node * LENGTH / 2 * (1.001 * sin(0.9) - sin(0.6));
    }
    structure_commit(structure, u);
    u[2] -= 0.004;
    u[8] += 0.012;
    memset(&tangent, 0, sizeof tangent);
    assert_true(structure_resist(structure, u, rest, unused, &tangent));
    for (size_t j = 0; j < 9; j++) {
        double step = 4e-5, ahead[9] = {0}, behind[9] = {0};
        u[j] += step;
        structure_resist(structure, u, rest, ahead, NULL);
        u[j] -= 2 * step;
        structure_resist(structure, u, rest, behind, NULL);
        u[j] += step;
        for (size_t i = j; i < 9; i++) {
            assert_near(tangent.column[j][i - j], (behind[i] - ahead[i]) / (2 * step),
                        3e-3 * sqrt(tangent.column[i][0] * tangent.column[j][0]));
        }
    }
    free(structure);
}

static void tangent_matches_finite_differences(void **state) {
    (void)state;
    check_tangent(NULL);
    check_tangent(&frame_kernels_portable);
}

/* Its stiffness is too small a part of a steel member's for the test above to see. */
static void axial_force_stiffens_a_member_sideways(void **state) {
    (void)state;
    static band_matrix tangent;
    frame_mesh *mesh = cantilever(1, 0);
    mesh->steel.yield_stress = MODULUS;
    frame_structure *structure = structure_create(mesh);
    double stretched[6] = {[3] = 0.1 * LENGTH}, rest[6] = {0}, residual[6] = {0};
    structure_resist(structure, stretched, rest, residual, &tangent);
    double chord = 1.1 * LENGTH;
    double stiffness = MODULUS * (12 * INERTIA / (LENGTH * chord * chord) + 0.1 * AREA / chord);
    assert_near(tangent.column[4][0], stiffness, 1e-5 * stiffness);
    free(structure);
}

static void band_solver_inverts_a_full_band(void **state) {
    (void)state;
    enum { FIRST = 5, COUNT = 101 };
    static band_matrix matrix;
    static band_factor factor;
    double x[FIRST + COUNT], right[FIRST + COUNT] = {0}, solved[FIRST + COUNT];
    for (size_t j = 0; j < FIRST + COUNT; j++) {
        x[j] = cos((double)j);
        for (size_t i = 0; i <= BAND_WIDTH; i++) {
            matrix.column[j][i] = i ? sin((double)(i * j + i)) : 50;
        }
    }
    cblas_dsbmv(CblasColMajor, CblasLower, COUNT, BAND_WIDTH, 1, matrix.column[FIRST],
                BAND_WIDTH + 1, x + FIRST, 1, 0, right + FIRST, 1);
    assert_true(band_factorise(&matrix, FIRST, COUNT, &factor));
    band_solve(&frame_kernels_portable, &factor, right, solved);
    for (size_t i = FIRST; i < FIRST + COUNT; i++) {
        assert_near(solved[i], x[i], 1e-6);
    }
    matrix.column[FIRST][0] = -1;
    assert_false(band_factorise(&matrix, FIRST, COUNT, &factor));
}

static void cantilever_has_euler_bernoulli_frequencies(void **state) {
    (void)state;
    enum { MEMBERS = 60 };
    static frame_modes modes;
    const double roots[] = {1.875104, 4.694091, 7.854757}, mass_per_length = 400;
    frame_mesh *mesh = cantilever(MEMBERS, 0);
    assert_false(frame_find_modes(mesh, &modes)); /* no mass yet */
    for (size_t node = 1; node <= MEMBERS; node++) {
        mesh->mass[3 * node + 1] = mass_per_length * LENGTH / MEMBERS / (node < MEMBERS ? 1 : 2);
    }
    assert_true(frame_find_modes(mesh, &modes));
    frame_set_damping(mesh, &modes, 0.025);
    for (size_t i = 0; i < FRAME_MODES; i++) {
        double omega = pow(roots[i] / LENGTH, 2) * sqrt(MODULUS * INERTIA / mass_per_length);
        assert_near(2 * M_PI * modes.frequency[i], omega, 2e-3 * omega);
        if (i < 2) {
            assert_near((mesh->mass_damping / omega + mesh->stiffness_damping * omega) / 2, 0.025,
                        2e-5);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(elastic_cantilever_bends_and_stretches),
        cmocka_unit_test(end_moment_rolls_a_cantilever_into_an_arc),
        cmocka_unit_test(section_reaches_its_plastic_moment),
        cmocka_unit_test(tangent_matches_finite_differences),
        cmocka_unit_test(axial_force_stiffens_a_member_sideways),
        cmocka_unit_test(band_solver_inverts_a_full_band),
        cmocka_unit_test(cantilever_has_euler_bernoulli_frequencies),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
