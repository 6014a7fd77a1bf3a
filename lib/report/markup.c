/* Tables and groups of charts. */
#include <string.h>

#include "report/escape.h"
#include "report/sections.h"

enum { MOST_CHARTED_LIMITS = 50 };

void mf_begin_table(mf_writer *out, const char *headings) {
    mf_put_text(out, "<div class='table'><table>\n<thead><tr>");
    while (*headings) {
        size_t length = strcspn(headings, "|");
        mf_put_text(out, "<th>%.*s</th>", (int)length, headings);
        headings += length + (headings[length] == '|');
    }
    mf_put_text(out, "</thead><tbody>");
}

void mf_end_table(mf_writer *out) {
    mf_put_text(out, "\n</tbody></table></div>\n");
}

void mf_end_table_or_drop(mf_writer *out, size_t before, size_t first_row) {
    if (out->size == first_row) {
        out->size = before;
    } else {
        mf_end_table(out);
    }
}

void mf_begin_limit_row(mf_writer *out, const mf_limit_summary *limit) {
    mf_put_text(out, "\n<tr><th><bdi>");
    mf_put_markup(out, limit->name);
    mf_put_text(out, "</bdi></th>");
}

void mf_put_unit(mf_writer *out, const char *unit) {
    mf_put_text(out, "%s", *unit ? "&nbsp;" : "");
    mf_put_markup(out, unit);
}

void mf_put_cell(mf_writer *out, mf_phrase phrase) {
    mf_put_text(out, "<td>%s</td>", phrase.text);
}

void mf_put_estimate(mf_writer *out, mf_ranged own, const char *unit) {
    if (isnan(own.value)) {
        mf_put_text(out, "<td class='weak'>not found</td><td></td>");
        return;
    }
    mf_put_text(out, "<td><b>%s</b>", mf_say_number(own.value, 4).text);
    mf_put_unit(out, unit);
    mf_put_text(out, "</td><td>%s to %s</td>",
                isinf(own.low) ? "no bound" : mf_say_number(own.low, 4).text,
                isinf(own.high) ? "no bound" : mf_say_number(own.high, 4).text);
}

void mf_put_quantiles_cell(mf_writer *out, const double quantiles[MF_QUANTILES], const char *unit) {
    if (isnan(quantiles[1])) {
        mf_put_cell(out, mf_say_about(NAN));
        return;
    }
    mf_put_text(out, "<td>%s", mf_say_number(quantiles[1], 3).text);
    mf_put_unit(out, unit);
    mf_put_text(out, "<small>%s to %s</small></td>", mf_say_number(quantiles[0], 3).text,
                mf_say_number(quantiles[2], 3).text);
}

bool mf_put_charts(mf_writer *out, const mf_summary *summary, mf_limit_chart chart,
                   const char *introduction) {
    size_t before = out->size;
    mf_put_text(out, "<p>%s</p>\n<div class='plots'>\n", introduction);
    size_t first_chart = out->size;
    for (size_t i = 0; i < mf_min(summary->limit_count, MOST_CHARTED_LIMITS); i++) {
        chart(out, summary, i);
    }
    if (out->size == first_chart) {
        out->size = before;
        return false;
    }
    mf_put_text(out, "</div>\n");
    if (summary->limit_count > MOST_CHARTED_LIMITS) {
        mf_put_text(out,
                    "<p class='note'>Only the first %d limit states are plotted. The JSON file has "
                    "the data of all.</p>\n",
                    MOST_CHARTED_LIMITS);
    }
    return true;
}
