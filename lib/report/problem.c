/* What was assumed: the inputs' distributions, the hazard, and the rates under its branches. */
#include "report/escape.h"
#include "report/plot.h"
#include "report/sections.h"

enum { CURVE_POINTS = 120, MOST_BRANCHES_SHOWN = 24 };
/* The hazard's plot ends where events are this many times rarer than the rarest failure. */
static const double DEPTH_OF_THE_PLOT = 100;

const mf_law_words *mf_words_for(const mf_law *law) {
    static const mf_law_words other = {"other", {NULL}};
    static const mf_law_words words[] = {
        [MF_UNIFORM] = {"uniform", {"low", "high"}},
        [MF_NORMAL] = {"normal", {"mean", "deviation"}},
        [MF_LOGNORMAL] = {"lognormal", {"mean", "deviation"}},
        [MF_GUMBEL] = {"Gumbel", {"mean", "deviation"}},
        [MF_WEIBULL] = {"Weibull", {"shape", "scale"}},
        [MF_EXPONENTIAL] = {"exponential", {"mean"}},
        [MF_TRUNCATED_NORMAL] = {"truncated normal", {"mean", "deviation", "low", "high"}},
        [MF_QUANTILE] = {"a given quantile function", {NULL}},
        [MF_HAZARD] = {"the hazard curve", {NULL}},
        [MF_WHOLE_NUMBER] = {"equally likely choices", {"count"}}};
    bool is_known = law->distribution < sizeof words / sizeof *words;
    return is_known && words[law->distribution].name ? &words[law->distribution] : &other;
}

static void put_input_name(mf_writer *out, const mf_brief *brief, size_t input) {
    for (const mf_law *law = brief->laws; law < brief->laws + brief->law_count; law++) {
        if (input - law->first < law->count && *law->name) {
            mf_put_markup(out, law->name);
            if (law->count > 1) {
                mf_put_text(out, " %zu", input - law->first);
            }
            return;
        }
    }
    mf_put_text(out, "input %zu", input);
}

static void put_usual_range(mf_writer *out, const mf_factors *factors, const mf_law *law) {
    static const double NORMALS[MF_QUANTILES] = {-1.6448536269514722, 0, 1.6448536269514722};
    double quantiles[MF_QUANTILES] = {NAN, NAN, NAN};
    for (const mf_factor *own = factors->each; own < factors->each + factors->count; own++) {
        if (own->first == law->first && own->count == 1 && !own->bins.is_discrete) {
            for (size_t q = 0; q < MF_QUANTILES; q++) {
                quantiles[q] = mf_value_at(&own->bins, mf_position_of(&own->bins, NORMALS[q]));
            }
        }
    }
    mf_put_quantiles_cell(out, quantiles, law->unit);
}

static void put_law(mf_writer *out, const mf_summary *summary, const mf_law *law) {
    const mf_law_words *words = mf_words_for(law);
    mf_put_text(out, "\n<tr><th><bdi>");
    mf_put_markup(out, *law->name ? law->name : "unnamed");
    mf_put_text(out, "</bdi></th><td>%zu", law->first);
    if (law->count > 1) {
        mf_put_text(out, " to %zu", law->first + law->count - 1);
    }
    mf_put_text(out, "</td><td>%s</td><td>%s", words->name, words->parameters[0] ? "" : "–");
    for (size_t n = 0; n < 4 && words->parameters[n]; n++) {
        double value = law->given[n];
        mf_put_text(out, "%s%s %s", n ? ", " : "", words->parameters[n],
                    (isfinite(value) ? mf_say_given(value) : mf_say_number(value, 1)).text);
    }
    mf_put_text(out, "</td><td>");
    mf_put_markup(out, *law->unit ? law->unit : "–");
    mf_put_text(out, "</td>");
    put_usual_range(out, &summary->result->factors, law);
}

static void put_correlations(mf_writer *out, const mf_brief *brief) {
    if (!brief->pair_count) {
        mf_put_text(out, "The inputs are independent.");
        return;
    }
    mf_put_text(out, "The normal variables behind these are correlated:");
    for (size_t n = 0; n < brief->pair_count; n++) {
        mf_put_text(out, "%s ", n ? ";" : "");
        put_input_name(out, brief, brief->pairs[n].first);
        mf_put_text(out, " and ");
        put_input_name(out, brief, brief->pairs[n].second);
        mf_put_text(out, ", %s", mf_say_correlation(brief->pairs[n].correlation).text);
    }
    mf_put_text(out, "%s",
                brief->pair_count == MF_MOST_CORRELATIONS ? "; and perhaps more."
                                                          : ". The others are independent.");
}

