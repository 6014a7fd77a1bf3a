/* The report's means. */
#include "report/escape.h"
#include "report/plot.h"
#include "report/sections.h"

enum { MOST_CHARTED_MEANS = 20 };
/* How far below its first value a mean's exceedance curve is drawn. */
static const double CURVE_DEPTH = 1e-6;

static mfss_status read_curve(const mfss_result *result, size_t column, mf_mean_summary *mean) {
    double *levels = mean->levels;
    MF_TRY(mfss_result_curve_levels(result, column, levels, MF_CURVE_LEVELS));
    double most = levels[MF_CURVE_LEVELS - 1];
    double least = fmax(levels[0], 1e-3 * most);
    mean->is_logarithmic = levels[0] > 0 && most > 30 * least;
    for (size_t n = 0; mean->is_logarithmic && n < MF_CURVE_LEVELS; n++) {
        levels[n] = least * pow(most / least, (double)n / (MF_CURVE_LEVELS - 1));
    }
    return mfss_result_curve(result, column, MFSS_CURVE_ESTIMATE, MF_FILE_CONFIDENCE, levels,
                             mean->curve.probability, mean->curve.low, mean->curve.high,
                             MF_CURVE_LEVELS);
}

static mf_ranged mean_or_nan(const mfss_result *result, size_t mean, bool annual) {
    mf_ranged own = {NAN, NAN, NAN};
    mfss_result_mean(result, mean, annual, MF_FILE_CONFIDENCE, &own.value, &own.low, &own.high);
    return own;
}

mfss_status mf_summarise_means(mf_summary *summary) {
    const mfss_result *result = summary->result;
    summary->mean_count = mfss_result_mean_count(result);
    if (!(summary->means = MF_TAKE(&summary->arena, mf_mean_summary, summary->mean_count))) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t m = 0; m < summary->mean_count; m++) {
        mf_mean_summary *mean = &summary->means[m];
        mean->answer = &result->answers[result->limit_count + m];
        mean->in_an_event = mean_or_nan(result, m, false);
        mean->annual = mean_or_nan(result, m, true);
        mean->equivalent = (mf_ranged){NAN, NAN, NAN};
        mfss_result_equivalent_load(result, m, false, 1, MF_FILE_CONFIDENCE,
                                    &mean->equivalent.value, &mean->equivalent.low,
                                    &mean->equivalent.high);
        MF_TRY(read_curve(result, result->limit_count + m, mean));
    }
    return MFSS_OK;
}

static void put_row(mf_writer *out, const mf_summary *summary, const mf_mean_summary *mean) {
    static const char *const kinds[] = {[MF_CALLERS_MEAN] = "the given function",
                                        [MF_EXPECTED_LOSS] = "its expected loss",
                                        [MF_DRAWN_LOSS] = "the loss of drawn damage",
                                        [MF_FATIGUE] = "Miner's sum, by rainflow"};
    const mf_answer *answer = mean->answer;
    mf_put_text(out, "\n<tr><th><bdi>");
    mf_put_markup(out, answer->name);
    mf_put_text(out, "</bdi></th><td>%s", kinds[answer->mean.kind]);
    if (answer->mean.kind == MF_FATIGUE) {
        mf_put_text(out, "<small>exponent %s; the mean is one cycle of range %s</small>",
                    mf_say_given(answer->mean.exponent).text,
                    mf_say_number(mean->equivalent.value, 4).text);
    }
    if (!isnan(answer->mean.at_collapse)) {
        mf_put_text(out, "<small>%s if it collapses</small>",
                    mf_say_given(answer->mean.at_collapse).text);
    }
    mf_put_text(out, "</td>");
    if (mf_has_hazard(summary)) {
        mf_put_estimate(out, mean->annual, answer->unit);
    }
    mf_put_estimate(out, mean->in_an_event, answer->unit);
}

static void chart(mf_writer *out, const mf_summary *summary, const mf_mean_summary *mean) {
    char label[260];
    mf_plot plot = {
        .out = out,
        .kind = "mean",
        .title = mean->answer->name,
        .wide = summary->mean_count == 1,
        .x = {.label = mf_label_with_unit(label, sizeof label, "A run's value", mean->answer->unit),
              .logarithmic = mean->is_logarithmic},
        .y = {.label = mf_has_hazard(summary) ? "Annual rate of exceeding the value"
                                              : "Probability of exceeding the value"}};
    mf_chart_curve(&plot, mean->levels, &mean->curve, mf_answer_scale(summary),
                   CURVE_DEPTH * mean->curve.probability[0]);
}

void mf_put_means(mf_writer *out, const mf_summary *summary) {
    if (!summary->mean_count) {
        return;
    }
    mf_put_text(out, "<h2>Means</h2>\n");
    mf_begin_table(out, mf_has_hazard(summary) ? "Mean|A run's value|In a year|95% interval|In "
                                                 "one event|95% interval"
                                               : "Mean|A run's value|Estimate|95% interval");
    for (size_t m = 0; m < summary->mean_count; m++) {
        put_row(out, summary, &summary->means[m]);
    }
    mf_end_table(out);
    mf_put_text(out, "<p class='note'>The intervals allow for sampling error alone. A collapse "
                     "counts in a curve as beyond every value. The curve of an expected loss "
                     "leaves out the scatter of the damage at a given demand.</p>\n"
                     "<div class='plots'>\n");
    for (size_t m = 0; m < mf_min(summary->mean_count, MOST_CHARTED_MEANS); m++) {
        chart(out, summary, &summary->means[m]);
    }
    mf_put_text(out, "</div>\n");
}
