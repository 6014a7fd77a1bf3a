#include "report/charts.h"

#include <string.h>

#include "core/text.h"
#include "report/plot.h"

/* How far below the answer an exceedance plot follows its curve. */
static const double CURVE_DEPTH = 1e-3;
/* How far above the final band a convergence plot goes. */
static const double CONVERGENCE_REACH = 3;

static mf_plot limit_plot(mf_writer *out, const mf_summary *summary, size_t i, const char *kind) {
    return (mf_plot){.out = out,
                     .kind = kind,
                     .title = summary->limits[i].name,
                     .wide = summary->limit_count == 1};
}

enum { LABEL_SIZE = 260 };

/* Whether limit `other` is drawn on limit i's curve, which is the first with its quantity. */
static bool shares_curve(const mf_summary *summary, size_t i, size_t other) {
    return summary->result->answers[other].quantity == summary->result->answers[i].quantity;
}

static mf_axis quantity_axis(const mf_summary *summary, size_t i, const char *name, char *label) {
    const mf_limit_summary *limit = &summary->limits[i];
    const char *unit = summary->result->answers[i].unit;
    for (size_t other = 0; other < summary->limit_count && !*unit; other++) {
        unit = shares_curve(summary, i, other) ? summary->result->answers[other].unit : "";
    }
    mf_axis axis = {.label = mf_label_with_unit(label, LABEL_SIZE, name, unit),
                    .logarithmic = limit->logarithmic};
    mf_axis_cover(&axis, limit->threshold);
    return axis;
}

static void draw_threshold(mf_plot *plot, const mf_limit_summary *limit, bool upright) {
    if (!limit->is_collapse) {
        double x[2] = {limit->threshold, limit->threshold}, y[2] = {-INFINITY, INFINITY};
        const double *across = upright ? x : y, *up = upright ? y : x;
        mf_plot_segment(plot, MF_PEN_THRESHOLD, across[0], up[0], across[1], up[1]);
    }
}

static void key_threshold(mf_plot *plot, const mf_limit_summary *limit) {
    if (!limit->is_collapse) {
        mf_plot_key(plot, MF_PEN_THRESHOLD, "Threshold");
    }
}

static void draw_upright(mf_plot *plot, mf_pen pen, double x) {
    mf_plot_segment(plot, pen, x, -INFINITY, x, INFINITY);
}

static void draw_level(mf_plot *plot, mf_pen pen, double y) {
    mf_plot_segment(plot, pen, -INFINITY, y, INFINITY, y);
}

static void cover_curve(mf_axis *axis, const mf_limit_summary *limit, double scale) {
    const double *curve = limit->curves[MFSS_CURVE_ESTIMATE].probability;
    double answer = limit->probability > 0 ? limit->probability : limit->high;
    mf_axis_cover(axis, scale * limit->high);
    mf_axis_cover(axis, scale * (limit->low > CURVE_DEPTH * answer ? limit->low : answer / 4));
    for (size_t n = 0; n < MF_CURVE_LEVELS; n++) {
        if (curve[n] > 0) {
            mf_axis_cover(axis, scale * fmax(curve[n], CURVE_DEPTH * answer));
        }
    }
}

static const double *scaled(const double *values, double scale, double copy[MF_CURVE_LEVELS]) {
    for (size_t n = 0; n < MF_CURVE_LEVELS; n++) {
        copy[n] = scale * values[n];
    }
    return copy;
}

static bool differs_from_estimate(const mf_limit_summary *limit, mfss_curve kind) {
    for (size_t n = 0; limit->curves[kind].exists && n < MF_CURVE_LEVELS; n++) {
        if (limit->curves[kind].probability[n] !=
            limit->curves[MFSS_CURVE_ESTIMATE].probability[n]) {
            return true;
        }
    }
    return false;
}

