/* A record at other steps. What a longer step cannot show would turn into slow motion that was
   never there, so it is first filtered out, by a sinc under Blackman's window. */
#include <math.h>
#include <stddef.h>

#include "loads/fingerprint.h"
#include "loads/record.h"

/* In cycles a new step, and in new steps. The filter passes 0.4 and stops 0.5, each within 0.03%.
 */
static const double CUTOFF = 0.45, REACH = 28;
/* A channel that the filter would change by less than this part of its peak keeps its own values.
 */
static const double NEGLIGIBLE_CHANGE = 1e-3;

typedef struct filter {
    ptrdiff_t reach;
    const double *taps; /* [reach + 1], from the middle one */
} filter;

static const filter NO_FILTER = {0, (const double[]){1}};

/* How a record goes on past its ends. A mirror image adds no slow motion to a fast one, while an
   image that is also upside down adds no kink to a slow one. */
typedef enum image { MIRRORED, UPSIDE_DOWN } image;

typedef struct source {
    const mfss_record *record;
    size_t channel;
    filter filter;
    image image;
} source;

static void fill_taps(double ratio, ptrdiff_t reach, double *taps) {
    double sum = taps[0] = 1;
    for (ptrdiff_t n = 1; n <= reach; n++) {
        double turn = 2 * M_PI * CUTOFF * (double)n / ratio;
        double part = M_PI * (double)n / (double)(reach + 1);
        taps[n] = sin(turn) / turn * (0.42 + 0.5 * cos(part) + 0.08 * cos(2 * part));
        sum += 2 * taps[n];
    }
    for (ptrdiff_t n = 0; n <= reach; n++) {
        taps[n] /= sum;
    }
}

static double extended(const source *from, ptrdiff_t step) {
    ptrdiff_t last = (ptrdiff_t)from->record->shape.steps - 1;
    if (step >= 0 && step <= last) {
        return mf_record_value(from->record, (size_t)step, from->channel);
    }
    ptrdiff_t end = step < 0 ? 0 : last;
    double mirrored = mf_record_value(from->record, (size_t)(2 * end - step), from->channel);
    if (from->image == MIRRORED) {
        return mirrored;
    }
    return 2 * mf_record_value(from->record, (size_t)end, from->channel) - mirrored;
}

static double filtered(const source *from, ptrdiff_t step) {
    double sum = from->filter.taps[0] * extended(from, step);
    for (ptrdiff_t n = 1; n <= from->filter.reach; n++) {
        sum += from->filter.taps[n] * (extended(from, step - n) + extended(from, step + n));
    }
    return sum;
}

static bool is_inside(const mfss_record *record, double place) {
    return place < (double)(record->shape.steps - 1) + 1e-6;
}

/* At a place inside the record, in its own steps. */
static double interpolated(const source *from, double place) {
    size_t last = from->record->shape.steps - 1;
    size_t before = (size_t)fmin(place, (double)last), after = mf_min(before + 1, last);
    double part = place - (double)before;
    return (1 - part) * filtered(from, (ptrdiff_t)before) + part * filtered(from, (ptrdiff_t)after);
}

static bool needs_filter(const mfss_record *record, size_t channel, filter low_pass, double ratio) {
    source plain = {record, channel, NO_FILTER, UPSIDE_DOWN};
    source smooth = {record, channel, low_pass, UPSIDE_DOWN};
    double negligible = NEGLIGIBLE_CHANGE * mf_record_peak(record, channel);
    for (size_t step = 0; is_inside(record, (double)step * ratio); step++) {
        double place = (double)step * ratio;
        if (fabs(interpolated(&smooth, place) - interpolated(&plain, place)) > negligible) {
            return true;
        }
    }
    return false;
}

mfss_status mfss_record_resample(const mfss_record *record, size_t steps, double dt, double factor,
                                 double *values, size_t length) {
    MF_REQUIRE(record);
    MF_REQUIRE(values);
    size_t channels = record->shape.channels;
    MF_TRY(mf_check_shape("history", (mf_shape){channels, steps, dt}));
    MF_TRY(mf_check_moderate("factor", &factor, 1));
    MF_TRY(mf_check_length("values", length, steps * channels));
    double ratio = fmin(dt / record->shape.dt, (double)MF_MAX_STEPS);
    ptrdiff_t reach = 0;
    if (ratio > 1 + 1e-6) {
        reach = (ptrdiff_t)fmin(REACH * ratio, (double)(record->shape.steps - 1));
    }
    double *taps = mf_alloc((size_t)reach + 1, sizeof *taps);
    if (!taps) {
        return MFSS_ERROR_MEMORY;
    }
    fill_taps(ratio, reach, taps);
    for (size_t c = 0; c < channels; c++) {
        source from = {record, c, {reach, taps}, MIRRORED};
        if (reach == 0 || !needs_filter(record, c, from.filter, ratio)) {
            from.filter = NO_FILTER;
        }
        for (size_t step = 0; step < steps; step++) {
            double place = (double)step * ratio;
            values[step * channels + c] =
                is_inside(record, place) ? factor * interpolated(&from, place) : 0;
        }
    }
    mf_free(taps);
    return MFSS_OK;
}

mfss_status mfss_record_share_cut(const mfss_record *record, size_t steps, double dt,
                                  double *share) {
    MF_REQUIRE(record);
    MF_REQUIRE(share);
    MF_TRY(mf_check_shape("history", (mf_shape){record->shape.channels, steps, dt}));
    double end = (double)steps * dt / record->shape.dt - 1e-6;
    *share = 0;
    for (size_t c = 0; c < record->shape.channels; c++) {
        double all = 0, cut = 0;
        for (size_t step = 0; step < record->shape.steps; step++) {
            double square = pow(mf_record_value(record, step, c), 2);
            all += square;
            cut += (double)step > end ? square : 0;
        }
        *share = fmax(*share, all > 0 ? cut / all : 0);
    }
    return MFSS_OK;
}
