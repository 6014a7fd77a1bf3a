#include "report/plot.h"

#include <math.h>
#include <string.h>

#include "report/escape.h"

/* In pixels. */
enum {
    NARROW = 500,
    WIDE = 1016,
    HEIGHT = 360,
    LEFT = 68,
    RIGHT_MARGIN = 20,
    TOP = 62,
    BOTTOM = HEIGHT - 50,
    KEY_LINE = 45,
    CELL = 3 /* a scatter has one mark of a kind in each */
};

/* A mark is a path from its centre; a line has none. */
static const struct {
    const char *colour;
    double width, opacity;
    const char *dashes, *mark;
} pens[] = {[MF_PEN_ESTIMATE] = {"#1d5fa8", 2.2, 1, "none", NULL},
            [MF_PEN_BAND] = {"#1d5fa8", 10, 0.16, "none", NULL},
            [MF_PEN_UPPER_END] = {"#1d5fa8", 2, 0.3, "none", NULL},
            [MF_PEN_INTERVAL] = {"#17212b", 2, 1, "none", NULL},
            [MF_PEN_ANSWER] = {"#17212b", 8, 1, "none", "h.01"},
            [MF_PEN_SOLVER_CURVE] = {"#4b5866", 1.4, 1, "1.5 2.5", NULL},
            [MF_PEN_MODEL_CURVE] = {"#d97a00", 1.6, 1, "6 3", NULL},
            [MF_PEN_SOLVER_HISTORY] = {"#1d5fa8", 2.2, 0.85, "none", NULL},
            [MF_PEN_MODEL_HISTORY] = {"#f59a1b", 1.2, 1, "5 2", NULL},
            [MF_PEN_THRESHOLD] = {"#b3261e", 1.2, 1, "5 3", NULL},
            [MF_PEN_GUIDE] = {"#98a3af", 1, 1, "none", NULL},
            [MF_PEN_POINT] = {"#1d5fa8", 6, 1, "none", "h.01"},
            [MF_PEN_SAFE_RUN] = {"#1d5fa8", 5, 0.6, "none", "h.01"},
            [MF_PEN_EXCEEDING_RUN] = {"#b3261e", 5, 0.7, "none", "h.01"},
            [MF_PEN_COLLAPSED_RUN] = {"#7a1712", 1.4, 0.8, "none", "m0-3l3 6h-6z"},
            [MF_PEN_FAILED_RUN] = {"#17212b", 1.4, 1, "none", "m-3-3l6 6m0-6l-6 6"}};

static int width_of(const mf_plot *plot) {
    return plot->wide ? WIDE : NARROW;
}

static double across(const mf_plot *plot, double place) {
    return LEFT + fmin(fmax(place, 0), 1) * (width_of(plot) - RIGHT_MARGIN - LEFT);
}

static double down(double place) {
    return BOTTOM - fmin(fmax(place, 0), 1) * (BOTTOM - TOP);
}

static void put_point(const mf_plot *plot, char command, double x, double y) {
    mf_put_text(plot->out, "%c%.1f %.1f", command, across(plot, mf_axis_place(&plot->x, x)),
                down(mf_axis_place(&plot->y, y)));
}

static void begin_path(const mf_plot *plot, mf_pen pen) {
    mf_put_text(plot->out,
                "<path fill='none' stroke='%s' stroke-width='%g' stroke-opacity='%g' "
                "stroke-dasharray='%s' stroke-linecap='%s' d='",
                pens[pen].colour, pens[pen].width, pens[pen].opacity, pens[pen].dashes,
                pens[pen].mark ? "round" : "butt");
}

static void end_path(const mf_plot *plot) {
    mf_put_text(plot->out, "'/>");
}

static void put_grid_line(const mf_plot *plot, const mf_axis *axis, double tick) {
    double place = mf_axis_tick_place(axis, tick);
    if (axis == &plot->x) {
        mf_put_text(plot->out, "M%.1f %dV%d", across(plot, place), TOP, BOTTOM);
    } else {
        mf_put_text(plot->out, "M%d %.1fH%g", LEFT, down(place), across(plot, 1));
    }
}

static void put_grid(const mf_plot *plot, const mf_axis *axis) {
    if (axis->logarithmic && axis->ticks <= 5) {
        mf_put_text(plot->out, "<path stroke='#f2f4f7' d='");
        for (int tick = 0; tick + 1 < axis->ticks; tick++) {
            for (int digit = 2; digit < 10; digit++) {
                put_grid_line(plot, axis, tick + log10(digit));
            }
        }
        end_path(plot);
    }
    mf_put_text(plot->out, "<path stroke='#e4e8ed' d='");
    for (int tick = 0; tick < axis->ticks; tick++) {
        put_grid_line(plot, axis, tick);
    }
    end_path(plot);
}

static void put_ticks(const mf_plot *plot, const mf_axis *axis) {
    for (int tick = 0; tick < axis->ticks; tick++) {
        double place = mf_axis_tick_place(axis, tick);
        if (axis == &plot->x) {
            mf_put_text(plot->out, "<text x='%.1f' y='%d' text-anchor='middle'>",
                        across(plot, place), BOTTOM + 18);
        } else {
            mf_put_text(plot->out, "<text x='%d' y='%.1f' text-anchor='end'>", LEFT - 7,
                        down(place) + 4);
        }
        mf_put_tick_label(plot->out, axis, tick);
        mf_put_text(plot->out, "</text>");
    }
}