static void draw_curve(mf_plot *plot, const mf_limit_summary *limit, mfss_curve kind, mf_pen pen,
                       double scale, const char *label) {
    double copy[MF_CURVE_LEVELS];
    if (kind == MFSS_CURVE_ESTIMATE || differs_from_estimate(limit, kind)) {
        mf_plot_line(plot, pen, limit->levels, scaled(limit->curves[kind].probability, scale, copy),
                     MF_CURVE_LEVELS);
        mf_plot_key(plot, pen, label);
    }
}

/* Where the lower end is off the plot, the upper end goes on alone. */
static void draw_band(mf_plot *plot, const double *x, const mf_traced_curve *curve, double scale) {
    double low[MF_CURVE_LEVELS], high[MF_CURVE_LEVELS];
    scaled(curve->low, scale, low);
    scaled(curve->high, scale, high);
    for (size_t first = 0, end = 0; first < MF_CURVE_LEVELS; first = end) {
        bool is_bounded = mf_axis_place(&plot->y, low[first]) > 0;
        while (end < MF_CURVE_LEVELS && (mf_axis_place(&plot->y, low[end]) > 0) == is_bounded) {
            end++;
        }
        if (is_bounded) {
            mf_plot_band(plot, x + first, low + first, high + first, end - first);
        } else {
            size_t from = first - (first > 0), count = mf_min(end + 1, MF_CURVE_LEVELS) - from;
            mf_plot_line(plot, MF_PEN_UPPER_END, x + from, high + from, count);
        }
    }
}

void mf_chart_curve(mf_plot *plot, const double *x, const mf_traced_curve *curve, double scale,
                    double least) {
    double values[MF_CURVE_LEVELS];
    plot->y.logarithmic = true;
    mf_axis_cover_all(&plot->x, x, MF_CURVE_LEVELS);
    for (size_t n = 0; n < MF_CURVE_LEVELS; n++) {
        if (curve->probability[n] > 0) {
            mf_axis_cover(&plot->y, scale * fmax(curve->probability[n], least));
        }
    }
    if (!plot->y.covers_any) {
        return;
    }
    mf_plot_begin(plot);
    draw_band(plot, x, curve, scale);
    mf_plot_line(plot, MF_PEN_ESTIMATE, x, scaled(curve->probability, scale, values),
                 MF_CURVE_LEVELS);
    mf_plot_key(plot, MF_PEN_ESTIMATE, "Estimate");
    mf_plot_key(plot, MF_PEN_BAND, "95% band");
    mf_plot_end(plot);
}

/* The curve of a collapse limit levels off at its answer. */
static void draw_answer(mf_plot *plot, const mf_limit_summary *limit, double scale,
                        double last_level) {
    double at = limit->is_collapse ? last_level : limit->threshold;
    draw_threshold(plot, limit, true);
    mf_plot_segment(plot, MF_PEN_INTERVAL, at, scale * limit->low, at, scale * limit->high);
    mf_plot_points(plot, MF_PEN_ANSWER, &at, &(double){scale * limit->probability}, 1);
}

