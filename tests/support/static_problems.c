/* The limit states and probabilities are those of otbenchmark (Baudin and others), but for RP54 and
   RP107, which have closed forms. Failure is g < 0. Each stratification variable is -g with a term
   dropped or distorted. */
#include <math.h>
#include <string.h>

#include "problems.h"

variable_kind given_variable;

mfss_status give_variable(mfss_problem *problem, mfss_callback batch, void *user) {
    return given_variable == NO_VARIABLE
               ? MFSS_OK
               : mfss_problem_set_stratification_batch(problem, batch, user);
}

typedef struct functions {
    double (*g)(const double *x), (*variable)(const double *x);
} functions;

static int solve(void *user, const mfss_sample *sample, double *output) {
    *output = ((const functions *)user)->g(mfss_sample_inputs(sample));
    return 0;
}

static int stratify(void *user, const mfss_sample *sample, double *output) {
    const double *inputs = mfss_sample_inputs(sample);
    size_t count = mfss_sample_count(sample), width = mfss_sample_input_count(sample);
    for (size_t row = 0; row < count; row++) {
        output[row] = ((const functions *)user)->variable(inputs + row * width);
    }
    return 0;
}

/* `failed` says whether adding the inputs did. */
static mfss_status complete(mfss_problem *problem, int failed, functions *own) {
    failed = failed || give_variable(problem, stratify, own) ||
             mfss_problem_set_high_fidelity(problem, 1, 1, 0, solve, own) ||
             mfss_problem_add_below_limit(problem, "g", 0, 0);
    return failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

static double sum_of(const double *x, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += x[i];
    }
    return sum;
}

static double four_branch(const double *x) {
    double apart = x[0] - x[1];
    return fmin(3 + 0.1 * apart * apart - fabs(x[0] + x[1]) / M_SQRT2, 7 / M_SQRT2 - fabs(apart));
}

static double four_straight_branches(const double *x) {
    return -fmin(3 - fabs(x[0] + x[1]) / M_SQRT2, 7 / M_SQRT2 - fabs(x[0] - x[1]));
}

static mfss_status define_four_branch(mfss_problem *problem) {
    static functions own = {four_branch, four_straight_branches};
    return complete(problem, mfss_problem_add_normal_inputs(problem, 2, 0, 1), &own);
}

static double axial_beam(const double *x) {
    return x[0] - x[1] / (100 * M_PI);
}

static double weakness_alone(const double *x) {
    return -x[0];
}

static mfss_status define_axial_beam(mfss_problem *problem) {
    static functions own = {axial_beam, weakness_alone};
    return complete(problem,
                    mfss_problem_add_lognormal_inputs(problem, 1, 300, 30) ||
                        mfss_problem_add_normal_inputs(problem, 1, 75000, 5000),
                    &own);
}

static double rp8(const double *x) {
    return x[0] + 2 * x[1] + 2 * x[2] + x[3] - 5 * x[4] - 5 * x[5];
}

static double rp8_without_two_terms(const double *x) {
    return -(2 * x[1] + 2 * x[2] - 5 * x[4] - 5 * x[5]);
}

static mfss_status define_rp8(mfss_problem *problem) {
    static functions own = {rp8, rp8_without_two_terms};
    return complete(problem,
                    mfss_problem_add_lognormal_inputs(problem, 4, 120, 12) ||
                        mfss_problem_add_lognormal_inputs(problem, 1, 50, 10) ||
                        mfss_problem_add_lognormal_inputs(problem, 1, 40, 8),
                    &own);
}

static double rp14_moment(const double *x) {
    return sqrt(x[2] * x[2] * x[3] * x[3] / 16 + x[4] * x[4]);
}

static double rp14(const double *x) {
    return x[0] - 32 / (M_PI * x[1] * x[1] * x[1]) * rp14_moment(x);
}

