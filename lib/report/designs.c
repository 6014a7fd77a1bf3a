/* The report's answers by design. */
#include "result/designs.h"
#include "report/escape.h"
#include "report/sections.h"

/* Each costs many fits, and a page holds no more. */
enum { MOST_LIMITS_BY_DESIGN = 12 };

static bool has_curve(const mf_design_space *space) {
    return space->count == 1 && !space->each->alternatives;
}

/* One continuous input gets a curve. Otherwise each alternative is crossed with a few values. */
static mfss_status lay_out(mf_summary *summary) {
    static const size_t by_dimension[MF_MAX_DESIGN_INPUTS + 1] = {0, MF_CURVE_LEVELS, 5, 3};
    const mf_design_space *space = &summary->result->brief.designs;
    size_t counts[MF_MAX_DESIGN_INPUTS], total = 1;
    for (size_t a = 0; a < space->count; a++) {
        counts[a] = space->each[a].alternatives;
        counts[a] = counts[a] ? counts[a] : by_dimension[space->count];
        total *= counts[a];
    }
    summary->design_count = mf_min(total, MF_CURVE_LEVELS);
    summary->designs = MF_TAKE(&summary->arena, mf_place, summary->design_count);
    for (size_t n = 0; summary->designs && n < summary->design_count; n++) {
        for (size_t a = space->count, rest = n; a-- > 0; rest /= counts[a]) {
            double step = (double)(rest % counts[a]);
            summary->designs[n].along[a] = space->each[a].alternatives
                                               ? mf_place_of_value(&space->each[a], step)
                                               : step / (double)(counts[a] - 1);
        }
    }
    return summary->designs ? MFSS_OK : MFSS_ERROR_MEMORY;
}

static mfss_status read_limit(const mf_summary *summary, size_t i, mf_design_summary *own) {
    mf_design_answers answers;
    mfss_status status = mf_open_designs(summary->result, i, MF_FILE_CONFIDENCE, &answers);
    for (size_t n = 0; status == MFSS_OK && n < summary->design_count; n++) {
        double point[3];
        mf_answer_at_place(&answers, summary->designs[n], point);
        own->curve.probability[n] = point[0];
        own->curve.low[n] = point[1];
        own->curve.high[n] = point[2];
    }
    mf_close_designs(&answers);
    mf_ranged *found = &own->for_target;
    *found = (mf_ranged){NAN, NAN, NAN};
    mfss_result_design_for(summary->result, i, summary->result->answers[i].target_rate,
                           mf_has_hazard(summary), MF_FILE_CONFIDENCE, &found->value, &found->low,
                           &found->high);
    return status;
}

mfss_status mf_summarise_designs(mf_summary *summary) {
    if (!summary->result->brief.designs.count) {
        return MFSS_OK;
    }
    MF_TRY(lay_out(summary));
    for (size_t i = 0; i < mf_min(summary->limit_count, MOST_LIMITS_BY_DESIGN); i++) {
        mf_design_summary *own = MF_TAKE(&summary->arena, mf_design_summary, 1);
        MF_TRY(own ? read_limit(summary, i, own) : MFSS_ERROR_MEMORY);
        summary->limits[i].by_design = own;
    }
    return MFSS_OK;
}

static void chart(mf_writer *out, const mf_summary *summary, size_t i) {
    const mf_design_input *input = summary->result->brief.designs.each;
    if (!summary->limits[i].by_design) {
        return;
    }
    char label[420];
    double values[MF_CURVE_LEVELS];
    mf_traced_curve curve = summary->limits[i].by_design->curve;
    for (size_t n = 0; n < MF_CURVE_LEVELS; n++) {
        values[n] = mf_value_at_place(input, summary->designs[n].along[0]);
        curve.probability[n] = curve.low[n] > 0 ? curve.probability[n] : NAN;
    }
    mf_plot plot = {
        .out = out,
        .kind = "design",
        .title = summary->limits[i].name,
        .wide = summary->limit_count == 1,
        .x = {.label = mf_label_with_unit(label, sizeof label, input->name, input->unit)},
        .y = {.label =
                  mf_has_hazard(summary) ? "Annual rate of failure" : "Probability of failure"}};
    mf_chart_curve(&plot, values, &curve, mf_answer_scale(summary), 0);
}

static void put_targets(mf_writer *out, const mf_summary *summary) {
    size_t before = out->size;
    mf_begin_table(out, "Limit state|Target|Design that meets it|95% interval");
    size_t first_row = out->size;
    for (size_t i = 0; i < summary->limit_count && summary->limits[i].by_design; i++) {
        mf_ranged found = summary->limits[i].by_design->for_target;
        if (summary->result->answers[i].target_rate > 0) {
            mf_begin_limit_row(out, &summary->limits[i]);
            mf_put_cell(out, mf_say_number(summary->result->answers[i].target_rate, 3));
            mf_put_estimate(out, found, summary->result->brief.designs.each->unit);
        }
    }
    mf_end_table_or_drop(out, before, first_row);
}

static void put_design_row(mf_writer *out, const mf_summary *summary, size_t n) {
    const mf_design_space *space = &summary->result->brief.designs;
    double scale = mf_answer_scale(summary);
    mf_put_text(out, "\n<tr><th>");
    for (size_t a = 0; a < space->count; a++) {
        double value = mf_value_at_place(&space->each[a], summary->designs[n].along[a]);
        mf_put_text(out, "%s", a ? ", " : "");
        mf_put_markup(out, space->each[a].name);
        mf_put_text(out, " %s", mf_say_given(value).text);
        mf_put_unit(out, space->each[a].unit);
    }
    mf_put_text(out, "</th>");
    for (size_t i = 0; i < summary->limit_count && summary->limits[i].by_design; i++) {
        const mf_traced_curve *own = &summary->limits[i].by_design->curve;
        if (own->low[n] > 0) {
            double ends[] = {scale * own->low[n], scale * own->probability[n],
                             scale * own->high[n]};
            mf_put_quantiles_cell(out, ends, "");
        } else {
            mf_put_text(out, "<td>below %s</td>", mf_say_number(scale * own->high[n], 2).text);
        }
    }
}

static void put_table(mf_writer *out, const mf_summary *summary) {
    mf_put_text(out,
                "<p>The %s of failure at some designs, over its 95%% interval.</p>\n"
                "<div class='table'><table>\n<thead><tr><th>Design</th>",
                mf_has_hazard(summary) ? "annual rate" : "probability");
    for (size_t i = 0; i < summary->limit_count && summary->limits[i].by_design; i++) {
        mf_put_text(out, "<th>");
        mf_put_markup(out, summary->limits[i].name);
        mf_put_text(out, "</th>");
    }
    mf_put_text(out, "</thead><tbody>");
    for (size_t n = 0; n < summary->design_count; n++) {
        put_design_row(out, summary, n);
    }
    mf_end_table(out);
}

void mf_put_designs(mf_writer *out, const mf_summary *summary) {
    if (!summary->design_count) {
        return;
    }
    mf_put_text(out, "<h2>Designs</h2>\n");
    if (has_curve(&summary->result->brief.designs)) {
        put_targets(out, summary);
        mf_put_charts(out, summary, chart,
                      "How each limit state's answer depends on the design. Where failure is too "
                      "rare for this study, a pale line is its upper bound.");
    } else if (summary->limit_count) {
        put_table(out, summary);
    }
    mf_put_text(out, "<p class='caution'><b>Every answer below is an average over the designs,</b> "
                     "each taken as equally likely. It is not that of any one design.</p>\n");
}
