/* Eight solver calls at once, with the answer that one at a time gives. */
#include <stdio.h>

#include "oscillator.h"

enum { WORKERS = 8 };

/* No two calls with the same worker overlap, so what is kept by worker needs no lock. */
static int solve_and_count(void *user, const mfss_sample *sample, double *response) {
    size_t *runs_by_worker = user;
    runs_by_worker[mfss_sample_worker(sample)]++;
    return solve(NULL, sample, response);
}

int main(void) {
    size_t runs_by_worker[WORKERS] = {0};
    mfss_estimator *estimator = make_study(solve_and_count, runs_by_worker);
    check(mfss_estimator_set_workers(estimator, WORKERS));
    mfss_result *result;
    check(mfss_estimator_run(estimator, &result));
    for (int worker = 0; worker < WORKERS; worker++) {
        fprintf(stderr, "worker %d made %zu runs\n", worker, runs_by_worker[worker]);
    }
    report(result);
    mfss_estimator_destroy(estimator);
    return 0;
}
