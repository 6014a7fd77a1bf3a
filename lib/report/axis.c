#include "report/axis.h"

#include <math.h>
#include <stdlib.h>

#include "core/text.h"
#include "report/escape.h"

/* Within these, no span overflows or vanishes and every label stays short. */
static const double LARGEST = 1e300, LEAST_SPAN = 1e-290, LEAST_RELATIVE_SPAN = 1e-3;
/* Keeps rounding error from adding a tick. */
static const double SLACK = 1e-9;

void mf_axis_cover(mf_axis *axis, double value) {
    value = axis->logarithmic ? log10(value) : value;
    if (isfinite(value)) {
        value = fmax(fmin(value, LARGEST), -LARGEST);
        axis->low = axis->covers_any ? fmin(axis->low, value) : value;
        axis->high = axis->covers_any ? fmax(axis->high, value) : value;
        axis->covers_any = true;
    }
}

void mf_axis_cover_all(mf_axis *axis, const double *values, size_t count) {
    for (size_t n = 0; n < count; n++) {
        mf_axis_cover(axis, values[n]);
    }
}

static void round_to_decades(mf_axis *axis, int most_ticks) {
    axis->high = ceil(axis->high - SLACK);
    axis->low = fmin(floor(axis->low + SLACK), axis->high - 1);
    axis->step = ceil((axis->high - axis->low) / (most_ticks + 1));
    axis->ticks = 1 + (int)((axis->high - axis->low) / axis->step);
    axis->first_tick = axis->high - (axis->ticks - 1) * axis->step;
}

/* The least of 1, 2 and 5 times a power of ten that is not below `least`. */
static double round_step(double least) {
    double power = pow(10, floor(log10(least))), ratio = least / power;
    return power * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10);
}

/* A margin keeps marks off the frame, but takes no axis across zero. */
static void add_margins(mf_axis *axis) {
    double size = fmax(fabs(axis->low), fabs(axis->high)), span = axis->high - axis->low;
    double margin = fmax(0.04 * span, (LEAST_RELATIVE_SPAN * size - span) / 2);
    if (span < LEAST_SPAN) {
        margin = size < LEAST_SPAN ? 1 : 0.1 * size;
    }
    axis->low = axis->low < 0 ? axis->low - margin : fmax(axis->low - margin, 0);
    axis->high += margin;
}

static void round_to_steps(mf_axis *axis, int most_ticks) {
    add_margins(axis);
    axis->step = fmax(round_step((axis->high - axis->low) / most_ticks), axis->counts);
    axis->first_tick = axis->step * ceil(axis->low / axis->step - SLACK);
    axis->ticks = 1 + (int)floor((axis->high - axis->first_tick) / axis->step + SLACK);
    int decade = (int)floor(log10(fmax(fabs(axis->low), fabs(axis->high))));
    bool plain = axis->counts || (decade >= -2 && decade <= 4);
    axis->exponent = plain ? 0 : 3 * (int)floor(decade / 3.0);
}

void mf_axis_round(mf_axis *axis, int most_ticks) {
    (axis->logarithmic ? round_to_decades : round_to_steps)(axis, most_ticks);
}

double mf_axis_place(const mf_axis *axis, double value) {
    if (axis->logarithmic) {
        value = value <= 0 ? -INFINITY : log10(value);
    }
    return (value - axis->low) / (axis->high - axis->low);
}

double mf_axis_tick_place(const mf_axis *axis, double tick) {
    return (axis->first_tick + tick * axis->step - axis->low) / (axis->high - axis->low);
}

static void put_power_of_ten(mf_writer *out, int exponent) {
    mf_put_text(out, "10<tspan dy='-5' font-size='9'>%s%d</tspan>", exponent < 0 ? "−" : "",
                abs(exponent));
}

void mf_put_tick_label(mf_writer *out, const mf_axis *axis, int tick) {
    double value = axis->first_tick + tick * axis->step;
    if (axis->logarithmic && value != 0) {
        put_power_of_ten(out, (int)value);
    } else if (axis->logarithmic) {
        mf_put_text(out, "1");
    } else {
        double unit = pow(10, axis->exponent);
        int decimals = (int)fmax(ceil(-log10(axis->step / unit) - SLACK), 0);
        mf_put_text(out, "%s%.*f", value < -axis->step / 2 ? "−" : "", decimals,
                    fabs(value) / unit);
    }
}

void mf_put_axis_label(mf_writer *out, const mf_axis *axis) {
    mf_put_short_markup(out, axis->label, 60);
    if (axis->exponent) {
        mf_put_text(out, ", in units of ");
        put_power_of_ten(out, axis->exponent);
    }
}

const char *mf_label_with_unit(char *text, size_t size, const char *name, const char *unit) {
    mf_format(text, size, *unit ? "%s (%s)" : "%s%s", name, unit);
    return text;
}
