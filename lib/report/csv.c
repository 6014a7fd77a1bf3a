/* The exceedance curves as one table, a row for each limit and level. */

#include "report/escape.h"
#include "report/summary.h"

static void put_row(mf_writer *out, const mf_limit_summary *limit, size_t n) {
    mf_put_csv_field(out, limit->name);
    mf_put_text(out, ",%s", limit->below ? "below" : "above");
    mf_put_csv_number(out, limit->threshold);
    mf_put_csv_number(out, limit->levels[n]);
    for (int kind = 0; kind < MF_CURVES; kind++) {
        mf_put_csv_number(out, limit->curves[kind].probability[n]);
        if (kind != MFSS_CURVE_LOW_FIDELITY) {
            mf_put_csv_number(out, limit->curves[kind].low[n]);
            mf_put_csv_number(out, limit->curves[kind].high[n]);
        }
    }
    mf_put_text(out, "\n");
}

static void compose(mf_writer *out, const mf_summary *summary) {
    mf_put_text(out, "limit,direction,threshold,level,probability,low,high,"
                     "high_fidelity,high_fidelity_low,high_fidelity_high,low_fidelity\n");
    for (size_t i = 0; i < summary->limit_count; i++) {
        for (size_t n = 0; n < MF_CURVE_LEVELS; n++) {
            put_row(out, &summary->limits[i], n);
        }
    }
}

mfss_status mfss_result_write_csv(const mfss_result *result, const char *path) {
    MF_REQUIRE(result);
    MF_REQUIRE(path);
    return mf_write_summary(result, path, compose);
}
