/* What a client asks for: annual rates, fragility, and what matters. */
#include <mfss/risk.h>

#include "core/normal.h"
#include "core/text.h"
#include "report/escape.h"
#include "report/plot.h"
#include "report/sections.h"

enum { MOST_SLICES = 32, CURVE_POINTS = 80, MOST_FACTORS_SHOWN = 12 };

static void put_interval_cell(mf_writer *out, mf_ranged own, int digits) {
    mf_put_text(out, "<td><b>%s</b><small>%s to %s</small></td>",
                mf_say_number(own.value, digits).text,
                mf_say_number(own.low, 2 + (digits > 2 && own.low > 0.01)).text,
                mf_say_number(own.high, 2 + (digits > 2 && own.low > 0.01)).text);
}

static void put_target_cell(mf_writer *out, mf_ranged rate, double target) {
    if (target > 0) {
        mf_put_text(out, "<td>%s<small%s</small></td>", mf_say_number(target, 2).text,
                    rate.high <= target ? ">met"
                    : rate.low > target ? " class='weak'>not met"
                                        : " class='weak'>too close to call");
    } else {
        mf_put_cell(out, mf_say_about(NAN));
    }
}

void mf_put_rates(mf_writer *out, const mf_summary *summary) {
    mf_put_text(out, "<h2>Annual risk</h2>\n");
    mf_begin_table(
        out, "Limit state|Fails if|Annual rate|Target|Return period,<br>years|Probability<br>in 50 "
             "years|Reliability index,<br>50 years|Precision");
    for (size_t i = 0; i < summary->limit_count; i++) {
        const mf_risk_summary *risk = &summary->limits[i].risk;
        mf_begin_limit_row(out, &summary->limits[i]);
        mf_put_criterion(out, summary, i);
        if (risk->rate.value > 0) {
            put_interval_cell(out, risk->rate, 3);
        } else {
            mf_put_text(out, "<td><b>below %s</b></td>", mf_say_number(risk->rate.high, 2).text);
        }
        put_target_cell(out, risk->rate, summary->result->answers[i].target_rate);
        mf_put_text(out, "<td><b>%s</b><small>%s to %s</small></td>",
                    mf_say_about(risk->period.value).text, mf_say_about(risk->period.low).text,
                    mf_say_about(risk->period.high).text);
        if (risk->rate.value > 0) {
            put_interval_cell(out, risk->probability, 3);
            put_interval_cell(out, risk->index, 3);
        } else {
            mf_put_text(out, "<td><b>below %s</b></td><td><b>above %s</b></td>",
                        mf_say_number(risk->probability.high, 2).text,
                        mf_say_number(risk->index.low, 3).text);
        }
        mf_put_verdict(out, summary, i);
    }
    mf_end_table(out);
    mf_put_text(out,
                "<p class='note'>Under each figure is its 95%% interval. It allows for sampling "
                "error alone, and <b>not for the uncertainty of the hazard curve</b>, which is "
                "often far larger, nor for errors in the model. To be on the safe side, judge by "
                "its upper end.</p>\n");
}

/* The intensity's slices. */
typedef struct slices {
    size_t count;
    double start[MOST_SLICES], end[MOST_SLICES], share[MOST_SLICES];
    double centre[MOST_SLICES], chance[MOST_SLICES], low[MOST_SLICES], high[MOST_SLICES];
    char label[480];
} slices;

static bool read_slices(const mf_summary *summary, size_t i, slices *own) {
    const mfss_result *result = summary->result;
    own->count = mf_min(mfss_result_slice_count(result, i, 0), MOST_SLICES);
    for (size_t s = 0; s < own->count; s++) {
        mfss_result_slice(result, i, 0, s, &own->start[s], &own->end[s], NULL, &own->share[s]);
        mfss_result_slice_probability(result, i, 0, s, MF_FILE_CONFIDENCE, &own->centre[s],
                                      &own->chance[s], &own->low[s], &own->high[s]);
    }
    mf_label_with_unit(own->label, sizeof own->label, result->factors.each[0].name,
                       result->factors.each[0].unit);
    return own->count > 0;
}

