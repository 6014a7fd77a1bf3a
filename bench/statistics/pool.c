#include "pool.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_MEMBERS = 1 << 22, MOST_INPUTS = 4096 };

static struct {
    mfss_problem *whole;
    size_t count, indices[MOST_MEMBERS];
    double variables[MOST_MEMBERS], weight_through[MOST_MEMBERS];
} pool;

static size_t member_at(double uniform) {
    size_t low = 0, high = pool.count - 1;
    while (low < high) {
        size_t middle = (low + high) / 2;
        bool above = pool.weight_through[middle] < uniform * pool.weight_through[pool.count - 1];
        low = above ? middle + 1 : low;
        high = above ? high : middle;
    }
    return low;
}

static mfss_sample *whole_sample(size_t member) {
    double inputs[MOST_INPUTS];
    size_t count = mfss_problem_input_count(pool.whole), index = pool.indices[member];
    mfss_sample *sample = NULL;
    check(count > MOST_INPUTS ||
          mfss_problem_draw_inputs(pool.whole, POOL_SEED, index, 1, inputs, count) ||
          mfss_sample_create(pool.whole, inputs, count, index, 0, 0, 0, &sample));
    return sample;
}

static int stratify(void *user, const mfss_sample *sample, double *value) {
    (void)user;
    *value = pool.variables[member_at(*mfss_sample_inputs(sample))];
    return 0;
}

static int make_load(void *user, const mfss_sample *sample, double *load) {
    (void)user;
    mfss_sample *whole = whole_sample(member_at(*mfss_sample_inputs(sample)));
    memcpy(load, mfss_sample_load(whole), mfss_sample_output_length(sample) * sizeof *load);
    mfss_sample_destroy(whole);
    return 0;
}

static int solve(void *user, const mfss_sample *sample, double *response) {
    (void)user;
    mfss_sample *whole = whole_sample(member_at(*mfss_sample_inputs(sample)));
    check(mfss_sample_solve(whole, response, mfss_sample_output_length(sample)));
    mfss_sample_destroy(whole);
    return 0;
}

static void read_pool(const char *path, double truth[MOST_LIMITS]) {
    FILE *file = fopen(path, "r");
    if (!file) {
        perror(path);
        exit(EXIT_FAILURE);
    }
    double total = 0, exceeding[MOST_LIMITS] = {0};
    for (char line[128], *at; pool.count < MOST_MEMBERS && (at = fgets(line, sizeof line, file));
         pool.count++) {
        pool.indices[pool.count] = strtoull(at, &at, 10);
        double weight = strtod(at, &at);
        pool.variables[pool.count] = strtod(at, &at);
        pool.weight_through[pool.count] = total += weight;
        unsigned long exceeded = strtoul(at, &at, 10);
        for (size_t i = 0; i < MOST_LIMITS; i++) {
            exceeding[i] += exceeded >> i & 1 ? weight : 0;
        }
    }
    check(fclose(file) || pool.count == 0);
    for (size_t i = 0; i < MOST_LIMITS; i++) {
        truth[i] = exceeding[i] / total;
    }
}

/* Near the default ones. Given bounds keep a study from sorting Phase I anew by a model. */
static const double *geometric_bounds(const mfss_problem *problem) {
    enum { SAMPLES = 100000 };
    static double values[SAMPLES], bounds[BOUNDS];
    check(mfss_problem_stratification_values(problem, 0, 0, values, SAMPLES));
    qsort(values, SAMPLES, sizeof *values, descending);
    for (int k = 0; k < BOUNDS; k++) {
        bounds[k] = values[(size_t)(SAMPLES * pow(1e-3, (k + 1.0) / BOUNDS))];
    }
    return bounds;
}

known_case restrict_to_pool(known_case whole, const char *path) {
    known_case own = whole;
    pool.whole = whole.problem;
    read_pool(path, own.truth);
    mfss_sample *first = whole_sample(0);
    check(mfss_problem_create(&own.problem) ||
          mfss_problem_add_uniform_inputs(own.problem, 1, 0, 1) ||
          mfss_problem_set_stratification_variable(own.problem, stratify, NULL) ||
          mfss_problem_set_load(own.problem, mfss_sample_load_channels(first),
                                mfss_sample_load_steps(first), mfss_sample_load_dt(first),
                                make_load, NULL) ||
          mfss_problem_set_high_fidelity(own.problem, mfss_sample_response_channels(first),
                                         mfss_sample_response_steps(first),
                                         mfss_sample_response_dt(first), solve, NULL));
    mfss_sample_destroy(first);
    for (size_t i = 0; i < mfss_problem_limit_count(whole.problem); i++) {
        check(mfss_problem_add_peak_limit(own.problem, "peak", own.channels[i], own.thresholds[i]));
    }
    /* Phase I is only a look-up, so it can be made to add little error. */
    own.phase_one = 4000000;
    own.bounds = geometric_bounds(own.problem);
    return own;
}