void mf_put_inputs(mf_writer *out, const mf_summary *summary) {
    const mf_brief *brief = &summary->result->brief;
    if (!brief->law_count) {
        return;
    }
    mf_put_text(out, "<h2>Inputs</h2>\n");
    mf_begin_table(out, "Name|Numbers|Distribution|Parameters|Unit|Median,<br>and 5% to 95%");
    for (size_t n = 0; n < brief->law_count; n++) {
        put_law(out, summary, &brief->laws[n]);
    }
    mf_end_table(out);
    mf_put_text(out, "<p class='note'>");
    const mf_law *last = &brief->laws[brief->law_count - 1];
    if (last->first + last->count < summary->result->evidence.input_count) {
        mf_put_text(out, "Later inputs are not listed. ");
    }
    put_correlations(out, brief);
    mf_put_text(out, "</p>\n");
}

/* ---- The hazard. ---- */

static void draw_hazard(mf_plot *plot, mf_pen pen, const mfss_hazard *hazard, double from,
                        double to) {
    double x[CURVE_POINTS], y[CURVE_POINTS];
    for (size_t n = 0; n < CURVE_POINTS; n++) {
        double part = (double)n / (CURVE_POINTS - 1);
        x[n] = plot->x.logarithmic ? from * pow(to / from, part) : from + part * (to - from);
        y[n] = x[n] >= hazard->points[0].intensity ? mf_rate_at(hazard, x[n]) : NAN;
    }
    mf_plot_line(plot, pen, x, y, CURVE_POINTS);
}

static double least_rate_plotted(const mf_summary *summary) {
    double least = summary->result->factors.event_rate;
    for (size_t i = 0; i < summary->limit_count; i++) {
        double rate = summary->limits[i].risk.rate.value;
        least = rate > 0 ? fmin(least, rate) : least;
    }
    return least / DEPTH_OF_THE_PLOT;
}

static void chart_hazard(mf_writer *out, const mf_summary *summary) {
    const mf_brief *brief = &summary->result->brief;
    const mfss_hazard *hazard = brief->hazard;
    const mf_factor *intensity = summary->result->factors.each;
    char label[480];
    mf_plot plot = {
        out,
        "hazard",
        "Hazard curve",
        .wide = true,
        .x = {.label = mf_label_with_unit(label, sizeof label, intensity->name, intensity->unit),
              .logarithmic = hazard->axes == MFSS_AXES_LOG_LOG},
        .y = {.label = "Annual rate of exceeding", .logarithmic = true}};
    double least = least_rate_plotted(summary), first = hazard->points[0].intensity;
    double last = hazard->points[hazard->count - 1].intensity, end = mf_intensity_at(hazard, least);
    mf_axis_cover_all(&plot.x, (double[]){first, end}, 2);
    mf_axis_cover_all(&plot.y, (double[]){mf_event_rate(hazard), least}, 2);
    mf_plot_begin(&plot);
    size_t shown = mf_min(brief->branch_count, MOST_BRANCHES_SHOWN);
    for (size_t b = 0; b < shown; b++) {
        draw_hazard(&plot, MF_PEN_GUIDE, brief->branches[b].hazard, first, end);
    }
    draw_hazard(&plot, MF_PEN_ESTIMATE, hazard, first, fmin(last, end));
    mf_plot_key(&plot, MF_PEN_ESTIMATE, "The curve that events were drawn from");
    for (size_t n = 0; hazard->count <= CURVE_POINTS && n < hazard->count; n++) {
        mf_plot_points(&plot, MF_PEN_POINT, &hazard->points[n].intensity, &hazard->points[n].rate,
                       hazard->points[n].intensity <= end);
    }
    if (end > last) {
        draw_hazard(&plot, MF_PEN_MODEL_CURVE, hazard, last, end);
        mf_plot_key(&plot, MF_PEN_MODEL_CURVE, "Beyond its table");
    }
    if (shown) {
        mf_plot_key(&plot, MF_PEN_GUIDE,
                    shown < brief->branch_count ? "The first branches" : "Branches");
    }
    mf_plot_end(&plot);
}

