/* A limit's annual rates and its factors, for the summary. */
#include <mfss/risk.h>

#include "report/summary.h"

static const mf_ranged UNKNOWN = {NAN, NAN, NAN};

#define INTO(ranged) MF_FILE_CONFIDENCE, &(ranged).value, &(ranged).low, &(ranged).high

static mfss_status read_rates(const mfss_result *result, size_t i, mf_risk_summary *risk) {
    MF_TRY(mfss_result_annual_rate(result, i, INTO(risk->rate)));
    MF_TRY(mfss_result_return_period(result, i, INTO(risk->period)));
    MF_TRY(mfss_result_probability_in(result, i, MF_FILE_YEARS, INTO(risk->probability)));
    MF_TRY(mfss_result_reliability_index(result, i, MF_FILE_YEARS, INTO(risk->index)));
    /* Where no curve fits, these two stay unknown. */
    risk->median = risk->dispersion = UNKNOWN;
    mfss_result_fragility_median(result, i, INTO(risk->median));
    mfss_result_fragility_dispersion(result, i, INTO(risk->dispersion));
    return mfss_result_table_shares(result, i, &risk->weakest, &risk->beyond);
}

/* What the runs do not cover stays unknown. */
static mfss_status read_branches(mf_summary *summary, size_t i, mf_risk_summary *risk) {
    const mfss_result *result = summary->result;
    const mfss_branches branches = {.each = result->brief.branches,
                                    .count = result->brief.branch_count};
    if (!branches.count) {
        return MFSS_OK;
    }
    if (!(risk->branches =
              MF_TAKE(&summary->arena, mf_cautious, MF_FIRST_BRANCH + branches.count))) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t n = 0; n < MF_FIRST_BRANCH + branches.count; n++) {
        mf_cautious *own = &risk->branches[n];
        *own = (mf_cautious){UNKNOWN, ""};
        mfss_status status;
        if (n == 0) {
            status = mfss_result_mean_rate(result, i, &branches, INTO(own->rate), &own->caution);
        } else if (n < MF_FIRST_BRANCH) {
            status = mfss_result_fractile_rate(result, i, &branches, MF_FILE_FRACTILES[n - 1],
                                               INTO(own->rate), &own->caution);
        } else {
            status = mfss_result_rate_under(result, i, branches.each[n - MF_FIRST_BRANCH].hazard,
                                            INTO(own->rate), &own->caution);
        }
        MF_TRY(status == MFSS_ERROR_NUMERICAL ? MFSS_OK : status);
    }
    return MFSS_OK;
}

static mfss_status read_level(const mf_summary *summary, size_t i, mf_ranged *level) {
    const mf_answer *answer = &summary->result->answers[i];
    *level = UNKNOWN;
    if (!answer->has_found_level) {
        return MFSS_OK;
    }
    return mfss_result_level(summary->result, i, answer->aimed_rate / mf_answer_scale(summary),
                             INTO(*level));
}

mfss_status mf_summarise_risk(mf_summary *summary, size_t i) {
    const mfss_result *result = summary->result;
    mf_limit_summary *limit = &summary->limits[i];
    MF_TRY(read_level(summary, i, &limit->level));
    if (mf_has_hazard(summary)) {
        MF_TRY(read_rates(result, i, &limit->risk));
        MF_TRY(read_branches(summary, i, &limit->risk));
    }
    limit->factors = MF_TAKE(&summary->arena, mf_factor_summary, result->factors.count);
    if (!(limit->ranking = MF_TAKE(&summary->arena, size_t, result->factors.count))) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t f = 0; f < result->factors.count; f++) {
        mf_factor_summary *own = &limit->factors[f];
        MF_TRY(mfss_result_sensitivity(result, i, f, INTO(own->index)));
        for (size_t q = 0; q < MF_QUANTILES; q++) {
            own->quantiles[q] = NAN;
            mfss_result_failure_quantile(result, i, f, MF_FILE_SHARES[q], MF_FILE_CONFIDENCE,
                                         &own->quantiles[q], NULL, NULL);
        }
        size_t at = f;
        for (; at > 0 && fmax(own->index.value, -1) >
                             fmax(limit->factors[limit->ranking[at - 1]].index.value, -1);
             at--) {
            limit->ranking[at] = limit->ranking[at - 1];
        }
        limit->ranking[at] = f;
    }
    return MFSS_OK;
}
