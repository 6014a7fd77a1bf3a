/* Whole studies of a problem with a known answer, on one thread.

       trials PROBLEM METHOD BUDGET FIRST_SEED SEEDS [TARGET_COV [PHASE_ONE_SAMPLES]]

   prints a line for each study and limit: seed, limit, truth, probability, raw probability, COV,
   the 95% interval, solver runs, and seconds. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "cases.h"
#include "command.h"

typedef struct trial {
    known_case known;
    double target_cov;
    size_t budget;
    mfss_method method;
} trial;

static void study(const trial *own, uint64_t seed) {
    mfss_estimator *estimator = open_estimator(&own->known, own->budget, seed);
    mfss_result *result = NULL;
    clock_t start = clock();
    /* The published schemes must be told of a rare event. */
    int is_told = own->method != MFSS_METHOD_GUIDED && own->known.truth[0] < 1e-5;
    check(is_told && mfss_estimator_set_rarest_stratum(estimator, own->known.truth[0] / 3));
    check(mfss_estimator_set_method(estimator, own->method) ||
          mfss_estimator_set_target_cov(estimator, own->target_cov) ||
          mfss_estimator_run(estimator, &result));
    for (size_t i = 0; i < mfss_result_limit_count(result); i++) {
        double probability = 0, raw = 0, cov = 0, low = 0, high = 0;
        check(mfss_result_probability(result, i, &probability) ||
              mfss_result_cov(result, i, &cov) ||
              mfss_result_figure(result, i, MFSS_FIGURE_RAW_PROBABILITY, &raw) ||
              mfss_result_interval(result, i, 0.95, &low, &high));
        printf("%zu %zu %g %g %g %g %g %g %zu %.3f\n", (size_t)seed, i, own->known.truth[i],
               probability, raw, cov, low, high, mfss_result_count(result, MFSS_COUNT_SOLVER_RUNS),
               (double)(clock() - start) / CLOCKS_PER_SEC);
    }
    fflush(stdout);
    mfss_result_destroy(result);
    mfss_estimator_destroy(estimator);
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
    own.known = open_case(arguments[1]);
    own.known.phase_one = count > 7 ? strtoull(arguments[7], NULL, 10) : own.known.phase_one;
    uint64_t first = strtoull(arguments[4], NULL, 10), seeds = strtoull(arguments[5], NULL, 10);
    for (uint64_t seed = first; seed < first + seeds; seed++) {
        study(&own, seed);
    }
    close_case(&own.known);
    return EXIT_SUCCESS;
}
