/* A plot's axis: the values that it must show, rounded out to ticks. */
#ifndef MF_REPORT_AXIS_H
#define MF_REPORT_AXIS_H

#include "core/bytes.h"

/* Start from a label and a kind, cover the values, then round it once. */
typedef struct mf_axis {
    const char *label;
    bool logarithmic;
    bool counts; /* ticks fall on whole numbers */
    bool covers_any;
    double low, high; /* as are all below, in decades if logarithmic */
    double first_tick, step;
    int ticks;
    int exponent; /* of the power of ten that is taken out of the ticks' labels */
} mf_axis;

/* Passes over what the axis cannot show: NaN, infinity, and zero on a logarithmic one. */
void mf_axis_cover(mf_axis *axis, double value);
void mf_axis_cover_all(mf_axis *axis, const double *values, size_t count);
void mf_axis_round(mf_axis *axis, int most_ticks);

/* From 0 at the low end to 1 at the high end; beyond them for a value off the axis. */
double mf_axis_place(const mf_axis *axis, double value);
double mf_axis_tick_place(const mf_axis *axis, double tick);

/* The contents of an SVG text element. */
void mf_put_tick_label(mf_writer *out, const mf_axis *axis, int tick);
void mf_put_axis_label(mf_writer *out, const mf_axis *axis);

/* Writes "name (unit)", or the name alone, and returns it. */
const char *mf_label_with_unit(char *text, size_t size, const char *name, const char *unit);

#endif
