/* A population of a wave's own. */
#include <math.h>

#include "stratify/strata.h"

/* The plain samples between two reports of progress, in batches for each thread. */
enum { BATCHES_A_REPORT = 8 };

static mfss_status evaluate(const mf_strata *population, const mfss_problem *problem, size_t total,
                            mf_concurrency concurrency, const mf_progress *progress) {
    size_t step =
        BATCHES_A_REPORT * mf_variable_rows(problem) * mf_variable_threads(problem, concurrency);
    for (size_t done = 0; done < population->sample_count; done += step) {
        MF_TRY(mf_report(progress, done, total));
        MF_TRY(mf_plain_values(problem, population->seed, population->first + done,
                               mf_min(step, population->sample_count - done), concurrency,
                               population->values + done));
    }
    return MFSS_OK;
}

static mfss_status add_levels(mf_strata *population, const mfss_problem *problem, size_t levels,
                              mf_concurrency concurrency, const mf_progress *progress) {
    size_t size = population->sample_count, chains = size / MF_CHAIN_LENGTH;
    double *plain = population->values, *scratch = mf_duplicate(plain, size, sizeof *plain);
    if (!scratch) {
        return MFSS_ERROR_MEMORY;
    }
    double cut = mf_cut_value(scratch, size, chains);
    mf_free(scratch);
    if (isnan(cut)) {
        return MFSS_OK; /* a constant leads nowhere */
    }
    population->levels[0].cut = cut;
    mfss_status status = mf_subset_simulate(
        population, problem, chains, pow(MF_CHAIN_LENGTH, -(double)levels), concurrency, progress);
    if (population->values != plain) {
        mf_free(plain);
    }
    return status;
}

mfss_status mf_populate(const mfss_problem *problem, uint64_t seed, size_t first, size_t size,
                        size_t levels, mf_concurrency concurrency, const mf_progress *progress,
                        mf_strata **population) {
    mf_strata *made = mf_alloc(1, sizeof *made);
    if (!made) {
        return MFSS_ERROR_MEMORY;
    }
    *made = (mf_strata){.seed = seed,
                        .first = first,
                        .level_count = 1,
                        .sample_count = size,
                        .levels = {{.chains = size, .length = 1, .cut = INFINITY}},
                        .values = mf_alloc_raw(size, sizeof(double))};
    mfss_status status = MFSS_ERROR_MEMORY;
    if (made->values) {
        status = evaluate(made, problem, size * (levels + 1), concurrency, progress);
    }
    if (status == MFSS_OK && levels > 0) {
        status = add_levels(made, problem, levels, concurrency, progress);
    }
    if (status != MFSS_OK) {
        mf_strata_destroy(made);
        return status;
    }
    *population = made;
    return MFSS_OK;
}
