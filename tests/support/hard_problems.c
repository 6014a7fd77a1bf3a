/* Static problems that mislead a cheap model, each with a closed form or a quadrature. Inputs are
   standard normals, and failure is a channel above the threshold. */
#include <math.h>

#include "problems.h"

typedef struct hard {
    size_t inputs, channels;
    double threshold;
    int has_variable; /* the first input */
    int (*solve)(const mfss_sample *sample, const double *x, double *y);
} hard;

static int solve(void *user, const mfss_sample *sample, double *response) {
    return ((const hard *)user)->solve(sample, mfss_sample_inputs(sample), response);
}

static int first_input(void *user, const mfss_sample *sample, double *values) {
    for (size_t row = 0, rows = mfss_sample_count(sample); row < rows; row++) {
        values[row] = mfss_sample_inputs(sample)[((const hard *)user)->inputs * row];
    }
    return 0;
}

static mfss_status define(mfss_problem *problem, hard *own) {
    static const double one[] = {1}, two[] = {1, 0, 0, 1};
    int failed = mfss_problem_add_normal_inputs(problem, own->inputs, 0, 1) ||
                 (own->has_variable && give_variable(problem, first_input, own)) ||
                 mfss_problem_set_high_fidelity(problem, own->channels, 1, 0, solve, own) ||
                 mfss_problem_add_combination_limit(problem, "y", MFSS_LIMIT_ABOVE, own->channels,
                                                    own->channels, own->channels == 1 ? one : two,
                                                    own->threshold);
    return failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

#define DEFINE(name, inputs, channels, threshold, has_variable)                                    \
    static mfss_status define_##name(mfss_problem *problem) {                                      \
        static hard own = {inputs, channels, threshold, has_variable, name};                       \
        return define(problem, &own);                                                              \
    }

#define FORMULA(name, inputs, threshold, has_variable, formula)                                    \
    static int name(const mfss_sample *sample, const double *x, double *y) {                       \
        (void)sample;                                                                              \
        *y = formula;                                                                              \
        return 0;                                                                                  \
    }                                                                                              \
    DEFINE(name, inputs, 1, threshold, has_variable)

/* A standard normal itself. */
static double normal_sum(const double *x, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += x[i];
    }
    return sum / sqrt((double)count);
}

/* It fails as often as the sum of the first five, but is usually far below it. */
static double steep_mode(const double *x) {
    return 3.3 + 3 * (-normal_sum(x + 5, 5) - 3.3);
}

static int split(const mfss_sample *sample, const double *x, double *y) {
    (void)sample;
    y[0] = normal_sum(x, 5);
    y[1] = steep_mode(x);
    return 0;
}

static int buckle(const mfss_sample *sample, const double *x, double *y) {
    *y = 0.01 * exp(0.1 * x[2]);
    return x[0] - 0.5 * x[1] > 3.83 ? (int)mfss_sample_set_collapsed(sample, 0) : 0;
}

/* One run in fifty fails, whatever its response would be. */
static int time_outs(const mfss_sample *sample, const double *x, double *y) {
    (void)sample;
    *y = x[0];
    return (long)(fabs(x[1]) * 1e7) % 50 == 0;
}

DEFINE(split, 10, 2, 3.3, 0)
DEFINE(buckle, 3, 1, 0.03, 0)
DEFINE(time_outs, 2, 1, 3.2, 0)
FORMULA(close_variable, 2, 3.719, 1, 0.99 * x[0] + 0.141 * x[1])
FORMULA(sum_100, 100, 3.1, 0, normal_sum(x, 100))
FORMULA(sum_200, 200, 3.1, 0, normal_sum(x, 200))
FORMULA(sum_1100, 1100, 3.1, 0, normal_sum(x, 1100))
FORMULA(silent_jump, 3, 5, 0, 0.3 * x[2] + 10 * (normal_sum(x, 2) > 3.1))
FORMULA(two_modes, 10, 3.3, 0, fmax(normal_sum(x, 5), steep_mode(x)))
FORMULA(two_modes_variable, 5, 3.3, 1, fmax(x[0], 3.3 - 4 * (normal_sum(x + 1, 2) + 3.3)))
FORMULA(rp110, 2, 0, 0,
        -fmin(x[0] <= 3.5 ? 0.85 - 0.1 * x[0] : 4 - x[0],
              x[1] <= 2 ? 2.3 - x[1] : 0.5 - 0.1 * x[1]))
FORMULA(rp35, 2, 0, 0,
        -fmin(2 - x[1] + exp(-0.1 * x[0] * x[0]) + pow(0.2 * x[0], 4), 4.5 - x[0] * x[1]))
FORMULA(spikes, 3, 2.5, 1, x[0] + 0.15 * x[1] + (x[2] > 2.054))

#define TAIL_AT_3_1 9.676032e-4
#define EITHER_OF_TWO 9.666146e-4 /* each beyond 3.3 deviations */

const known_problem HARD_PROBLEMS[] = {
    {"close-variable", 9.999254e-5, define_close_variable, 3.719},
    {"sum-100", TAIL_AT_3_1, define_sum_100, 3.1},
    {"sum-200", TAIL_AT_3_1, define_sum_200, 3.1},
    {"sum-1100", TAIL_AT_3_1, define_sum_1100, 3.1},
    {"silent-jump", TAIL_AT_3_1, define_silent_jump, 5},
    {"buckle", 3.066581e-4, define_buckle, 0.03},
    {"split", EITHER_OF_TWO, define_split, 3.3},
    {"two-modes", EITHER_OF_TWO, define_two_modes, 3.3},
    {"two-modes-variable", EITHER_OF_TWO, define_two_modes_variable, 3.3},
    {"rp110", 3.195788e-5, define_rp110, 0},
    {"rp35", 3.479e-3, define_rp35, 0},
    {"spikes", 7.956254e-3, define_spikes, 2.5},
    {"time-outs", 6.871379e-4, define_time_outs, 3.2},
    {0}};
