#include "report/summary.h"

#include <float.h>
#include <time.h>

#include "core/file.h"
#include "core/text.h"

/* A quantity can get so large that equal steps would pass over most runs. */
static void space_by_ratio_if_wide(mf_limit_summary *limit, size_t count) {
    static const double WIDE = 30;
    double least = limit->levels[0], most = limit->levels[count - 1];
    limit->logarithmic = least > 0 && most > WIDE * (limit->is_collapse ? least : limit->threshold);
    for (size_t n = 0; limit->logarithmic && n < count; n++) {
        double part = (double)n / (double)(count - 1);
        limit->levels[n] = fmin(pow(least, 1 - part) * pow(most, part), DBL_MAX);
    }
}

/* The threshold is among the levels, so that each curve passes through the answer. */
static mfss_status place_levels(const mf_summary *summary, size_t i) {
    mf_limit_summary *limit = &summary->limits[i];
    size_t n = MF_CURVE_LEVELS - !limit->is_collapse;
    MF_TRY(mfss_result_curve_levels(summary->result, i, limit->levels, n));
    space_by_ratio_if_wide(limit, n);
    if (limit->is_collapse) {
        return MFSS_OK;
    }
    for (; n > 0 && limit->levels[n - 1] > limit->threshold; n--) {
        limit->levels[n] = limit->levels[n - 1];
    }
    limit->levels[n] = limit->threshold;
    return MFSS_OK;
}

static mfss_status trace_curve(const mfss_result *result, size_t i, mfss_curve kind,
                               mf_limit_summary *limit) {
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

static mfss_status read_limit(mf_summary *summary, size_t i) {
    const mfss_result *result = summary->result;
    mf_limit_summary *limit = &summary->limits[i];
    size_t strata = summary->stratum_count;
    limit->bandwidth = result->answers[i].aim.bandwidth;
    limit->is_collapse = result->answers[i].is_collapse;
    limit->below = result->answers[i].sign < 0;
    MF_TRY(mfss_result_limit(result, i, &limit->name, &limit->threshold));
    MF_TRY(mfss_result_probability(result, i, &limit->probability));
    MF_TRY(mfss_result_cov(result, i, &limit->cov));
    MF_TRY(mfss_result_interval(result, i, MF_FILE_CONFIDENCE, &limit->low, &limit->high));
    for (int figure = 0; figure < MF_FIGURES; figure++) {
        MF_TRY(mfss_result_figure(result, i, (mfss_figure)figure, &limit->figures[figure]));
    }
    MF_TRY(mfss_result_missed(result, i, MF_FILE_CONFIDENCE, &limit->missed, &limit->assumption));
    MF_TRY(mfss_result_stratum_parts(result, i, limit->parts, strata));
    MF_TRY(mfss_result_stratum_correlations(result, i, limit->correlations, strata));
    for (size_t m = 0; m < result->model_count; m++) {
        mf_model_skill *skill = &limit->skills[m];
        MF_TRY(mfss_result_model_skill(result, i, m, &skill->correlation, &skill->error,
                                       &skill->weight));
    }
    MF_TRY(place_levels(summary, i));
    for (int kind = 0; kind < MF_CURVES; kind++) {
        MF_TRY(trace_curve(result, i, (mfss_curve)kind, limit));
    }
    return read_checkpoints(result, i, &limit->checkpoints);
}

static mfss_status read_run(mf_summary *summary, size_t r) {
    mf_run_summary *run = &summary->runs[r];
    size_t limits = summary->limit_count;
    MF_TRY(mfss_result_run(summary->result, r, &run->index, &run->stratum, &run->variable,
                           &run->training, &run->failed));
    MF_TRY(mfss_result_run_failure_reason(summary->result, r, &run->reason));
    MF_TRY(mfss_result_run_collapse(summary->result, r, &run->collapsed, &run->steps));
    return mfss_result_run_quantities(summary->result, r, summary->high_fidelity + r * limits,
                                      summary->low_fidelity + r * limits, limits);
}

bool mf_uses_strata(const mf_summary *summary) {
    const mf_evidence *evidence = &summary->result->evidence;
    bool uses = !evidence->wave_count;
    for (size_t w = 0; w < evidence->wave_count; w++) {
        uses |= evidence->waves[w]->plan.is_from_phase_one && evidence->waves[w]->plan.share > 0;
    }
    return uses && evidence->partition.covariance;
}

static void find_date(mf_summary *summary) {
    const mf_evidence *evidence = &summary->result->evidence;
    double latest = 0;
    for (size_t r = 0; r < evidence->run_count; r++) {
        latest = fmax(latest, evidence->runs[r].ended);
    }
    struct tm parts;
    if (latest > 0 && latest < 1e11 && gmtime_r(&(time_t){(time_t)latest}, &parts)) {
        mf_format(summary->date, sizeof summary->date, "%04d-%02d-%02d %02d:%02d UTC",
                  1900 + parts.tm_year, 1 + parts.tm_mon, parts.tm_mday, parts.tm_hour,
                  parts.tm_min);
    }
}

static mfss_status read_result(mf_summary *summary) {
    const mfss_result *result = summary->result;
    MF_TRY(mf_check_estimate(result));
    find_date(summary);
    summary->limit_count = mfss_result_limit_count(result);
    summary->stratum_count = mfss_result_count(result, MFSS_COUNT_STRATA);
    summary->run_count = mfss_result_count(result, MFSS_COUNT_SOLVER_RUNS);
    size_t quantities = summary->run_count * summary->limit_count;
    summary->limits = MF_TAKE(&summary->arena, mf_limit_summary, summary->limit_count);
    summary->strata = MF_TAKE(&summary->arena, mf_stratum_summary, summary->stratum_count);
    summary->runs = MF_TAKE(&summary->arena, mf_run_summary, summary->run_count);
    summary->high_fidelity = MF_TAKE(&summary->arena, double, quantities);
    summary->low_fidelity = MF_TAKE(&summary->arena, double, quantities);
    if (summary->arena.failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t k = 0; k < summary->stratum_count; k++) {
        mf_stratum_summary *stratum = &summary->strata[k];
        MF_TRY(mfss_result_stratum(result, k, &stratum->low, &stratum->high, &stratum->probability,
                                   &stratum->samples, &stratum->runs));
    }
    for (size_t r = 0; r < summary->run_count; r++) {
        MF_TRY(read_run(summary, r));
    }
    for (size_t i = 0; i < summary->limit_count; i++) {
        MF_TRY(read_limit(summary, i));
        MF_TRY(mf_summarise_risk(summary, i));
    }
    MF_TRY(mf_summarise_designs(summary));
    return mf_summarise_means(summary);
}

mfss_status mf_write_summary(const mfss_result *result, const char *path,
                             void (*compose)(mf_writer *out, const mf_summary *summary)) {
    mf_summary summary = {.result = result};
    mf_writer out = {0};
    mfss_status status = read_result(&summary);
    if (status == MFSS_OK) {
        compose(&out, &summary);
        status = mf_write_file(path, &out);
    }
    mf_writer_free(&out);
    mf_arena_free(&summary.arena);
    return status;
}
