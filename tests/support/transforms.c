/* One event, told through different quantities: x0 + 0.3 x1 > 3.2 for standard normals, stratified
   by x0. Then two more whose quantities are as unkind. All have closed forms. */
#include <math.h>

#include "problems.h"

typedef struct telling {
    double (*quantity)(double sum);
    double weight, threshold; /* of x1 in the sum, and on the quantity */
} telling;

static int solve(void *user, const mfss_sample *sample, double *output) {
    const telling *own = user;
    const double *x = mfss_sample_inputs(sample);
    *output = own->quantity(x[0] + own->weight * x[1]);
    return 0;
}

static int first_input(void *user, const mfss_sample *sample, double *values) {
    (void)user;
    for (size_t row = 0, rows = mfss_sample_count(sample); row < rows; row++) {
        values[row] = mfss_sample_inputs(sample)[2 * row];
    }
    return 0;
}

static mfss_status define(mfss_problem *problem, telling *own) {
    int failed = mfss_problem_add_normal_inputs(problem, 2, 0, 1) ||
                 give_variable(problem, first_input, NULL) ||
                 mfss_problem_set_high_fidelity(problem, 1, 1, 0, solve, own) ||
                 mfss_problem_add_above_limit(problem, "y", 0, own->threshold);
    return failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

#define TELL(name, formula, weight, threshold)                                                     \
    static double name(double sum) {                                                               \
        return formula;                                                                            \
    }                                                                                              \
    static mfss_status define_##name(mfss_problem *problem) {                                      \
        static telling own = {name, weight, threshold};                                            \
        return define(problem, &own);                                                              \
    }

TELL(smooth, sum, 0.3, 3.2)
TELL(logarithm, log((sum + 6) / 9.2), 0.3, 0)
TELL(exponential, exp(10 * (sum - 3.2)), 0.3, 1)
TELL(runaway, sum > 3.5 ? 1e30 : sum, 0.3, 3.2)
TELL(floored, fmax(sum - 3, 0), 0.3, 0.2)
TELL(states, (sum > 1.5) + (sum > 2.5) + (sum > 3.2) + (sum > 3.6), 0.3, 2.5)
TELL(flag, sum > 3.2, 0.3, 0.5)
/* A lognormal drift that jumps to just over 10% once it is past 3%. */
TELL(jump, 0.78 * sum > log(12) ? 0.1001 : 0.0025 * exp(0.78 * sum), 0.25 / 0.78, 0.1)
TELL(rare, exp(3 * (sum - 5)), 0.3, 1)

#define LINEAR_EVENT 1.088189e-03

const known_problem TRANSFORMS[] = {{"smooth", LINEAR_EVENT, define_smooth, 3.2},
                                    {"logarithm", LINEAR_EVENT, define_logarithm, 0},
                                    {"exponential", LINEAR_EVENT, define_exponential, 1},
                                    {"runaway", LINEAR_EVENT, define_runaway, 3.2},
                                    {"floor", LINEAR_EVENT, define_floored, 0.2},
                                    {"states", LINEAR_EVENT, define_states, 2.5},
                                    {"flag", LINEAR_EVENT, define_flag, 0.5},
                                    {"jump", 1.207634e-03, define_jump, 0.1},
                                    {"rare-exponential", 8.375238e-07, define_rare, 1},
                                    {0}};