static void put_axes(const mf_plot *plot) {
    mf_writer *out = plot->out;
    put_grid(plot, &plot->x);
    put_grid(plot, &plot->y);
    mf_put_text(out, "<path fill='none' stroke='#7b8794' d='M%d %dV%dH%g'/>", LEFT, TOP, BOTTOM,
                across(plot, 1));
    put_ticks(plot, &plot->x);
    put_ticks(plot, &plot->y);
    mf_put_text(out, "<text x='%g' y='%d' text-anchor='middle'>", across(plot, 0.5), HEIGHT - 11);
    mf_put_axis_label(out, &plot->x);
    mf_put_text(out, "</text><text transform='translate(18 %g) rotate(-90)' text-anchor='middle'>",
                down(0.5));
    mf_put_axis_label(out, &plot->y);
    mf_put_text(out, "</text>");
}

void mf_plot_begin(mf_plot *plot) {
    mf_writer *out = plot->out;
    int width = width_of(plot);
    mf_axis_round(&plot->x, plot->wide ? 12 : 8);
    mf_axis_round(&plot->y, 7);
    mf_put_text(out,
                "<svg class='%s%s' xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' "
                "viewBox='0 0 %d %d' role='img' font-family='Helvetica, Arial, sans-serif' "
                "font-size='12' fill='#3d4854' stroke-linejoin='round'><title>",
                plot->kind, plot->wide ? " wide" : "", width, HEIGHT, width, HEIGHT);
    mf_put_markup(out, plot->title);
    mf_put_text(out,
                "</title><rect width='%d' height='%d' fill='#fff'/>"
                "<text x='12' y='23' font-size='14' font-weight='bold' fill='#17212b'>",
                width, HEIGHT);
    mf_put_short_markup(out, plot->title, plot->wide ? 110 : 54);
    mf_put_text(out, "</text>");
    put_axes(plot);
    plot->key_end = 12;
}

void mf_plot_end(mf_plot *plot) {
    mf_put_text(plot->out, "</svg>\n");
}

/* Near enough for Helvetica at the legend's size. */
static double label_width(const char *label) {
    double width = 0;
    for (; *label; label++) {
        width += strchr(" fijlrt", *label) ? 3.1 : strchr("%mw", *label) ? 9 : 6.2;
    }
    return width;
}

void mf_plot_key(mf_plot *plot, mf_pen pen, const char *label) {
    const char *mark = pens[pen].mark;
    begin_path(plot, pen);
    mf_put_text(plot->out, "M%.0f %d%s", plot->key_end + (mark ? 4 : 0), KEY_LINE - 4,
                mark ? mark : "h16");
    end_path(plot);
    plot->key_end += mark ? 13 : 21;
    mf_put_text(plot->out, "<text x='%.0f' y='%d' font-size='11'>%s</text>", plot->key_end,
                KEY_LINE, label);
    plot->key_end += label_width(label) + 14;
}

static bool is_on(const mf_axis *axis, double value) {
    return fabs(mf_axis_place(axis, value) - 0.5) < 0.501;
}

void mf_plot_line(mf_plot *plot, mf_pen pen, const double *x, const double *y, size_t count) {
    begin_path(plot, pen);
    bool drawing = false;
    for (size_t n = 0; n < count; n++) {
        bool visible = is_on(&plot->x, x[n]) && is_on(&plot->y, y[n]);
        if (visible) {
            put_point(plot, drawing ? 'L' : 'M', x[n], y[n]);
        }
        drawing = visible;
    }
    end_path(plot);
}

void mf_plot_band(mf_plot *plot, const double *x, const double *low, const double *high,
                  size_t count) {
    mf_put_text(plot->out, "<path fill='%s' fill-opacity='%g' d='", pens[MF_PEN_BAND].colour,
                pens[MF_PEN_BAND].opacity);
    for (size_t n = 0; n < count; n++) {
        put_point(plot, n ? 'L' : 'M', x[n], high[n]);
    }
    for (size_t n = count; n > 0; n--) {
        put_point(plot, 'L', x[n - 1], low[n - 1]);
    }
    end_path(plot);
}

void mf_plot_segment(mf_plot *plot, mf_pen pen, double x0, double y0, double x1, double y1) {
    begin_path(plot, pen);
    put_point(plot, 'M', x0, y0);
    put_point(plot, 'L', x1, y1);
    end_path(plot);
}

static void put_mark(const mf_plot *plot, mf_pen pen, double x, double y) {
    put_point(plot, 'M', x, y);
    mf_put_text(plot->out, "%s", pens[pen].mark);
}

void mf_plot_points(mf_plot *plot, mf_pen pen, const double *x, const double *y, size_t count) {
    begin_path(plot, pen);
    for (size_t n = 0; n < count; n++) {
        if (is_on(&plot->x, x[n]) && is_on(&plot->y, y[n])) {
            put_mark(plot, pen, x[n], y[n]);
        }
    }
    end_path(plot);
}

void mf_plot_scatter(mf_plot *plot, mf_pen pen, mf_locator locate, const void *source,
                     size_t count) {
    uint8_t taken[WIDE / CELL][HEIGHT / CELL / 8] = {{0}};
    begin_path(plot, pen);
    for (size_t n = 0; n < count; n++) {
        double point[2];
        if (!locate(source, pen, n, point) || isnan(point[0]) || isnan(point[1])) {
            continue;
        }
        size_t column = (size_t)across(plot, mf_axis_place(&plot->x, point[0])) / CELL;
        size_t row = (size_t)down(mf_axis_place(&plot->y, point[1])) / CELL;
        uint8_t *cells = &taken[column][row / 8], bit = (uint8_t)(1U << row % 8);
        if (!(*cells & bit)) {
            *cells |= bit;
            put_mark(plot, pen, point[0], point[1]);
        }
    }
    end_path(plot);
}
