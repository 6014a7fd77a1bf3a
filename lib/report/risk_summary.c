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

mfss_status mf_summarise_risk(mf_summary *summary, size_t i) {
    const mfss_result *result = summary->result;
    mf_limit_summary *limit = &summary->limits[i];
    MF_TRY(mf_has_hazard(summary) ? read_rates(result, i, &limit->risk) : MFSS_OK);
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
