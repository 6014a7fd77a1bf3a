/* The HTML report. */
#include "report/digest.h"
#include "report/escape.h"

static void compose(mf_writer *out, const mf_digest *digest) {
    mf_put_text(out,
                "<!DOCTYPE html>\n<meta charset='utf-8'><title>Failure probabilities</title>\n");
    for (size_t i = 0; i < digest->limit_count; i++) {
        const mf_limit_digest *limit = &digest->limits[i];
        mf_put_text(out, "<p>");
        mf_put_markup(out, limit->name);
        mf_put_text(out, ": %.3g (95%% interval %.3g to %.3g)</p>\n", limit->probability,
                    limit->low, limit->high);
    }
    for (size_t w = 0; w < digest->result->warnings.count; w++) {
        mf_put_text(out, "<p>Warning: ");
        mf_put_markup(out, digest->result->warnings.items[w].text);
        mf_put_text(out, "</p>\n");
    }
}

mfss_status mfss_result_write_report(const mfss_result *result, const char *path) {
    MF_REQUIRE(result);
    MF_REQUIRE(path);
    return mf_write_digest(result, path, compose);
}
