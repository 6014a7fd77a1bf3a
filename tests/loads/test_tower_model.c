/* The example's tower, against its reference figures and a plain form of its equations. */
#include "support/check.h"

#include <math.h>
#include <stdlib.h>

#include "solver.h"
#include "tower.h"

enum { FLOORS = BUILDING_FLOORS, PHASES = 2995 };
static const double WEAK = 1.5; /* a strength at which any storm yields it */

typedef struct fixture {
    tower *model;
    mfss_problem *problem;
} fixture;

static int define_tower(void **state) {
    static fixture made;
    made.model = tower_create(WEAK);
    *state = &made;
    return mfss_problem_create(&made.problem) ||
           tower_define(made.model, (double[]){1, 1, 1, 1}, made.problem) ||
           tower_set_variable(made.model, made.problem);
}

static int destroy_tower(void **state) {
    const fixture *made = *state;
    mfss_problem_destroy(made->problem);
    tower_destroy(made->model);
    return 0;
}

static void has_the_reference_properties(void **state) {
    const fixture *made = *state;
    building structure = building_design(1);
    assert_near(structure.stiffness[0], 7.2578e8, 5e3);
    assert_near(structure.frequencies[0], 0.28, 1e-12);
    assert_near(structure.frequencies[1], 0.7568, 5e-5);
    assert_near(structure.damping[0], 0.025, 1e-12);
    assert_near(structure.damping[1], 0.025, 1e-12);
    assert_near(structure.yield_shear[0] / (1 + 0.06 * 6 / 150), 8.9318e6, 50);
    assert_int_equal(mfss_problem_input_count(made->problem), PHASES);
    assert_null(tower_create(0));
    assert_null(tower_create(NAN));
}

/* The margins are four standard deviations of each count. */
static void variable_has_the_reference_levels(void **state) {
    enum { SAMPLES = 8000 };
    static double values[SAMPLES];
    const fixture *made = *state;
    assert_ok(mfss_problem_stratification_values(made->problem, 1, 0, values, SAMPLES));
    double above_median = 0, above_rare = 0;
    for (size_t i = 0; i < SAMPLES; i++) {
        above_median += values[i] > 1.721e9;
        above_rare += values[i] > 2.209e9;
    }
    assert_near(above_median, 0.5 * SAMPLES, 2 * sqrt(SAMPLES));
    assert_near(above_rare, 1e-3 * SAMPLES, 4 * sqrt(1e-3 * SAMPLES));
}

typedef struct motion {
    double displacement[FLOORS], velocity[FLOORS], drift[FLOORS], hysteresis[FLOORS];
} motion;

static void plain_step(const building *b, const double *forces, size_t step, motion *m) {
    double shear[FLOORS + 1] = {0}, share = (double)(step % 50) / 50;
    for (size_t i = 0; i < FLOORS; i++) {
        double drift = m->displacement[i] - (i ? m->displacement[i - 1] : 0);
        double rate = m->velocity[i] - (i ? m->velocity[i - 1] : 0);
        double trial = m->hysteresis[i] + b->stiffness[i] * (drift - m->drift[i]);
        m->hysteresis[i] = fmax(-b->yield_shear[i], fmin(b->yield_shear[i], trial));
        m->drift[i] = drift;
        shear[i] = b->stiffness[i] * (0.02 * drift + b->stiffness_damping * rate) +
                   0.98 * m->hysteresis[i];
    }
    for (size_t i = 0; i < FLOORS; i++) {
        const double *force = forces + step / 50 * FLOORS + i;
        double net = (1 - share) * force[0] + share * force[FLOORS] + shear[i + 1] - shear[i];
        m->velocity[i] += 0.01 * (net / BUILDING_FLOOR_MASS - b->mass_damping * m->velocity[i]);
        m->displacement[i] += 0.01 * m->velocity[i];
    }
}

static void solver_follows_the_equations(void **state) {
    static double response[SOLVER_STEPS][FLOORS];
    const fixture *made = *state;
    double inputs[PHASES];
    mfss_sample *sample;
    assert_ok(mfss_problem_draw_inputs(made->problem, 1, 0, 1, inputs, PHASES));
    assert_ok(mfss_sample_create(made->problem, inputs, PHASES, 0, 0, 0, 0, &sample));
    assert_ok(mfss_sample_solve(sample, (double *)response, SOLVER_STEPS * FLOORS));
    building structure = building_design(WEAK);
    motion plain = {0};
    for (size_t step = 0; step < SOLVER_STEPS; step++) {
        for (size_t i = 0; i < FLOORS; i++) {
            assert_near(response[step][i], plain.displacement[i], 1e-9);
        }
        plain_step(&structure, mfss_sample_load(sample), 2 * step, &plain);
        plain_step(&structure, mfss_sample_load(sample), 2 * step + 1, &plain);
    }
    assert_true(response[SOLVER_STEPS - 1][FLOORS - 1] > 0.1);
    mfss_sample_destroy(sample);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(has_the_reference_properties),
        cmocka_unit_test(variable_has_the_reference_levels),
        cmocka_unit_test(solver_follows_the_equations),
    };
    return cmocka_run_group_tests(tests, define_tower, destroy_tower);
}