void mf_chart_exceedance(mf_writer *out, const mf_summary *summary, size_t i) {
    static const char *const labels[2][2] = {
        {"Probability of exceeding the level", "Probability of falling below the level"},
        {"Annual rate of exceeding the level", "Annual rate of falling below the level"}};
    const mf_limit_summary *limit = &summary->limits[i];
    double scale = mf_answer_scale(summary);
    char label[LABEL_SIZE], title[1100] = "";
    mf_plot plot = limit_plot(out, summary, i, "exceedance");
    plot.x = quantity_axis(summary, i, "Level of the response", label);
    plot.y = (mf_axis){.label = labels[mf_has_hazard(summary)][limit->below], .logarithmic = true};
    mf_axis_cover_all(&plot.x, limit->levels, MF_CURVE_LEVELS);
    plot.title = title, plot.wide = true;
    for (size_t other = 0; other < summary->limit_count; other++) {
        if (!shares_curve(summary, i, other)) {
            plot.wide = false;
        } else if (other < i) {
            return;
        } else {
            size_t used = strlen(title);
            mf_format(title + used, sizeof title - used, "%s%s", other > i ? ", " : "",
                      summary->limits[other].name);
            mf_axis_cover(&plot.x, summary->limits[other].threshold);
            cover_curve(&plot.y, &summary->limits[other], scale);
        }
    }
    mf_plot_begin(&plot);
    draw_band(&plot, limit->levels, &limit->curves[MFSS_CURVE_ESTIMATE], scale);
    draw_curve(&plot, limit, MFSS_CURVE_ESTIMATE, MF_PEN_ESTIMATE, scale, "Estimate");
    mf_plot_key(&plot, MF_PEN_BAND, "95% band");
    draw_curve(&plot, limit, MFSS_CURVE_HIGH_FIDELITY, MF_PEN_SOLVER_CURVE, scale, "Solver only");
    draw_curve(&plot, limit, MFSS_CURVE_LOW_FIDELITY, MF_PEN_MODEL_CURVE, scale,
               "Low fidelity only");
    key_threshold(&plot, limit);
    for (size_t other = i; other < summary->limit_count; other++) {
        if (shares_curve(summary, i, other)) {
            draw_answer(&plot, &summary->limits[other], scale, limit->levels[MF_CURVE_LEVELS - 1]);
        }
    }
    mf_plot_end(&plot);
}

void mf_chart_convergence(mf_writer *out, const mf_summary *summary, size_t i) {
    const mf_limit_summary *limit = &summary->limits[i];
    const mf_checkpoints *points = &limit->checkpoints;
    if (points->count < 2 || limit->probability == 0 || limit->probability == 1) {
        return;
    }
    double scale = mf_answer_scale(summary);
    double values[MF_MAX_CHECKPOINTS], low[MF_MAX_CHECKPOINTS], high[MF_MAX_CHECKPOINTS];
    for (size_t c = 0; c < points->count; c++) {
        values[c] = scale * points->probability[c];
        double error = values[c] > 0 ? values[c] * points->cov[c] : 0;
        low[c] = fmax(values[c] - error, 0);
        high[c] = fmin(values[c] + error, scale);
    }
    mf_plot plot = limit_plot(out, summary, i, "convergence");
    plot.x = (mf_axis){.label = "Solver runs", .counts = true};
    plot.y = (mf_axis){.label = mf_has_hazard(summary) ? "Annual rate" : "Probability"};
    mf_axis_cover_all(&plot.x, points->runs, points->count);
    mf_axis_cover(&plot.y, 0);
    /* A wild early estimate must not flatten the rest. */
    for (size_t c = 0; c < points->count; c++) {
        mf_axis_cover(&plot.y, fmin(high[c], CONVERGENCE_REACH * high[points->count - 1]));
    }
    mf_plot_begin(&plot);
    mf_plot_band(&plot, points->runs, low, high, points->count);
    draw_level(&plot, MF_PEN_GUIDE, scale * limit->probability);
    mf_plot_line(&plot, MF_PEN_ESTIMATE, points->runs, values, points->count);
    mf_plot_points(&plot, MF_PEN_POINT, points->runs, values, points->count);
    mf_plot_key(&plot, MF_PEN_ESTIMATE, "Estimate so far");
    mf_plot_key(&plot, MF_PEN_BAND, "One standard error either way");
    mf_plot_key(&plot, MF_PEN_GUIDE, "Final answer");
    mf_plot_end(&plot);
}

/* The runs' quantities of one limit, against the variable or the low-fidelity quantity. */
typedef struct cloud {
    const mf_summary *summary;
    size_t limit;
    bool by_variable;
} cloud;

/* A run with no finite quantity is put at the edge. */
static mf_pen place_run(const cloud *runs, size_t r, double point[2]) {
    const mf_summary *summary = runs->summary;
    const mf_limit_summary *limit = &summary->limits[runs->limit];
    size_t at = r * summary->limit_count + runs->limit;
    double sign = limit->below ? -1 : 1;
    point[0] = runs->by_variable ? summary->runs[r].variable : summary->low_fidelity[at];
    point[1] = summary->runs[r].failed ? sign * INFINITY : summary->high_fidelity[at];
    if (summary->runs[r].failed) {
        return MF_PEN_FAILED_RUN;
    }
    if (summary->runs[r].collapsed) {
        return MF_PEN_COLLAPSED_RUN;
    }
    return sign * point[1] > sign * limit->threshold ? MF_PEN_EXCEEDING_RUN : MF_PEN_SAFE_RUN;
}