static mfss_status define_rp14(mfss_problem *problem) {
    static functions own = {rp14, rp14_moment};
    return complete(problem,
                    mfss_problem_add_uniform_inputs(problem, 1, 70, 80) ||
                        mfss_problem_add_normal_inputs(problem, 1, 39, 0.1) ||
                        mfss_problem_add_gumbel_inputs(problem, 1, 1500, 350) ||
                        mfss_problem_add_normal_inputs(problem, 1, 400, 0.1) ||
                        mfss_problem_add_normal_inputs(problem, 1, 250000, 35000),
                    &own);
}

static double rp22_linear_part(const double *x) {
    return (x[0] + x[1]) / M_SQRT2;
}

static double rp22(const double *x) {
    return 2.5 - rp22_linear_part(x) + 0.1 * (x[0] - x[1]) * (x[0] - x[1]);
}

static mfss_status define_rp22(mfss_problem *problem) {
    static functions own = {rp22, rp22_linear_part};
    return complete(problem, mfss_problem_add_normal_inputs(problem, 2, 0, 1), &own);
}

static double rp54(const double *x) {
    return sum_of(x, 20) - 8.951;
}

static double rp54_without_two_terms(const double *x) {
    return -sum_of(x, 18);
}

static mfss_status define_rp54(mfss_problem *problem) {
    static functions own = {rp54, rp54_without_two_terms};
    return complete(problem, mfss_problem_add_exponential_inputs(problem, 20, 1), &own);
}

static double rp107(const double *x) {
    return 5 * sqrt(10) - sum_of(x, 10);
}

static double rp107_misweighted(const double *x) {
    return 1.1 * sum_of(x, 5) + 0.9 * sum_of(x + 5, 5);
}

static mfss_status define_rp107(mfss_problem *problem) {
    static functions own = {rp107, rp107_misweighted};
    return complete(problem, mfss_problem_add_normal_inputs(problem, 10, 0, 1), &own);
}

/* An undamped oscillator under a pulse. Its probability is from 4 million samples. */
static double pulse(const double *x) {
    double frequency = sqrt((x[1] + x[2]) / x[0]);
    return 3 * x[3] - fabs(2 * x[4] / (x[1] + x[2]) * sin(frequency * x[5] / 2));
}

static double impulse(const double *x) {
    return x[4] * x[5];
}

static mfss_status define_pulse(mfss_problem *problem) {
    static functions own = {pulse, impulse};
    static const double moments[6][2] = {{1, 0.05},   {1, 0.1}, {0.1, 0.01},
                                         {0.5, 0.05}, {1, 0.2}, {1, 0.2}};
    int failed = 0;
    for (size_t i = 0; i < 6; i++) {
        failed = failed || mfss_problem_add_normal_inputs(problem, 1, moments[i][0], moments[i][1]);
    }
    return complete(problem, failed, &own);
}

const known_problem STATIC_PROBLEMS[] = {{"four-branch", 2.222795e-3, define_four_branch, 0},
                                         {"axial-beam", 2.919819e-2, define_axial_beam, 0},
                                         {"pulse", 2.858e-2, define_pulse, 0},
                                         {"rp8", 7.898e-4, define_rp8, 0},
                                         {"rp14", 7.72e-4, define_rp14, 0},
                                         {"rp22", 4.207306e-3, define_rp22, 0},
                                         {"rp54", 9.906031e-4, define_rp54, 0},
                                         {"rp107", 2.866516e-7, define_rp107, 0},
                                         {0}};

const known_problem *known_problem_named(const char *name) {
    const known_problem *lists[] = {STATIC_PROBLEMS, OSCILLATORS, STRUCTURES,   UNTUNED_STRUCTURES,
                                    TRANSFORMS,      SERIES,      HARD_PROBLEMS};
    for (size_t list = 0; list < sizeof lists / sizeof *lists; list++) {
        for (const known_problem *known = lists[list]; known->name; known++) {
            if (strcmp(known->name, name) == 0) {
                return known;
            }
        }
    }
    return NULL;
}
