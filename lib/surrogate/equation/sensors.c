#include "surrogate/equation/sensors.h"

#include <math.h>

#include "pod/modes.h"

enum { MOST_PROBES = 16, MOST_DIFFERENCES = MF_MAX_SENSORS - MOST_PROBES };

/* One that is only a coordinate, or an earlier sensor, again is left out. */
static void add_sensor(mf_equation *equation, const double *weights) {
    size_t width = equation->coordinates;
    double norm = 0, nearest = 0;
    for (size_t c = 0; c < width; c++) {
        norm = hypot(norm, weights[c]);
    }
    float *row = equation->sensors + equation->sensor_count * width;
    for (size_t c = 0; norm > 0 && isfinite(norm) && c < width; c++) {
        row[c] = (float)(weights[c] / norm);
        /* With fmax here, GCC 12 crashes when it compiles for ARM. */
        nearest = fabsf(row[c]) > nearest ? fabsf(row[c]) : nearest;
    }
    for (const float *other = equation->sensors; nearest > 0 && other < row; other += width) {
        double cosine = 0;
        for (size_t c = 0; c < width; c++) {
            cosine += row[c] * other[c];
        }
        nearest = fmax(nearest, fabs(cosine));
    }
    equation->sensor_count += nearest > 0 && nearest < 1 - 1e-5;
}

void mf_place_sensors(const mf_basis *response, size_t probe_count, const double *probes,
                      mf_equation *equation) {
    size_t channels = response->channels, count = mf_min(probe_count, MOST_PROBES);
    double weights[MF_MAX_COORDINATES] = {0};
    for (size_t n = 0; n < count; n++) {
        mf_multiply_transposed(1, channels, response->rank,
                               probes + n * probe_count / count * channels, response->lift,
                               weights);
        add_sensor(equation, weights);
    }
    /* The neighbours of a wider response are unrelated degrees of freedom. */
    for (size_t c = 1; channels <= MOST_DIFFERENCES && c < channels; c++) {
        for (size_t m = 0; m < response->rank; m++) {
            weights[m] = response->lift[m * channels + c] - response->lift[m * channels + c - 1];
        }
        add_sensor(equation, weights);
    }
}