static bool locate_run(const void *runs, mf_pen pen, size_t r, double point[2]) {
    return place_run(runs, r, point) == pen;
}

/* One wild quantity must not squash the rest, so what lies well past the curve goes to the edge. */
static double within_reach(const cloud *runs, double quantity) {
    const double *levels = runs->summary->limits[runs->limit].levels;
    double first = levels[0], last = levels[MF_CURVE_LEVELS - 1], margin = last / 4 - first / 4;
    return quantity >= first - margin && quantity <= last + margin ? quantity : NAN;
}

/* With no variable of the caller's, this is a prediction too, and can be as wild. */
static double near_the_bounds(const mf_summary *summary, double variable) {
    double first = summary->strata[0].high, last = summary->strata[summary->stratum_count - 1].low;
    return !(last > first) || fabs(variable - last) < 4 * (last - first) ? variable : NAN;
}

/* The pens that the runs need, as bits; 0 if none can be shown. */
static unsigned cover_runs(const cloud *runs, mf_axis *x, mf_axis *y) {
    unsigned needed = 0;
    for (size_t r = 0; r < runs->summary->run_count; r++) {
        double point[2];
        mf_pen pen = place_run(runs, r, point);
        if (isfinite(point[0])) {
            mf_axis_cover(x, runs->by_variable ? near_the_bounds(runs->summary, point[0])
                                               : within_reach(runs, point[0]));
            mf_axis_cover(y, within_reach(runs, point[1]));
            needed |= 1U << pen;
        }
    }
    return needed;
}

static void draw_runs(mf_plot *plot, const cloud *runs, unsigned needed) {
    static const char *const labels[] = {[MF_PEN_SAFE_RUN] = "Within limit",
                                         [MF_PEN_EXCEEDING_RUN] = "Beyond limit",
                                         [MF_PEN_COLLAPSED_RUN] = "Collapse",
                                         [MF_PEN_FAILED_RUN] = "Failed run"};
    draw_threshold(plot, &runs->summary->limits[runs->limit], false);
    for (mf_pen pen = MF_PEN_SAFE_RUN; pen <= MF_PEN_FAILED_RUN; pen++) {
        if (needed >> pen & 1) {
            mf_plot_scatter(plot, pen, locate_run, runs, runs->summary->run_count);
            mf_plot_key(plot, pen, labels[pen]);
        }
    }
    key_threshold(plot, &runs->summary->limits[runs->limit]);
}

void mf_chart_strata(mf_writer *out, const mf_summary *summary, size_t i) {
    cloud runs = {summary, i, .by_variable = true};
    mf_plot plot = limit_plot(out, summary, i, "strata");
    plot.x = (mf_axis){.label = "Stratification variable"};
    char label[LABEL_SIZE];
    plot.y = quantity_axis(summary, i, "Solver response", label);
    unsigned needed = cover_runs(&runs, &plot.x, &plot.y);
    if (!needed) {
        return;
    }
    for (size_t k = 1; k < summary->stratum_count; k++) {
        mf_axis_cover(&plot.x, summary->strata[k].low);
    }
    mf_plot_begin(&plot);
    for (size_t k = 1; k < summary->stratum_count; k++) {
        draw_upright(&plot, MF_PEN_GUIDE, summary->strata[k].low);
    }
    draw_runs(&plot, &runs, needed);
    mf_plot_key(&plot, MF_PEN_GUIDE, "Stratum bound");
    mf_plot_end(&plot);
}

