/* Whole studies of a problem with a known answer, on one thread.

       trials PROBLEM METHOD BUDGET FIRST_SEED SEEDS [TARGET_COV [PHASE_ONE_SAMPLES]]

   prints a line for each study and limit: seed, limit, truth, probability, raw probability, COV,
   the 95% interval, solver runs, and seconds. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "problems.h"
#include "tower.h"

enum { MOST_LIMITS = 4 };

typedef struct trial {
    mfss_problem *problem;
    double truth[MOST_LIMITS], rarest_stratum, target_cov;
    size_t phase_one, budget;
    mfss_method method;
} trial;

/* From 10 million Phase-I samples and 265,000 or 430,000 solver runs of another implementation;
   `bench/run references` checks them. */
static const struct tower_case {
    const char *name;
    double strength, limits[MOST_LIMITS], truth[MOST_LIMITS];
} TOWERS[] = {{"mild", 2.2, {0.375, 0.69, 0.935, 0.97}, {6.87e-4, 7.08e-4, 3.76e-4, 7.51e-4}},
              {"severe", 1.9, {0.59, 0.985, 1.30, 1.305}, {7.02e-4, 8.18e-4, 4.54e-4, 7.81e-4}}};

static void check(int failed) {
    if (failed) {
        fprintf(stderr, "%s\n", mfss_last_error());
        exit(EXIT_FAILURE);
    }
}

/* Gives the tower that the problem uses, if any. */
static tower *define(const char *name, trial *own) {
    for (const struct tower_case *it = TOWERS; it < TOWERS + 2; it++) {
        if (strcmp(name, it->name) == 0) {
            tower *model = tower_create(it->strength);
            check(!model || tower_define(model, it->limits, own->problem));
            memcpy(own->truth, it->truth, sizeof it->truth);
            own->phase_one = 2000000;
            return model;
        }
    }
    const known_problem *known = known_problem_named(name);
    if (!known) {
        fprintf(stderr, "there is no problem called %s\n", name);
        exit(EXIT_FAILURE);
    }
    check(known->define(own->problem));
    own->truth[0] = known->probability;
    own->rarest_stratum = known->rarest_stratum;
    return NULL;
}

static void study(const trial *own, uint64_t seed) {
    mfss_estimator *estimator;
    mfss_result *result;
    clock_t start = clock();
    check(mfss_estimator_create(own->problem, &estimator) ||
          mfss_estimator_set_seed(estimator, seed) || mfss_estimator_set_threads(estimator, 1) ||
          mfss_estimator_set_method(estimator, own->method) ||
          mfss_estimator_set_budget(estimator, own->budget) ||
          mfss_estimator_set_target_cov(estimator, own->target_cov) ||
          (own->phase_one && mfss_estimator_set_phase_one_samples(estimator, own->phase_one)) ||
          (own->rarest_stratum &&
           mfss_estimator_set_rarest_stratum(estimator, own->rarest_stratum)) ||
          mfss_estimator_run(estimator, &result));
    for (size_t i = 0; i < mfss_result_limit_count(result); i++) {
        double probability, raw, cov, low, high;
        check(mfss_result_probability(result, i, &probability) ||
              mfss_result_cov(result, i, &cov) ||
              mfss_result_figure(result, i, MFSS_FIGURE_RAW_PROBABILITY, &raw) ||
              mfss_result_interval(result, i, 0.95, &low, &high));
        printf("%zu %zu %g %g %g %g %g %g %zu %.3f\n", (size_t)seed, i, own->truth[i], probability,
               raw, cov, low, high, mfss_result_count(result, MFSS_COUNT_SOLVER_RUNS),
               (double)(clock() - start) / CLOCKS_PER_SEC);
    }
    fflush(stdout);
    mfss_result_destroy(result);
    mfss_estimator_destroy(estimator);
}

static mfss_method method_named(const char *name) {
    static const char *const names[] = {"guided", "mc", "mfmc", "gss", "gss-equal", "mfss"};
    for (size_t method = 0; method < sizeof names / sizeof *names; method++) {
        if (strcmp(name, names[method]) == 0) {
            return (mfss_method)method;
        }
    }
    fprintf(stderr, "there is no method called %s\n", name);
    exit(EXIT_FAILURE);
}

int main(int count, char **arguments) {
    if (count < 6) {
        fputs("usage: trials PROBLEM METHOD BUDGET FIRST_SEED SEEDS [TARGET_COV [PHASE_ONE]]\n",
              stderr);
        return EXIT_FAILURE;
    }
    trial own = {.method = method_named(arguments[2]),
                 .budget = strtoull(arguments[3], NULL, 10),
                 .target_cov = count > 6 ? strtod(arguments[6], NULL) : 0};
    check(mfss_problem_create(&own.problem));
    tower *model = define(arguments[1], &own);
    own.phase_one = count > 7 ? strtoull(arguments[7], NULL, 10) : own.phase_one;
    uint64_t first = strtoull(arguments[4], NULL, 10), seeds = strtoull(arguments[5], NULL, 10);
    for (uint64_t seed = first; seed < first + seeds; seed++) {
        study(&own, seed);
    }
    mfss_problem_destroy(own.problem);
    tower_destroy(model);
    return EXIT_SUCCESS;
}