static void chart_fragility(mf_writer *out, const mf_summary *summary, size_t i,
                            const slices *own) {
    const mf_risk_summary *risk = &summary->limits[i].risk;
    mf_plot plot = {out, "fragility", summary->limits[i].name, .x = {.label = own->label},
                    .y = {.label = "Probability of failing"}};
    mf_axis_cover_all(&plot.x, own->centre, own->count);
    mf_axis_cover_all(&plot.y, (double[]){0, 1}, 2);
    mf_plot_begin(&plot);
    if (!isnan(risk->median.value)) {
        double x[CURVE_POINTS], y[CURVE_POINTS];
        for (size_t n = 0; n < CURVE_POINTS; n++) {
            x[n] = plot.x.low + (plot.x.high - plot.x.low) * (double)n / (CURVE_POINTS - 1);
            y[n] = mf_normal_cdf(log(x[n] / risk->median.value) / risk->dispersion.value);
        }
        mf_plot_line(&plot, MF_PEN_ESTIMATE, x, y, CURVE_POINTS);
        mf_plot_key(&plot, MF_PEN_ESTIMATE, "Lognormal fit");
    }
    for (size_t s = 0; s < own->count; s++) {
        mf_plot_segment(&plot, MF_PEN_SOLVER_CURVE, own->centre[s], own->low[s], own->centre[s],
                        own->high[s]);
    }
    mf_plot_points(&plot, MF_PEN_POINT, own->centre, own->chance, own->count);
    mf_plot_key(&plot, MF_PEN_POINT, "Estimate, with its 95% interval");
    mf_plot_end(&plot);
}

static void chart_sources(mf_writer *out, const mf_summary *summary, size_t i, const slices *own) {
    mf_plot plot = {out, "sources", summary->limits[i].name, .x = {.label = own->label},
                    .y = {.label = "Share of the failures"}};
    double x[2 * MOST_SLICES], zeros[2 * MOST_SLICES] = {0}, y[2 * MOST_SLICES];
    for (size_t n = 0; n < 2 * own->count; n++) {
        x[n] = n % 2 ? own->end[n / 2] : own->start[n / 2], y[n] = own->share[n / 2];
    }
    mf_axis_cover_all(&plot.x, own->centre, own->count);
    mf_axis_cover_all(&plot.y, y, 2 * own->count);
    mf_axis_cover(&plot.y, 0);
    mf_plot_begin(&plot);
    mf_plot_band(&plot, x, zeros, y, 2 * own->count);
    mf_plot_line(&plot, MF_PEN_ESTIMATE, x, y, 2 * own->count);
    mf_plot_key(&plot, MF_PEN_ESTIMATE, "In each slice of the intensity");
    mf_plot_end(&plot);
}

static void chart_intensity(mf_writer *out, const mf_summary *summary, size_t i) {
    slices own;
    if (read_slices(summary, i, &own)) {
        chart_fragility(out, summary, i, &own);
        chart_sources(out, summary, i, &own);
    }
}

void mf_put_fragility(mf_writer *out, const mf_summary *summary) {
    const char *unit = summary->result->factors.each[0].unit;
    mf_put_text(out, "<h2>Fragility</h2>\n<p>The chance of failing at a given intensity is about "
                     "Φ(ln(intensity / median) / dispersion). The fit is closest at the "
                     "intensities that the failures come from.</p>\n");
    mf_begin_table(out, "Limit state|Median|Dispersion|Intensity at failure:<br>median, and 5% to "
                        "95%|Rate from the table's<br>weaker half|Rate from beyond<br>the table");
    for (size_t i = 0; i < summary->limit_count; i++) {
        const mf_risk_summary *risk = &summary->limits[i].risk;
        mf_begin_limit_row(out, &summary->limits[i]);
        mf_put_text(out, "<td><b>%s</b>", mf_say_number(risk->median.value, 3).text);
        mf_put_unit(out, isnan(risk->median.value) ? "" : unit);
        mf_put_text(out, "<small>%s to %s</small></td>", mf_say_number(risk->median.low, 3).text,
                    mf_say_number(risk->median.high, 3).text);
        put_interval_cell(out, risk->dispersion, 2);
        mf_put_quantiles_cell(out, summary->limits[i].factors[0].quantiles, unit);
        mf_put_cell(out, mf_say_percent(risk->weakest));
        mf_put_cell(out, mf_say_percent(risk->beyond));
    }
    mf_end_table(out);
    mf_put_charts(out, summary, chart_intensity,
                  "On the left, each fragility curve. On the right, where its failures come from: "
                  "weak events are common but seldom do harm, and strong ones are rare.");
}