void mf_chart_agreement(mf_writer *out, const mf_summary *summary, size_t i) {
    cloud runs = {summary, i, .by_variable = false};
    mf_plot plot = limit_plot(out, summary, i, "agreement");
    char labels[2][LABEL_SIZE];
    plot.x = quantity_axis(summary, i, "Low-fidelity response", labels[0]);
    unsigned needed = cover_runs(&runs, &plot.x, &plot.x);
    if (!needed) {
        return;
    }
    /* With equal axes, agreement is the diagonal. */
    plot.y = plot.x;
    plot.y.label = quantity_axis(summary, i, "Solver response", labels[1]).label;
    mf_plot_begin(&plot);
    mf_plot_segment(&plot, MF_PEN_GUIDE, -INFINITY, -INFINITY, INFINITY, INFINITY);
    draw_threshold(&plot, &summary->limits[i], true);
    draw_runs(&plot, &runs, needed);
    mf_plot_key(&plot, MF_PEN_GUIDE, "Agreement");
    mf_plot_end(&plot);
}

void mf_chart_history(mf_writer *out, const mf_summary *summary) {
    const mf_history *history = &summary->result->history;
    size_t index, steps;
    double dt, times[MF_HISTORY_STEPS];
    if (mfss_result_history_shape(summary->result, &index, &steps, &dt) != MFSS_OK || steps < 2) {
        return;
    }
    for (size_t n = 0; n < steps; n++) {
        times[n] = (double)n * dt;
    }
    char title[64];
    mf_format(title, sizeof title, "Response history of sample %zu", index);
    mf_plot plot = {
        out, "history", title, .wide = true, .x = {.label = "Time"}, .y = {.label = "Response"}};
    mf_axis_cover_all(&plot.x, times, steps);
    mf_axis_cover_all(&plot.y, history->high_fidelity, steps);
    mf_axis solver = plot.y;
    bool has_model = false;
    for (size_t n = 0; n < steps; n++) {
        double value = history->low_fidelity[n], span = solver.high - solver.low;
        has_model |= isfinite(value);
        mf_axis_cover(&plot.y,
                      span == 0 || (value > solver.low - span && value < solver.high + span) ? value
                                                                                             : NAN);
    }
    mf_plot_begin(&plot);
    mf_plot_line(&plot, MF_PEN_SOLVER_HISTORY, times, history->high_fidelity, steps);
    mf_plot_key(&plot, MF_PEN_SOLVER_HISTORY, "Solver");
    if (has_model) {
        mf_plot_line(&plot, MF_PEN_MODEL_HISTORY, times, history->low_fidelity, steps);
        mf_plot_key(&plot, MF_PEN_MODEL_HISTORY, "Low-fidelity model");
    }
    mf_plot_end(&plot);
}

void mf_chart_training(mf_writer *out, const mf_summary *summary) {
    const mf_round *rounds = summary->result->rounds;
    size_t count = summary->result->round_count;
    mf_plot plot = {out, "training", "Correlation with the solver on unseen runs",
                    .x = {.label = "Training runs", .counts = true}, .y = {.label = "Correlation"}};
    for (size_t r = 0; r < count; r++) {
        mf_axis_cover(&plot.x, (double)rounds[r].runs);
        mf_axis_cover(&plot.y, rounds[r].correlation);
    }
    if (!plot.y.covers_any) {
        return;
    }
    mf_axis_cover(&plot.x, 0);
    mf_axis_cover_all(&plot.y, (double[]){0.9, 1}, 2);
    mf_plot_begin(&plot);
    for (size_t r = 0; r < count; r++) {
        const mf_round *last = &rounds[r ? r - 1 : 0];
        mf_plot_line(&plot, MF_PEN_ESTIMATE, (double[]){(double)last->runs, (double)rounds[r].runs},
                     (double[]){last->correlation, rounds[r].correlation}, 2);
        mf_plot_points(&plot, MF_PEN_POINT, &(double){(double)rounds[r].runs},
                       &rounds[r].correlation, 1);
    }
    mf_plot_key(&plot, MF_PEN_POINT, "A round of training");
    mf_plot_end(&plot);
}
