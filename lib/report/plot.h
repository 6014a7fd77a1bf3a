/* One SVG plot. It is written on one line and styled by attributes alone, so that it can be cut
   out of the page and used as a file. */
#ifndef MF_REPORT_PLOT_H
#define MF_REPORT_PLOT_H

#include "report/axis.h"

/* How a series is drawn. */
typedef enum mf_pen {
    MF_PEN_ESTIMATE,
    MF_PEN_BAND,
    MF_PEN_UPPER_END,
    MF_PEN_INTERVAL,
    MF_PEN_ANSWER,
    MF_PEN_SOLVER_CURVE,
    MF_PEN_MODEL_CURVE,
    MF_PEN_SOLVER_HISTORY,
    MF_PEN_MODEL_HISTORY,
    MF_PEN_THRESHOLD,
    MF_PEN_GUIDE,
    MF_PEN_POINT,
    MF_PEN_SAFE_RUN,
    MF_PEN_EXCEEDING_RUN,
    MF_PEN_COLLAPSED_RUN,
    MF_PEN_FAILED_RUN
} mf_pen;

/* Fill in the first fields and cover the axes; then begin, draw and end. */
typedef struct mf_plot {
    mf_writer *out;
    const char *kind;  /* the element's class */
    const char *title; /* may be a user's text */
    bool wide;
    mf_axis x, y;
    double key_end;
} mf_plot;

void mf_plot_begin(mf_plot *plot);
void mf_plot_end(mf_plot *plot);
/* Adds to the legend. */
void mf_plot_key(mf_plot *plot, mf_pen pen, const char *label);

/* These two leave out a point that is NaN or off the axes. */
void mf_plot_points(mf_plot *plot, mf_pen pen, const double *x, const double *y, size_t count);
void mf_plot_line(mf_plot *plot, mf_pen pen, const double *x, const double *y, size_t count);
/* These three draw what is off the axes at their edge, so an infinite value means that edge. */
void mf_plot_band(mf_plot *plot, const double *x, const double *low, const double *high,
                  size_t count);
void mf_plot_segment(mf_plot *plot, mf_pen pen, double x0, double y0, double x1, double y1);
/* `locate` gives each point, or false to pass over it. A mark that would all but cover an earlier
   one is left out, which bounds the size and keeps every outlier. */
typedef bool (*mf_locator)(const void *source, mf_pen pen, size_t n, double point[2]);
void mf_plot_scatter(mf_plot *plot, mf_pen pen, mf_locator locate, const void *source,
                     size_t count);

#endif
