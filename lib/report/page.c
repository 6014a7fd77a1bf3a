/* The HTML report. It has no script, and no link either: in a notebook's frame, one to a part of
   the page would load the notebook. */
#include "report/escape.h"
#include "report/sections.h"

static const char HEAD[] = "<!DOCTYPE html>\n<html lang='en'>\n<head>\n<meta charset='utf-8'>\n"
                           "<meta name='viewport' content='width=device-width, initial-scale=1'>\n"
                           "<meta http-equiv='Content-Security-Policy' "
                           "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n";

static const char STYLE[] =
    "html{background:#fff;color:#17212b;font:15px/1.5 Helvetica,Arial,sans-serif;"
    "print-color-adjust:exact;-webkit-print-color-adjust:exact}\n"
    "body{max-width:1060px;margin:0 auto;padding:28px 24px 40px}\n"
    "header{border-bottom:3px solid #1d5fa8}\n"
    "h1{font-size:28px;line-height:1.25;margin:0;overflow-wrap:anywhere}\n"
    "h2{font-size:19px;margin:34px 0 8px;color:#174a83;break-after:avoid}\n"
    "p{margin:16px 0 10px}\n"
    "h2+p{margin-top:0}\n"
    "dt{color:#566270}\n"
    "dd{margin:0}\n"
    "dd,li,tbody th{overflow-wrap:anywhere}\n"
    "sup{line-height:0;font-size:72%}\n"
    "header dl{display:flex;flex-wrap:wrap;gap:6px 40px;margin:10px 0 14px}\n"
    "header dt{font-size:12px}\n"
    ".table{overflow-x:auto}\n"
    "table{border-collapse:collapse;width:100%;font-size:14px}\n"
    "th,td{padding:6px 8px;text-align:right;white-space:nowrap;border-bottom:1px solid #e4e8ed}\n"
    "thead th{font-size:12px;line-height:1.3;color:#566270;vertical-align:bottom;"
    "border-color:#98a3af}\n"
    "th:first-child{text-align:left;padding-left:0}\n"
    "tbody th{font-weight:normal;white-space:normal}\n"
    "bdi{display:block;min-width:8em}\n"
    "td b{font-size:15px}\n"
    "small{display:block;font-size:12px;line-height:1.2}\n"
    ".matrix td{font-size:13px;padding:4px 10px}\n"
    ".bar{width:30%}\n"
    ".bar div{height:12px;background:#1d5fa8}\n"
    ".note{font-size:13px;color:#566270;margin-top:10px}\n"
    ".weak{color:#9a4a00}\n"
    ".caution{background:#fff6e5;border-left:4px solid #d97a00;padding:10px 16px}\n"
    "ol.caution{margin:0;padding-left:44px;font-size:14px}\n"
    "li{padding-left:6px}\n"
    "li::marker{font-weight:bold;color:#9a4a00}\n"
    "li+li{margin-top:4px}\n"
    ".plots{display:grid;grid-template-columns:1fr 1fr;gap:16px;align-items:start}\n"
    "svg{width:100%;height:auto;box-sizing:border-box;border:1px solid #e4e8ed}\n"
    "svg,tr,.settings div{break-inside:avoid}\n"
    ".wide{grid-column:1/-1}\n"
    ".settings{columns:380px;column-gap:32px;margin:0;font-size:13px}\n"
    ".settings div{display:grid;grid-template-columns:11em 1fr;padding:4px 0;"
    "border-bottom:1px solid #e4e8ed}\n"
    "@media screen and (max-width:860px){body{padding:16px}table,td b,.matrix td{font-size:12px}"
    "th,td,.matrix td{padding:5px}thead th,small{font-size:11px}}\n"
    "@media screen and (max-width:720px){.plots{grid-template-columns:1fr}}\n"
    "@page{margin:16mm 14mm;@bottom-right{content:counter(page) ' / ' counter(pages);"
    "font:9px Helvetica,Arial,sans-serif}}\n"
    "@media print{p:has(+.plots),p:has(+.table){break-after:avoid;break-inside:avoid}"
    ".table{overflow:visible;break-inside:avoid}h2{font-size:16px;margin-top:22px}"
    ".note,ol.caution,.settings{font-size:11px}.settings{columns:2}}\n"
    "@media print{html{font-size:12px}body{padding:0}table,td b,.matrix td{font-size:10px}"
    "thead th,small{font-size:9px}th,td,.matrix td{padding:4px 5px}}\n";

static void put_grounds_of_limits(mf_writer *out, const mf_summary *summary) {
    if (mf_has_hazard(summary)) {
        mf_put_fragility(out, summary);
    }
    mf_put_sensitivity(out, summary);
    mf_put_curves(out, summary);
    mf_put_precision(out, summary);
    mf_put_strata(out, summary);
    mf_put_low_fidelity(out, summary);
}

static void compose(mf_writer *out, const mf_summary *summary) {
    mf_put_text(out, "%s<title>", HEAD);
    mf_put_markup(out, mf_title_of(summary));
    mf_put_text(out, "</title>\n<style>\n%s</style>\n</head>\n<body>\n", STYLE);
    mf_put_heading(out, summary);
    mf_put_caution(out, summary);
    mf_put_designs(out, summary);
    if (summary->limit_count) {
        mf_put_levels(out, summary);
        (mf_has_hazard(summary) ? mf_put_rates : mf_put_answers)(out, summary);
    }
    mf_put_means(out, summary);
    mf_put_warnings(out, summary);
    if (summary->limit_count) {
        mf_put_omissions(out, summary);
        mf_put_branches(out, summary);
    }
    mf_put_inputs(out, summary);
    mf_put_hazard(out, summary);
    if (summary->limit_count) {
        put_grounds_of_limits(out, summary);
    }
    mf_put_failures(out, summary);
    mf_put_effort(out, summary);
    mf_put_settings(out, summary);
    mf_put_text(out, "</body>\n</html>\n");
}

mfss_status mfss_result_write_report(const mfss_result *result, const char *path) {
    MF_REQUIRE(result);
    MF_REQUIRE(path);
    return mf_write_summary(result, path, compose);
}