static void put_commonest_value(mf_writer *out, const mf_factor *factor,
                                const mf_histogram *failures) {
    if (factor->count > 1 || !failures) {
        mf_put_cell(out, mf_say_about(NAN));
        return;
    }
    size_t best = 0;
    for (size_t b = 1; b < failures->bins->count; b++) {
        best = failures->failing[b] > failures->failing[best] ? b : best;
    }
    mf_put_text(out, "<td>most often %s", mf_say_given(failures->bins->values[best]).text);
    mf_put_unit(out, factor->unit);
    mf_put_text(out, "<small>in %s of failures</small></td>",
                mf_say_percent(fmin(failures->failing[best] / failures->total, 1)).text);
}

static void put_factor_row(mf_writer *out, const mf_factor *factor, const mf_factor_summary *own,
                           const mf_histogram *failures, double largest) {
    mf_put_text(out, "<td><bdi>");
    mf_put_markup(out, factor->name);
    mf_put_text(out, "</bdi>%s</td>",
                factor->count == 1 ? "" : "<small>by the cheap model</small>");
    put_interval_cell(out, own->index, 2);
    mf_put_text(out, "<td class='bar'><div style='width:%.1f%%'></div></td>",
                largest > 0 ? 100 * own->index.value / largest : 0);
    /* A discrete value, such as a record's number, may be only a name, and have no order. */
    if (factor->count > 1 || factor->bins.is_discrete) {
        put_commonest_value(out, factor, failures);
        mf_put_cell(out, mf_say_about(NAN));
        return;
    }
    mf_put_quantiles_cell(out, own->quantiles, factor->unit);
    double median = mf_value_at(&factor->bins, mf_position_of(&factor->bins, 0));
    mf_put_text(out, "<td>%s", mf_say_number(median, 3).text);
    mf_put_unit(out, factor->unit);
    mf_put_text(out, "</td>");
}

void mf_put_sensitivity(mf_writer *out, const mf_summary *summary) {
    const mf_factors *factors = &summary->result->factors;
    size_t before = out->size;
    mf_put_text(out, "<h2>What matters</h2>\n<p>The first-order Sobol index is the share of the "
                     "doubt about failing that knowing one input would remove. For a rare failure "
                     "all are small, so compare them with one another.</p>\n");
    mf_begin_table(out, "Limit state|Input|Sobol index,<br>with its 95% interval| |At failure: "
                        "median,<br>and 5% to 95%|Usual median");
    size_t first_row = out->size;
    for (size_t i = 0; i < summary->limit_count; i++) {
        const mf_limit_summary *limit = &summary->limits[i];
        for (size_t n = 0; n < mf_min(factors->count, MOST_FACTORS_SHOWN); n++) {
            const mf_factor_summary *own = &limit->factors[limit->ranking[n]];
            if (!isnan(own->index.value)) {
                if (n == 0) {
                    mf_begin_limit_row(out, limit);
                } else {
                    mf_put_text(out, "\n<tr><th></th>");
                }
                put_factor_row(out, &factors->each[limit->ranking[n]], own,
                               mf_histogram_in(summary->result, i, limit->ranking[n]),
                               limit->factors[limit->ranking[0]].index.value);
            }
        }
    }
    if (out->size == first_row || factors->count < 2) {
        out->size = before;
    } else {
        mf_end_table(out);
    }
}
