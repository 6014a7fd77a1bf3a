/* Studies on a simulated cluster, beside one batch of their runs.

       overlap PROBLEM BUDGET FIRST_SEED SEEDS SLOWNESS WORKERS...

   Runs that fail take SLOWNESS times as long; that needs a static problem whose limit is "above".
   A count of workers with a minus sign runs in lockstep. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "cases.h"
#include "cluster_clock.h"

enum { FIRST_WORKERS = 6 };

typedef struct sums {
    double seconds, batch_seconds, errors, squares, held;
} sums;

static void study(const known_case *known, size_t budget, uint64_t seed, int overlaps,
                  cluster_clock clock, sums *all) {
    mfss_estimator *estimator = open_estimator(known, budget, seed);
    mfss_result *result = NULL;
    double probability = 0, low = 0, high = 0, truth = known->truth[0];
    check(mfss_estimator_set_overlap(estimator, overlaps) ||
          run_on_clock(estimator, seed, &clock) || mfss_estimator_result(estimator, &result) ||
          mfss_result_probability(result, 0, &probability) ||
          mfss_result_interval(result, 0, 0.95, &low, &high));
    all->seconds += clock.seconds;
    all->batch_seconds += clock.batch_seconds;
    all->errors += probability / truth - 1;
    all->squares += pow(probability / truth - 1, 2);
    all->held += low <= truth && truth <= high;
    mfss_result_destroy(result);
    mfss_estimator_destroy(estimator);
}

int main(int count, char **arguments) {
    if (count <= FIRST_WORKERS) {
        fputs("usage: overlap PROBLEM BUDGET FIRST_SEED SEEDS SLOWNESS WORKERS...\n", stderr);
        return EXIT_FAILURE;
    }
    known_case known = open_case(arguments[1]);
    uint64_t first = strtoull(arguments[3], NULL, 10), seeds = strtoull(arguments[4], NULL, 10);
    for (int n = FIRST_WORKERS; n < count; n++) {
        long workers = strtol(arguments[n], NULL, 10);
        cluster_clock clock = {.workers = (size_t)labs(workers),
                               .threshold = known.thresholds[0],
                               .slowness = strtod(arguments[5], NULL)};
        sums all = {0};
        for (uint64_t seed = first; seed < first + seeds; seed++) {
            study(&known, strtoull(arguments[2], NULL, 10), seed, workers > 0, clock, &all);
        }
        double error = sqrt(all.squares / (double)seeds);
        printf("%s, %zu workers, %s: %.2f batches, error %.4f, bias %+.4f +- %.4f, %.1f%% hold\n",
               arguments[1], clock.workers, workers > 0 ? "overlap" : "lockstep",
               all.seconds / all.batch_seconds, error, all.errors / (double)seeds,
               error / sqrt((double)seeds), 100 * all.held / (double)seeds);
        fflush(stdout);
    }
    close_case(&known);
    return EXIT_SUCCESS;
}
