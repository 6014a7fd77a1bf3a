#include "loads/interpolation.h"

#include <math.h>

/* On log-log axes no step is wider than this ratio, so that Simpson's rule is exact to five
   digits. */
static const double WIDEST_RATIO = 1.05;

typedef struct stretch {
    const mf_spectra *table;
    size_t channels, first; /* from this point to the next */
    bool logarithmic;
} stretch;

static double entry(const stretch *own, const double *part, size_t end, size_t a, size_t b) {
    return part[((own->first + end) * own->channels + a) * own->channels + b];
}

/* A zero has no logarithm, so next to one the line is straight. */
static double density_at(const stretch *own, size_t channel, double frequency) {
    const double *ends = own->table->frequencies + own->first;
    double from = entry(own, own->table->real, 0, channel, channel),
           to = entry(own, own->table->real, 1, channel, channel);
    if (own->logarithmic && ends[0] > 0 && from > 0 && to > 0) {
        return from * pow(to / from, log(frequency / ends[0]) / log(ends[1] / ends[0]));
    }
    return from + (to - from) * (frequency - ends[0]) / (ends[1] - ends[0]);
}

/* Each end's matrix is scaled to the densities here, and the two are mixed. That keeps the matrix
   positive, and is plain interpolation where the densities are straight. */
static void add_point(const stretch *own, double frequency, double weight, double *scales,
                      double *real, double *imaginary) {
    const double *ends = own->table->frequencies + own->first;
    double part = (frequency - ends[0]) / (ends[1] - ends[0]);
    size_t channels = own->channels;
    for (size_t a = 0; a < channels; a++) {
        double straight = (1 - part) * entry(own, own->table->real, 0, a, a) +
                          part * entry(own, own->table->real, 1, a, a);
        scales[a] = straight > 0 ? sqrt(fmax(density_at(own, a, frequency), 0) / straight) : 0;
    }
    for (size_t at = 0; at < channels * channels; at++) {
        size_t a = at / channels, b = at % channels;
        for (size_t end = 0; end < 2; end++) {
            double factor = weight * (end ? part : 1 - part) * scales[a] * scales[b];
            real[at] += factor * entry(own, own->table->real, end, a, b);
            if (imaginary) {
                imaginary[at] += factor * entry(own, own->table->imaginary, end, a, b);
            }
        }
    }
}

/* Counts the steps, and writes their edges unless `edges` is NULL. */
static size_t place_edges(const mf_spectra *table, bool logarithmic, double spacing, size_t lines,
                          double *edges) {
    size_t count = 0;
    double at = table->frequencies[0];
    for (size_t next = 1; next < table->count; count++) {
        double line = floor(at / spacing + 0.5 + 1e-9) + 0.5;
        double end =
            fmin(table->frequencies[next], line <= (double)lines + 1 ? line * spacing : INFINITY);
        if (edges) {
            edges[count] = at;
        }
        at = logarithmic && at > 1e-6 * spacing ? fmin(end, at * WIDEST_RATIO) : end;
        next += at == table->frequencies[next];
    }
    if (edges) {
        edges[count] = at;
    }
    return count;
}

mfss_status mf_interpolate_spectra(const mf_spectra *table, size_t channels, bool logarithmic,
                                   double spacing, size_t lines, mf_arena *arena,
                                   mf_spectra *steps) {
    MF_TRY(mf_check_count("the count of points of an interpolated table", table->count, 2,
                          MF_MAX_VALUES));
    size_t count = place_edges(table, logarithmic, spacing, lines, NULL),
           size = channels * channels;
    double *edges = MF_TAKE(arena, double, count + 1),
           *real = MF_TAKE(arena, double, (count * size));
    double *imaginary = table->imaginary ? MF_TAKE(arena, double, (count * size)) : NULL;
    double *scales = MF_TAKE(arena, double, channels);
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    place_edges(table, logarithmic, spacing, lines, edges);
    stretch own = {table, channels, 0, logarithmic};
    for (size_t n = 0; n < count; n++) {
        own.first += edges[n] >= table->frequencies[own.first + 1];
        for (int point = 0; point < 3; point++) {
            add_point(&own, edges[n] + (edges[n + 1] - edges[n]) * point / 2,
                      point == 1 ? 4.0 / 6 : 1.0 / 6, scales, real + n * size,
                      imaginary ? imaginary + n * size : NULL);
        }
    }
    *steps = (mf_spectra){.count = count, .real = real, .imaginary = imaginary, .edges = edges};
    return MFSS_OK;
}
