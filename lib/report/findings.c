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
    static const char *const names[][2] = {{"guided", "Guided sampling"},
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

const char *mf_title_of(const mf_summary *summary) {
    if (*summary->result->brief.title) {
        return summary->result->brief.title;
    }
    if (!summary->limit_count) {
        return "Expected values";
    }
    return mf_has_hazard(summary) ? "Annual risk of failure" : "Failure probabilities";
}

void mf_put_heading(mf_writer *out, const mf_summary *summary) {
    static const char *const endings[] = {[MFSS_STOP_UNFINISHED] = "Not finished",
                                          [MFSS_STOP_BUDGET] = "Budget spent",
                                          [MFSS_STOP_TARGET_COV] = "Target COV reached",
                                          [MFSS_STOP_CONVERGENCE_INDEX] = "Estimates settled",
                                          [MFSS_STOP_EXHAUSTED] = "No samples left to run"};
    mf_put_text(out, "<header><h1>");
    mf_put_markup(out, mf_title_of(summary));
    mf_put_text(out, "</h1>\n<dl>\n");
    put_fact(out, "Last run ended", summary->date);
    put_fact(out, "Model", setting(summary, "model tag"));
    put_fact(out, "Method", method_in_words(setting(summary, "method")));
    put_fact(out, "Solver runs", mf_say_count(summary->run_count).text);
    size_t collapses = summary->result->collapsed_count, failures = summary->result->failed_count;
    put_fact(out, "Collapsed", collapses ? mf_say_several(collapses, "run").text : "");
    put_fact(out, "Solver failed", failures ? mf_say_several(failures, "run").text : "");
    put_fact(out, "Outcome", endings[mfss_result_stop_reason(summary->result)]);
    put_fact(out, "Seed", setting(summary, "seed"));
    put_fact(out, "libmfss", mfss_version());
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
                    (answer->aimed_rate > 0 ? mf_say_number(limit->threshold, 4)
                                            : mf_say_given(limit->threshold))
                        .text);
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

static void put_level_row(mf_writer *out, const mf_summary *summary, size_t i) {
    const mf_answer *answer = &summary->result->answers[i];
    mf_ranged level = summary->limits[i].level;
    mf_begin_limit_row(out, &summary->limits[i]);
    mf_put_cell(out, mf_say_number(answer->aimed_rate, 3));
    double period = 1 / answer->aimed_rate;
    mf_put_cell(out, period >= 100 && period < 1e9 ? mf_say_count((size_t)round(period))
                                                   : mf_say_number(period, 3));
    if (!answer->has_found_level) {
        mf_put_text(out, "<td class='weak'>not found</td><td>see the warnings</td>");
        return;
    }
    mf_put_text(out, "<td><b>%s</b>", mf_say_number(level.value, 4).text);
    mf_put_unit(out, answer->unit);
    mf_put_text(out, "</td><td>%s to %s</td>", mf_say_number(level.low, 4).text,
                mf_say_number(level.high, 4).text);
}

void mf_put_levels(mf_writer *out, const mf_summary *summary) {
    size_t before = out->size;
    mf_put_text(out, "<h2>Levels</h2>\n<p>The study sought the level of each response that is "
                     "passed this often. The rest of this page takes it as the threshold.</p>\n");
    mf_begin_table(out, mf_has_hazard(summary)
                            ? "Limit state|Annual rate|Return period, years|Level|95% interval"
                            : "Limit state|Probability|One in|Level|95% interval");
    size_t first_row = out->size;
    for (size_t i = 0; i < summary->limit_count; i++) {
        if (summary->result->answers[i].aimed_rate > 0) {
            put_level_row(out, summary, i);
        }
    }
    mf_end_table_or_drop(out, before, first_row);
}

static void put_both_ways(mf_writer *out, const mf_summary *summary) {
    const mfss_result *result = summary->result;
    mf_put_text(out,
                "<p>The solver failed in %s. The answers assume that such a run %s. Here are "
                "the two extremes%s.</p>\n",
                mf_say_several(result->failed_count, "run").text,
                result->evidence.failures_are_unknown
                    ? "is like the others that the cheap models rate alike"
                    : "went beyond every limit",
                mf_has_hazard(summary) ? ", as annual rates" : "");
    mf_begin_table(out, "Limit state|If none went<br>beyond the limit|The answer|If all did");
    for (size_t i = 0; i < summary->limit_count; i++) {
        const mf_limit_summary *limit = &summary->limits[i];
        const double ways[] = {limit->figures[MFSS_FIGURE_PROBABILITY_IF_FAILED_RUNS_SAFE],
                               limit->probability,
                               limit->figures[MFSS_FIGURE_PROBABILITY_IF_FAILED_RUNS_EXCEED]};
        mf_begin_limit_row(out, limit);
        for (size_t n = 0; n < 3; n++) {
            mf_put_cell(out, mf_say_number(mf_answer_scale(summary) * ways[n], 3));
        }
    }
    mf_end_table(out);
}

void mf_put_omissions(mf_writer *out, const mf_summary *summary) {
    mf_put_text(out, "<h2>What the intervals leave out</h2>\n");
    if (summary->result->failed_count) {
        put_both_ways(out, summary);
    }
    mf_put_text(out,
                "<p>The structure may have a way of failing that no run met. A few runs "
                "cannot rule out a rare one; only knowing the structure can. "
                "With 95%% confidence, and trusting no cheap model, such a way adds no more than "
                "the figure below. That assumes that %s.</p>\n",
                summary->limits->assumption);
    mf_begin_table(out, mf_has_hazard(summary)
                            ? "Limit state|Annual rate found|A missed way could add, a year"
                            : "Limit state|Probability found|A missed way could add");
    for (size_t i = 0; i < summary->limit_count; i++) {
        const mf_limit_summary *limit = &summary->limits[i];
        mf_begin_limit_row(out, limit);
        mf_put_cell(out, mf_say_number(mf_answer_scale(summary) * limit->probability, 3));
        mf_put_text(out, "<td>up to %s</td>",
                    mf_say_number(mf_answer_scale(summary) * limit->missed, 2).text);
    }
    mf_end_table(out);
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
