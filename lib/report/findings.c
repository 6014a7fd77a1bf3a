/* The top of the report: what was asked, what came out, and what to beware of. */
#include <string.h>

#include "report/escape.h"
#include "report/sections.h"

/* The COVs up to which an answer is called good, and fair. */
static const double GOOD_COV = 0.1, FAIR_COV = 0.3;

static const char *setting(const mf_summary *summary, const char *name) {
    return mf_note_named(&summary->result->settings, name);
}

static const char *method_in_words(const char *method) {
    static const char *const names[][2] = {{"guided", "Guided stratified sampling"},
                                           {"mc", "Plain Monte Carlo"},
                                           {"mfmc", "Multi-fidelity Monte Carlo"},
                                           {"gss", "Stratified sampling, optimally allocated"},
                                           {"gss-equal", "Stratified sampling, equally allocated"},
                                           {"mfss", "Multi-fidelity stratified sampling"}};
    for (size_t m = 0; m < sizeof names / sizeof *names; m++) {
        if (strcmp(method, names[m][0]) == 0) {
            return names[m][1];
        }
    }
    return method;
}

static void put_fact(mf_writer *out, const char *name, const char *value) {
    if (*value) {
        mf_put_text(out, "<div><dt>%s</dt><dd>", name);
        mf_put_markup(out, value);
        mf_put_text(out, "</dd></div>\n");
    }
}

void mf_put_heading(mf_writer *out, const mf_summary *summary) {
    static const char *const endings[] = {[MFSS_STOP_UNFINISHED] = "Not finished",
                                          [MFSS_STOP_BUDGET] = "Budget spent",
                                          [MFSS_STOP_TARGET_COV] = "Target COV reached",
                                          [MFSS_STOP_CONVERGENCE_INDEX] = "Estimates settled",
                                          [MFSS_STOP_EXHAUSTED] = "No samples left to run"};
    mf_put_text(out, "<header><h1>%s</h1>\n<dl>\n",
                mf_has_hazard(summary) ? "Annual risk of failure" : "Failure probabilities");
    put_fact(out, "Model", setting(summary, "model tag"));
    put_fact(out, "Method", method_in_words(setting(summary, "method")));
    put_fact(out, "Solver runs", mf_say_count(summary->run_count).text);
    size_t collapses = summary->result->collapsed_count, failures = summary->result->failed_count;
    put_fact(out, "Collapsed", collapses ? mf_say_several(collapses, "run").text : "");
    put_fact(out, "Solver failed", failures ? mf_say_several(failures, "run").text : "");
    put_fact(out, "Outcome", endings[mfss_result_stop_reason(summary->result)]);
    put_fact(out, "Seed", setting(summary, "seed"));
    mf_put_text(out, "</dl></header>\n");
}

/* A warning about one limit names it in quotes. */
static bool mentions(const char *warning, const char *name) {
    size_t length = strlen(name);
    for (const char *quote = strchr(warning, '"'); quote; quote = strchr(quote + 1, '"')) {
        if (strncmp(quote + 1, name, length) == 0 && quote[1 + length] == '"') {
            return true;
        }
    }
    return false;
}

void mf_put_verdict(mf_writer *out, const mf_summary *summary, size_t i) {
    const mf_limit_summary *limit = &summary->limits[i];
    const mf_notes *warnings = &summary->result->warnings;
    if (limit->probability == 0 || limit->probability == 1) {
        mf_put_text(out, "<td><span class='weak'>Bound only</span>");
    } else {
        mf_put_text(out, "<td><span%s>%s, COV %s</span>",
                    limit->cov <= FAIR_COV ? "" : " class='weak'",
                    limit->cov <= GOOD_COV   ? "Good"
                    : limit->cov <= FAIR_COV ? "Fair"
                                             : "Rough",
                    mf_say_percent(limit->cov).text);
    }
    size_t listed = 0;
    for (size_t w = 0; w < warnings->count; w++) {
        if (mentions(warnings->items[w].text, limit->name)) {
            mf_put_text(out, "%s%zu", listed++ ? ", " : "<small class='weak'>see warning ", w + 1);
        }
    }
    mf_put_text(out, "%s</td>", listed ? "</small>" : "");
}