void mf_put_hazard(mf_writer *out, const mf_summary *summary) {
    const mfss_hazard *hazard = summary->result->brief.hazard;
    if (!hazard || !mf_has_hazard(summary)) {
        return;
    }
    const char *unit = summary->result->factors.each[0].unit;
    mf_put_text(out, "<h2>Hazard</h2>\n<p>The table has %s, from %s to %s",
                mf_say_several(hazard->count, "point").text,
                mf_say_number(hazard->points[0].intensity, 3).text,
                mf_say_number(hazard->points[hazard->count - 1].intensity, 3).text);
    mf_put_unit(out, unit);
    mf_put_text(out,
                ", joined by straight lines on the axes below. Events above its first intensity "
                "come %s times a year. Weaker ones are taken to do no harm.</p>\n"
                "<div class='plots'>\n",
                mf_say_number(mf_event_rate(hazard), 3).text);
    chart_hazard(out, summary);
    mf_put_text(out, "</div>\n");
}

/* ---- The branches. ---- */

static void put_cautious_cell(mf_writer *out, mf_cautious own) {
    if (isnan(own.rate.value)) {
        mf_put_text(out, "<td class='weak'>not covered</td>");
        return;
    }
    mf_put_text(out, "<td%s><b>%s%s</b><small>%s to %s</small></td>",
                *own.caution ? " class='weak'" : "", mf_say_number(own.rate.value, 3).text,
                *own.caution ? "*" : "", mf_say_number(own.rate.low, 2).text,
                mf_say_number(own.rate.high, 2).text);
}

/* Each text once. They are constants, so their addresses tell them apart. */
static void put_cautions(mf_writer *out, const mf_summary *summary) {
    const char *said[8] = {NULL};
    size_t each = MF_FIRST_BRANCH + summary->result->brief.branch_count, count = 0;
    for (size_t at = 0; at < summary->limit_count * each && count < 8; at++) {
        const char *caution = summary->limits[at / each].risk.branches[at % each].caution;
        bool is_new = *caution != '\0';
        for (size_t n = 0; n < count; n++) {
            is_new &= said[n] != caution;
        }
        if (is_new) {
            said[count++] = caution;
            mf_put_text(out, "<p class='caution'>* For one or more marked figures: %s</p>\n",
                        caution);
        }
    }
}

static void put_each_branch(mf_writer *out, const mf_summary *summary) {
    const mf_brief *brief = &summary->result->brief;
    mf_put_text(out, "<p>Each branch by itself.</p>\n");
    mf_begin_table(out, "Limit state|Branch|Weight|Annual rate");
    for (size_t i = 0; i < mf_min(summary->limit_count, MF_MOST_LIMITS_RANKED); i++) {
        for (size_t b = 0; summary->limits[i].probability > 0 && b < brief->branch_count; b++) {
            mf_begin_limit_row(out, &summary->limits[i]);
            mf_put_text(out, "<td><bdi>");
            mf_put_markup(out, brief->branches[b].name);
            mf_put_text(out, "</bdi></td>");
            mf_put_cell(out, mf_say_number(brief->branches[b].weight, 3));
            put_cautious_cell(out, summary->limits[i].risk.branches[MF_FIRST_BRANCH + b]);
        }
    }
    mf_end_table(out);
}

void mf_put_branches(mf_writer *out, const mf_summary *summary) {
    size_t count = summary->result->brief.branch_count;
    if (!count || !mf_has_hazard(summary)) {
        return;
    }
    mf_put_text(
        out,
        "<h2>Hazard branches</h2>\n<p>The annual rate over %zu weighted hazard curves, from "
        "the same runs. The fractiles show the hazard's own uncertainty; the intervals under "
        "them are for sampling error.</p>\n",
        count);
    mf_begin_table(out, "Limit state|Mean rate|16% fractile|50% fractile|84% fractile");
    for (size_t i = 0; i < summary->limit_count; i++) {
        mf_begin_limit_row(out, &summary->limits[i]);
        for (size_t n = 0; n < MF_FIRST_BRANCH; n++) {
            put_cautious_cell(out, summary->limits[i].risk.branches[n]);
        }
    }
    mf_end_table(out);
    if (count <= MOST_BRANCHES_SHOWN) {
        put_each_branch(out, summary);
    }
    put_cautions(out, summary);
}
