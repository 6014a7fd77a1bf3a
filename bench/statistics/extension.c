/* What extending a study does: always, or only if its stated COV is over a bound.

       extension PROBLEM BUDGET LARGER_BUDGET SEEDS COV */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "cases.h"

enum { NEVER, ALWAYS, IF_ROUGH, RULES };

static double run(mfss_estimator *estimator, size_t budget, double *cov) {
    mfss_result *result = NULL;
    double probability = 0;
    check(mfss_estimator_set_budget(estimator, budget) || mfss_estimator_run(estimator, &result) ||
          mfss_result_probability(result, 0, &probability) || mfss_result_cov(result, 0, cov));
    mfss_result_destroy(result);
    return probability;
}

int main(int count, char **arguments) {
    if (count != 6) {
        fputs("usage: extension PROBLEM BUDGET LARGER_BUDGET SEEDS COV\n", stderr);
        return EXIT_FAILURE;
    }
    static const char *const names[RULES] = {"never", "always", "if rough"};
    known_case known = open_case(arguments[1]);
    size_t budget = strtoull(arguments[2], NULL, 10), seeds = strtoull(arguments[4], NULL, 10);
    double errors[RULES] = {0}, squares[RULES] = {0}, extended[RULES] = {0, (double)seeds, 0};
    for (uint64_t seed = 1; seed <= seeds; seed++) {
        mfss_estimator *estimator = open_estimator(&known, budget, seed);
        double cov, later_cov, answers[RULES] = {run(estimator, budget, &cov)};
        answers[ALWAYS] = run(estimator, strtoull(arguments[3], NULL, 10), &later_cov);
        int is_rough = cov > strtod(arguments[5], NULL);
        answers[IF_ROUGH] = answers[is_rough ? ALWAYS : NEVER];
        extended[IF_ROUGH] += is_rough;
        for (int rule = 0; rule < RULES; rule++) {
            errors[rule] += answers[rule] / known.truth[0] - 1;
            squares[rule] += pow(answers[rule] / known.truth[0] - 1, 2);
        }
        mfss_estimator_destroy(estimator);
    }
    for (int rule = 0; rule < RULES; rule++) {
        double error = sqrt(squares[rule] / (double)seeds);
        printf("%s, extended %s (%.0f of %zu): error %.3f, bias %+.3f +- %.3f\n", arguments[1],
               names[rule], extended[rule], seeds, error, errors[rule] / (double)seeds,
               error / sqrt((double)seeds));
    }
    close_case(&known);
    return EXIT_SUCCESS;
}