/* A probability of 0 or 1 says less than it seems to, so its bound stands in its place. */
static void put_probability_cells(mf_writer *out, const mf_limit_summary *limit) {
    if (limit->probability == 0) {
        mf_put_text(out, "<td><b>below %s</b></td><td>no run went beyond it</td>",
                    mf_say_probability(limit->high).text);
    } else if (limit->probability == 1) {
        mf_put_text(out, "<td><b>above %s</b></td><td>every run went beyond it</td>",
                    mf_say_probability(limit->low).text);
    } else if (limit->probability < 0.1) {
        mf_put_text(out, "<td><b>%s</b></td><td>about 1 in %s</td>",
                    mf_say_probability(limit->probability).text,
                    mf_say_about(1 / limit->probability).text);
    } else {
        mf_put_text(out, "<td><b>%s</b></td><td>%s %.0f in 100</td>",
                    mf_say_probability(limit->probability).text,
                    limit->probability > 0.99 ? "over" : "about",
                    fmin(100 * limit->probability, 99));
    }
    mf_put_text(out, "<td>%s to %s</td>", mf_say_probability(limit->low).text,
                mf_say_probability(limit->high).text);
}

void mf_put_criterion(mf_writer *out, const mf_summary *summary, size_t i) {
    const mfss_result *result = summary->result;
    const mf_limit_summary *limit = &summary->limits[i];
    const mf_answer *answer = &result->answers[i];
    if (limit->is_collapse) {
        mf_put_text(out, "<td>it collapses");
    } else {
        mf_put_text(out, "<td>%s %s", limit->below ? "below" : "above",
                    mf_say_given(limit->threshold).text);
        mf_put_unit(out, answer->unit);
    }
    if (result->collapsed_count && !limit->is_collapse) {
        mf_put_text(out, "<small>%s</small>",
                    answer->ignores_collapse ? "before any collapse" : "or it collapses");
    }
    if (limit->bandwidth > 0) {
        mf_put_text(out, "<small>smoothed, bandwidth %s</small>",
                    mf_say_given(limit->bandwidth).text);
    }
    mf_put_text(out, "</td>");
}

void mf_put_caution(mf_writer *out, const mf_summary *summary) {
    const mf_notes *warnings = &summary->result->warnings;
    if (warnings->count) {
        mf_put_text(out,
                    "<p class='caution'><b>%sThere %s %s.</b> Read %s, under the answers, before "
                    "you use these numbers.</p>\n",
                    summary->result->stop_reason ? "" : "The study is not finished. ",
                    warnings->count == 1 ? "is" : "are",
                    mf_say_several(warnings->count, "warning").text,
                    warnings->count == 1 ? "it" : "them");
    }
}

void mf_put_answers(mf_writer *out, const mf_summary *summary) {
    mf_put_text(out, "<h2>Answers</h2>\n");
    mf_begin_table(out, "Limit state|Fails if|Probability|In words|95% interval|Precision");
    for (size_t i = 0; i < summary->limit_count; i++) {
        mf_begin_limit_row(out, &summary->limits[i]);
        mf_put_criterion(out, summary, i);
        put_probability_cells(out, &summary->limits[i]);
        mf_put_verdict(out, summary, i);
    }
    mf_end_table(out);
    mf_put_text(out,
                "<p class='note'>Each probability is for one draw of the random inputs, such as "
                "one storm; it is yearly only if they describe a year. The interval allows for "
                "sampling error alone, and <b>not for errors in the model or in the inputs' "
                "distributions</b>. To be on the safe side, judge by its upper end. The COV is the "
                "standard error over the estimate: good up to %s, fair up to %s, and rough "
                "beyond.</p>\n",
                mf_say_percent(GOOD_COV).text, mf_say_percent(FAIR_COV).text);
}

void mf_put_warnings(mf_writer *out, const mf_summary *summary) {
    const mf_notes *warnings = &summary->result->warnings;
    mf_put_text(out, "<h2>Warnings</h2>\n");
    if (!warnings->count) {
        mf_put_text(out, "<p>The study raised none.</p>\n");
        return;
    }
    mf_put_text(out, "<ol class='caution'>\n");
    for (size_t w = 0; w < warnings->count; w++) {
        mf_put_text(out, "<li>");
        mf_put_markup(out, warnings->items[w].text);
        mf_put_text(out, "</li>\n");
    }
    mf_put_text(out, "</ol>\n");
}
