/* What every answer checks first. */
#include "result/result.h"

mfss_status mf_check_estimate(const mfss_result *result) {
    MF_REQUIRE(result);
    return result->has_estimate
               ? MFSS_OK
               : mf_fail(MFSS_ERROR_STATE, "there is no estimate yet: %s",
                         result->finished_count
                             ? "it takes a finished wave, or a finished run in every stratum"
                             : "no run has finished");
}

mfss_status mf_check_quantity(const mfss_result *result, size_t limit) {
    MF_REQUIRE(result);
    MF_TRY(mf_check_index("limit", limit, result->evidence.limits));
    return mf_check_estimate(result);
}

mfss_status mf_check_limit(const mfss_result *result, size_t limit) {
    MF_REQUIRE(result);
    MF_TRY(mf_check_index("limit", limit, result->limit_count));
    return mf_check_estimate(result);
}
