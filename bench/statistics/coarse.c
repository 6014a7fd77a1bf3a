/* What a coarse model is worth at a cost of 240 solver runs and a ratio of 20.

       coarse CASE MODEL FIRST_SEED SEEDS

   The cases are degrading-peaks and pounding-peaks, with the model none, coarse or useless; or
   "static", which has no learned model and is quick enough to show any bias. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cases.h"
#include "structure.h"

enum { COST = 240, RATIO = 20 };

static void keep_peaks(int storeys, const double *drifts, double *peaks) {
    for (int i = 0; i < storeys; i++) {
        peaks[i] = fmax(peaks[i], fabs(drifts[i]));
    }
}

/* Stiffnesses are 2% to 4% off, and the smooth loops are bilinear. */
static void degrading(const double *load, double *peaks) {
    static const double k[6] = {930, 835, 790, 630, 510, 305}, yield = 0.012;
    double d[6] = {0}, v[6] = {0}, z[6] = {0}, e[6] = {0}, shear[7] = {0};
    for (int t = 0; t < STEPS * SUBSTEPS; t++) {
        for (int i = 0; i < 6; i++) {
            z[i] = clip(z[i] + QUAKE_STEP * v[i] / (1 + 0.06 * e[i]), yield / (1 + 0.04 * e[i]));
            e[i] += z[i] * v[i] * (QUAKE_STEP / (yield * yield));
            shear[i] = k[i] * (0.96 * z[i] + 0.04 * d[i] + 0.005 * v[i]);
        }
        sway(6, load[t / SUBSTEPS], shear, d, v);
        keep_peaks(6, d, peaks);
    }
}

/* Stiffnesses are 3% to 4% off, and the friction has no memory. */
static void pounding(const double *load, double *peaks) {
    double d[3] = {0}, v[3] = {0}, shear[4] = {0};
    for (int t = 0; t < STEPS * SUBSTEPS; t++) {
        shear[0] = 19.6 * d[0] + clip(100 * v[0], 1.4) + 2400 * (d[0] - clip(d[0], 0.17));
        for (int i = 1; i < 3; i++) {
            shear[i] = 870 * (d[i] + 0.003 * v[i]);
        }
        sway(3, load[t / SUBSTEPS], shear, d, v);
        keep_peaks(3, d, peaks);
    }
}

typedef struct coarse_model {
    void (*solve)(const double *load, double *peaks);
    bool is_useless; /* it sees only the load's last third, run backwards */
} coarse_model;

static int solve_coarsely(void *user, const mfss_sample *sample, double *peaks) {
    const coarse_model *own = user;
    double load[STEPS];
    for (int t = 0; t < STEPS; t++) {
        load[t] = own->is_useless ? mfss_sample_load(sample)[STEPS - 1 - t] * (t < STEPS / 3)
                                  : mfss_sample_load(sample)[t];
    }
    own->solve(load, peaks);
    return 0;
}

/* The case "close-variable" has the response 0.99 x0 + 0.141 x1. */
static int static_model(void *user, const mfss_sample *sample, double *response) {
    const double *x = mfss_sample_inputs(sample);
    *response = ((const coarse_model *)user)->is_useless
                    ? x[0] - x[1]
                    : x[0] + 0.13 * x[1] + 0.02 * sin(9 * x[1]);
    return 0;
}

int main(int count, char **arguments) {
    if (count != 5) {
        fputs("usage: coarse CASE MODEL FIRST_SEED SEEDS\n", stderr);
        return EXIT_FAILURE;
    }
    bool is_static = strcmp(arguments[1], "static") == 0, has_model = strcmp(arguments[2], "none");
    known_case known = open_case(is_static ? "close-variable" : arguments[1]);
    coarse_model model = {strncmp(arguments[1], "degrading", 9) == 0 ? degrading : pounding,
                          strcmp(arguments[2], "useless") == 0};
    check(has_model && mfss_problem_set_low_fidelity(
                           known.problem, is_static ? static_model : solve_coarsely, &model));
    if (is_static) {
        known.models = has_model ? MFSS_LOW_FIDELITY_CALLER : MFSS_LOW_FIDELITY_VARIABLE;
    }
    uint64_t first = strtoull(arguments[3], NULL, 10), seeds = strtoull(arguments[4], NULL, 10);
    double errors = 0, squares = 0, stated = 0, held = 0, coarse_runs = 0, truth = known.truth[0];
    for (uint64_t seed = first; seed < first + seeds; seed++) {
        mfss_estimator *estimator = open_estimator(&known, COST, seed);
        mfss_result *result = NULL;
        double probability = 0, cov = 0, low = 0, high = 0;
        check((has_model && (mfss_estimator_set_cost_ratio(estimator, RATIO) ||
                             mfss_estimator_set_cost_budget(estimator, COST))) ||
              mfss_estimator_run(estimator, &result) ||
              mfss_result_probability(result, 0, &probability) ||
              mfss_result_cov(result, 0, &cov) ||
              mfss_result_interval(result, 0, 0.95, &low, &high));
        errors += probability / truth - 1;
        squares += pow(probability / truth - 1, 2);
        stated += log(cov);
        held += low <= truth && truth <= high;
        coarse_runs +=
            has_model ? (double)mfss_result_count(result, MFSS_COUNT_LOW_FIDELITY_RUNS) : 0;
        mfss_result_destroy(result);
        mfss_estimator_destroy(estimator);
    }
    double n = (double)seeds, error = sqrt(squares / n);
    printf("%s, %s: error %.3f, bias %+.3f +- %.3f, stated %.3f, %.0f of %.0f hold, %.0f coarse "
           "runs\n",
           arguments[1], arguments[2], error, errors / n, error / sqrt(n), exp(stated / n), held, n,
           coarse_runs / n);
    close_case(&known);
    return EXIT_SUCCESS;
}
