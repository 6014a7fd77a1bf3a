#include "cases.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "pool.h"
#include "problems.h"

/* From 10 million Phase-I samples and 265,000 or 430,000 solver runs of another implementation;
   `bench/run references` checks them. */
static const struct tower_case {
    const char *name;
    double strength, limits[MOST_LIMITS], truth[MOST_LIMITS];
} TOWERS[] = {{"mild", 2.2, {0.375, 0.69, 0.935, 0.97}, {6.87e-4, 7.08e-4, 3.76e-4, 7.51e-4}},
              {"severe", 1.9, {0.59, 0.985, 1.30, 1.305}, {7.02e-4, 8.18e-4, 4.54e-4, 7.81e-4}}};

void give_up(void) {
    fprintf(stderr, "%s\n", mfss_last_error());
    exit(EXIT_FAILURE);
}

static known_case open_whole_case(const char *name) {
    known_case own = {0};
    check(mfss_problem_create(&own.problem));
    for (const struct tower_case *it = TOWERS; it < TOWERS + 2; it++) {
        if (strcmp(name, it->name) == 0) {
            own.model = tower_create(it->strength);
            check(!own.model || tower_define(own.model, it->limits, own.problem) ||
                  (given_variable != NO_VARIABLE && tower_set_variable(own.model, own.problem)));
            memcpy(own.thresholds, it->limits, sizeof it->limits);
            memcpy(own.truth, it->truth, sizeof it->truth);
            memcpy(own.channels, (size_t[]){9, 19, 29, 36}, sizeof own.channels);
            return own;
        }
    }
    const known_problem *known = known_problem_named(name);
    if (!known) {
        fprintf(stderr, "there is no problem called %s\n", name);
        exit(EXIT_FAILURE);
    }
    check(known->define(own.problem));
    own.thresholds[0] = known->threshold;
    own.truth[0] = known->probability;
    if (strcmp(name, "time-outs") == 0) {
        own.failures = MFSS_FAILURE_UNKNOWN;
    }
    if (strcmp(name, "spikes") == 0) { /* it is of a study that has the variable alone */
        own.phase_one = 50000;
        own.pool = 1500;
        own.models = MFSS_LOW_FIDELITY_VARIABLE;
    }
    return own;
}

known_case open_case(const char *name) {
    char whole[64];
    int length = (int)strcspn(name, "@:");
    snprintf(whole, sizeof whole, "%.*s", length, name);
    given_variable = strcmp(name + length, ":alone") == 0   ? NO_VARIABLE
                     : strcmp(name + length, ":crude") == 0 ? CRUDE_VARIABLE
                                                            : CAREFUL_VARIABLE;
    known_case own = open_whole_case(whole);
    if (given_variable == NO_VARIABLE) {
        own.phase_one = 0;
    }
    if (strcmp(name + length, ":given") == 0) {
        own.models = MFSS_LOW_FIDELITY_VARIABLE;
    }
    return name[length] == '@' ? restrict_to_pool(own, name + length + 1) : own;
}

mfss_estimator *open_estimator(const known_case *known, size_t budget, uint64_t seed) {
    mfss_estimator *estimator = NULL;
    check(mfss_estimator_create(known->problem, &estimator) ||
          mfss_estimator_set_seed(estimator, seed) || mfss_estimator_set_threads(estimator, 1) ||
          mfss_estimator_set_low_fidelity(estimator, known->models) ||
          mfss_estimator_set_budget(estimator, budget) ||
          mfss_estimator_set_failure_policy(estimator, known->failures, 0) ||
          mfss_estimator_set_pool_size(estimator, known->pool) ||
          (known->bounds && mfss_estimator_set_bounds(estimator, known->bounds, BOUNDS)) ||
          (known->phase_one && mfss_estimator_set_phase_one_samples(estimator, known->phase_one)));
    return estimator;
}

void close_case(known_case *known) {
    mfss_problem_destroy(known->problem);
    tower_destroy(known->model);
}

mfss_problem *open_problem(const char *name, size_t limit, double *threshold) {
    known_case own = open_case(name);
    *threshold = own.thresholds[limit % MOST_LIMITS];
    return own.problem;
}
