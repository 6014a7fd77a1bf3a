/* The whole of a simple study, in the common part of C99 and C++. It does the arithmetic of
   examples/python/shear_frame.py and examples/fortran/shear_frame.f90, in the same order. */
#include <math.h>
#include <stdio.h>

#include <mfss/mfss.h>

enum { STOREYS = 3, STEPS = 400, SUBSTEPS = 5 };
static const double SHAKING = 0.5, STIFFNESS = 200, DAMPING = 3, STRENGTH = 6, DT = 0.05;

static int make_load(void *user, const mfss_sample *sample, double *ground) {
    (void)user;
    const double *inputs = mfss_sample_inputs(sample);
    for (size_t step = 0; step < STEPS; step++) {
        ground[step] = SHAKING * inputs[step];
    }
    return 0;
}

static int elastic_peak(void *user, const mfss_sample *sample, double *peak) {
    (void)user;
    const double *inputs = mfss_sample_inputs(sample);
    double position = 0, velocity = 0;
    *peak = 0;
    for (size_t step = 0; step < STEPS; step++) {
        velocity -= DT * (SHAKING * inputs[step] + 0.6 * velocity + 39 * position);
        position += DT * velocity;
        *peak = fmax(*peak, fabs(position));
    }
    return 0;
}

static int solve(void *user, const mfss_sample *sample, double *response) {
    (void)user;
    const double *ground = mfss_sample_load(sample), h = DT / SUBSTEPS;
    double velocity[STOREYS + 1] = {0}, shear[STOREYS + 1] = {0};
    double drift[STOREYS] = {0}, spring[STOREYS] = {0};
    for (size_t step = 1; step < STEPS; step++) {
        for (int substep = 0; substep < SUBSTEPS; substep++) {
            for (size_t i = 0; i < STOREYS; i++) {
                velocity[i + 1] += h * (shear[i + 1] - shear[i] - ground[step - 1]);
            }
            for (size_t i = 0; i < STOREYS; i++) {
                double rate = velocity[i + 1] - velocity[i];
                drift[i] += h * rate;
                spring[i] = fmin(fmax(spring[i] + STIFFNESS * h * rate, -STRENGTH), STRENGTH);
                shear[i] = spring[i] + DAMPING * rate;
                response[step * STOREYS + i] = drift[i];
            }
        }
    }
    return 0;
}

int main(void) {
    mfss_problem *problem;
    mfss_problem_create(&problem);
    mfss_problem_add_normal_inputs(problem, 400, 0.0, 1.0);
    mfss_problem_set_load(problem, 1, 400, 0.05, make_load, NULL);
    mfss_problem_set_stratification_variable(problem, elastic_peak, NULL);
    mfss_problem_set_high_fidelity(problem, 3, 400, 0.05, solve, NULL);
    mfss_problem_add_peak_limit(problem, "first storey", 0, 0.04);

    mfss_estimator *estimator;
    mfss_estimator_create(problem, &estimator);
    mfss_estimator_set_seed(estimator, 1);
    mfss_estimator_set_budget(estimator, 240);
    mfss_estimator_set_phase_one_samples(estimator, 100000);

    mfss_result *result;
    if (mfss_estimator_run(estimator, &result) != MFSS_OK) {
        puts(mfss_last_error());
        return 1;
    }

    double probability, low, high;
    mfss_result_probability(result, 0, &probability);
    mfss_result_interval(result, 0, 0.95, &low, &high);
    printf("first storey: %.3g (95%%: %.3g to %.3g)\n", probability, low, high);
    mfss_status status = mfss_result_write_json(result, "shear_frame.json");

    mfss_result_destroy(result);
    mfss_estimator_destroy(estimator);
    mfss_problem_destroy(problem);
    return status != MFSS_OK;
}
