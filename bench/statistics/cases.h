/* The problems that the statistical benchmarks run, by name. */
#ifndef BENCH_CASES_H
#define BENCH_CASES_H

#include "tower.h"

enum { MOST_LIMITS = 4, BOUNDS = 9 };

typedef struct known_case {
    mfss_problem *problem;
    tower *model; /* if it is one of the towers */
    double thresholds[MOST_LIMITS], truth[MOST_LIMITS];
    size_t channels[MOST_LIMITS]; /* of the limits, where they are peaks of one */
    size_t phase_one, pool;       /* 0 to leave the default */
    mfss_failure_policy failures;
    mfss_low_fidelity models;
    const double *bounds; /* NULL, or BOUNDS of them */
} known_case;

/* These end the program on a failure. NAME@FILE is the pool of pool.h, NAME:alone has no
   stratification variable, NAME:crude a poor one, and NAME:given none of the library's models. */
known_case open_case(const char *name);
/* On one thread. */
mfss_estimator *open_estimator(const known_case *known, size_t budget, uint64_t seed);
_Noreturn void give_up(void);

static inline void check(int failed) {
    if (failed) {
        give_up();
    }
}

void close_case(known_case *known);

/* For peers in Python: a case's problem, which is never freed, and one limit's threshold. */
mfss_problem *open_problem(const char *name, size_t limit, double *threshold);

#endif
