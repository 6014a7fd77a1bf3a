/* A whole study: how likely is a three-storey building's first storey to drift more than 4 cm in a
   random ground motion? */
#include <math.h>
#include <stdio.h>

#include <mfss/mfss.h>

enum { STOREYS = 3, STEPS = 400, SUBSTEPS = 10 };
static const double DT = 0.05, STIFFNESS = 400, DAMPING = 0.9, YIELD_DRIFT = 0.025;

/* The ground's acceleration: white noise that swells and dies away. */
static int make_load(void *user, const mfss_sample *sample, double *load) {
    (void)user;
    const double *inputs = mfss_sample_inputs(sample);
    for (size_t step = 0; step < STEPS; step++) {
        double part = (double)step / STEPS;
        load[step] = 3.6 * part * (1 - part) * inputs[step];
    }
    return 0;
}

/* The stratification variable must be cheap: here, the first mode's elastic peak. */
static int elastic_peak(void *user, const mfss_sample *sample, double *peak) {
    double load[STEPS], displacement = 0, velocity = 0, most = 0;
    make_load(user, sample, load);
    for (size_t step = 0; step < STEPS; step++) {
        velocity += DT * (load[step] - DAMPING * velocity - 0.196 * STIFFNESS * displacement);
        displacement += DT * velocity;
        most = fabs(displacement) > most ? fabs(displacement) : most;
    }
    *peak = most;
    return 0;
}

/* The expensive model, which gives each storey's drift. Yours goes here. */
static int solve(void *user, const mfss_sample *sample, double *response) {
    (void)user;
    const double *ground = mfss_sample_load(sample);
    double drift[STOREYS + 1] = {0}, plastic[STOREYS + 1] = {0}, velocity[STOREYS] = {0};
    for (size_t step = 1; step < STEPS; step++) {
        for (int sub = 0; sub < SUBSTEPS; sub++) {
            for (int i = 0; i < STOREYS; i++) {
                double net = drift[i + 1] - 0.7 * plastic[i + 1] - drift[i] + 0.7 * plastic[i];
                velocity[i] +=
                    DT / SUBSTEPS * (STIFFNESS * net - DAMPING * velocity[i] - ground[step - 1]);
            }
            for (int i = 0; i < STOREYS; i++) {
                drift[i] += DT / SUBSTEPS * (velocity[i] - (i ? velocity[i - 1] : 0));
                plastic[i] = fmin(fmax(plastic[i], drift[i] - YIELD_DRIFT), drift[i] + YIELD_DRIFT);
            }
        }
        for (int i = 0; i < STOREYS; i++) {
            response[step * STOREYS + i] = drift[i];
        }
    }
    return 0;
}

int main(void) {
    mfss_problem *problem = NULL;
    mfss_estimator *estimator = NULL;
    mfss_result *result = NULL;
    double probability = 0, low = 0, high = 0;
    /* A status is 0 for success, so calls chain. */
    int failed =
        mfss_problem_create(&problem) || mfss_problem_add_normal_inputs(problem, STEPS, 0.0, 1.0) ||
        mfss_problem_set_load(problem, 1, STEPS, DT, make_load, NULL) ||
        mfss_problem_set_stratification_variable(problem, elastic_peak, NULL) ||
        mfss_problem_set_high_fidelity(problem, STOREYS, STEPS, DT, solve, NULL) ||
        mfss_problem_add_peak_limit(problem, "first storey", 0, 0.04) ||
        mfss_estimator_create(problem, &estimator) || mfss_estimator_set_seed(estimator, 1) ||
        mfss_estimator_set_budget(estimator, 240) || mfss_estimator_run(estimator, &result) ||
        mfss_result_probability(result, 0, &probability) ||
        mfss_result_interval(result, 0, 0.95, &low, &high);
    if (failed) {
        puts(mfss_last_error());
    } else {
        printf("%.3g, with a 95%% interval of %.3g to %.3g\n", probability, low, high);
    }
    mfss_result_destroy(result);
    mfss_estimator_destroy(estimator);
    mfss_problem_destroy(problem);
    return failed;
}
