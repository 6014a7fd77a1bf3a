#include "report/digest.h"

#include "core/file.h"

/* The threshold is among the levels, so that each curve passes through the answer. */
static mfss_status place_levels(const mfss_result *result, size_t i, mf_limit_digest *limit) {
    size_t n = MF_CURVE_LEVELS - 1;
    MF_TRY(mfss_result_curve_levels(result, i, limit->levels, n));
    for (; n > 0 && limit->levels[n - 1] > limit->threshold; n--) {
        limit->levels[n] = limit->levels[n - 1];
    }
    limit->levels[n] = limit->threshold;
    return MFSS_OK;
}

static mfss_status trace_curve(const mfss_result *result, size_t i, mfss_curve kind,
                               mf_limit_digest *limit) {
    mf_traced_curve *curve = &limit->curves[kind];
    for (size_t n = 0; n < MF_CURVE_LEVELS; n++) {
        curve->probability[n] = curve->low[n] = curve->high[n] = NAN;
    }
    bool modelled = kind == MFSS_CURVE_LOW_FIDELITY;
    mfss_status status = mfss_result_curve(result, i, kind, MF_FILE_CONFIDENCE, limit->levels,
                                           curve->probability, modelled ? NULL : curve->low,
                                           modelled ? NULL : curve->high, MF_CURVE_LEVELS);
    curve->exists = status == MFSS_OK;
    return modelled && status == MFSS_ERROR_STATE ? MFSS_OK : status;
}

static mfss_status read_checkpoints(const mfss_result *result, size_t i, mf_checkpoints *points) {
    points->count = mfss_result_count(result, MFSS_COUNT_CHECKPOINTS);
    for (size_t c = 0; c < points->count; c++) {
        size_t runs;
        MF_TRY(
            mfss_result_checkpoint(result, i, c, &runs, &points->probability[c], &points->cov[c]));
        points->runs[c] = (double)runs;
    }
    return MFSS_OK;
}

static mfss_status read_limit(const mfss_result *result, size_t i, mf_limit_digest *limit) {
    size_t strata = mfss_result_count(result, MFSS_COUNT_STRATA);
    limit->below = result->answers[i].sign < 0;
    MF_TRY(mfss_result_limit(result, i, &limit->name, &limit->threshold));
    MF_TRY(mfss_result_probability(result, i, &limit->probability));
    MF_TRY(mfss_result_cov(result, i, &limit->cov));
    MF_TRY(mfss_result_interval(result, i, MF_FILE_CONFIDENCE, &limit->low, &limit->high));
    for (int figure = 0; figure < MF_FIGURES; figure++) {
        MF_TRY(mfss_result_figure(result, i, (mfss_figure)figure, &limit->figures[figure]));
    }
    MF_TRY(mfss_result_stratum_parts(result, i, limit->parts, strata));
    MF_TRY(mfss_result_stratum_correlations(result, i, limit->correlations, strata));
    MF_TRY(place_levels(result, i, limit));
    for (int kind = 0; kind < MF_CURVES; kind++) {
        MF_TRY(trace_curve(result, i, (mfss_curve)kind, limit));
    }
    return read_checkpoints(result, i, &limit->checkpoints);
}

static mfss_status read_run(mf_digest *digest, size_t r) {
    mf_run_digest *run = &digest->runs[r];
    size_t limits = digest->limit_count;
    MF_TRY(mfss_result_run(digest->result, r, &run->index, &run->stratum, &run->variable,
                           &run->training, &run->failed));
    return mfss_result_run_quantities(digest->result, r, digest->high_fidelity + r * limits,
                                      digest->low_fidelity + r * limits, limits);
}

static mfss_status read_result(mf_digest *digest) {
    const mfss_result *result = digest->result;
    digest->limit_count = mfss_result_limit_count(result);
    digest->stratum_count = mfss_result_count(result, MFSS_COUNT_STRATA);
    digest->run_count = mfss_result_count(result, MFSS_COUNT_SOLVER_RUNS);
    size_t quantities = digest->run_count * digest->limit_count;
    digest->limits = MF_TAKE(&digest->arena, mf_limit_digest, digest->limit_count);
    digest->strata = MF_TAKE(&digest->arena, mf_stratum_digest, digest->stratum_count);
    digest->runs = MF_TAKE(&digest->arena, mf_run_digest, digest->run_count);
    digest->high_fidelity = MF_TAKE(&digest->arena, double, quantities);
    digest->low_fidelity = MF_TAKE(&digest->arena, double, quantities);
    if (digest->arena.failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t i = 0; i < digest->limit_count; i++) {
        MF_TRY(read_limit(result, i, &digest->limits[i]));
    }
    for (size_t k = 0; k < digest->stratum_count; k++) {
        mf_stratum_digest *stratum = &digest->strata[k];
        MF_TRY(mfss_result_stratum(result, k, &stratum->low, &stratum->high, &stratum->probability,
                                   &stratum->samples, &stratum->runs));
    }
    for (size_t r = 0; r < digest->run_count; r++) {
        MF_TRY(read_run(digest, r));
    }
    return MFSS_OK;
}

mfss_status mf_write_digest(const mfss_result *result, const char *path,
                            void (*compose)(mf_writer *out, const mf_digest *digest)) {
    mf_digest digest = {.result = result};
    mf_writer out = {0};
    mfss_status status = read_result(&digest);
    if (status == MFSS_OK) {
        compose(&out, &digest);
        status = mf_write_file(path, &out);
    }
    mf_writer_free(&out);
    mf_arena_free(&digest.arena);
    return status;
}
