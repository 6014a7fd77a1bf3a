#include "kernels/histories.h"

#include "kernels/vector.h"

/* One channel, as of an earthquake. Rows go abreast, since each alone is one chain of sums. */
static void apply_to_one(const mf_band *band, const double *source, double *target) {
    enum { ROWS = 8 };
    size_t width = band->width;
    for (size_t first = 0; first < band->rows; first += ROWS) {
        const double *weights[ROWS], *steps[ROWS];
        double sums[ROWS] = {0};
#pragma GCC unroll 8
        for (size_t r = 0; r < ROWS; r++) {
            size_t row = first + r < band->rows ? first + r : first;
            weights[r] = band->weights + row * width, steps[r] = source + band->first[row];
        }
        for (size_t k = 0; k < width; k++) {
#pragma GCC unroll 8
            for (size_t r = 0; r < ROWS; r++) {
                sums[r] += weights[r][k] * steps[r][k];
            }
        }
#pragma GCC unroll 8
        for (size_t r = ROWS; r-- > 0;) {
            target[first + r < band->rows ? first + r : first] = sums[r];
        }
    }
}

static void apply_band(const mf_band *band, size_t channels, const double *source, double *target) {
    if (channels == 1) {
        apply_to_one(band, source, target);
        return;
    }
    for (size_t i = 0; i < band->rows; i++) {
        const double *weights = band->weights + i * band->width;
        const double *rows = source + band->first[i] * channels;
        size_t c = 0;
        for (; c + MF_DOUBLE_LANES <= channels; c += MF_DOUBLE_LANES) {
            mf_doubles sum = {0};
            for (size_t k = 0; k < band->width; k++) {
                sum += weights[k] * mf_load_doubles(rows + k * channels + c);
            }
            mf_store_doubles(target + i * channels + c, sum);
        }
        for (; c < channels; c++) {
            double sum = 0;
            for (size_t k = 0; k < band->width; k++) {
                sum += weights[k] * rows[k * channels + c];
            }
            target[i * channels + c] = sum;
        }
    }
}

/* Enough sums abreast to hide the latency of a multiply-add. */
enum { VECTORS = 8, TILE = VECTORS * MF_LANES };

MF_INLINE void widen_by_vectors(size_t vectors, const float *series, const float *taps,
                                size_t tap_count, mf_floats *least, mf_floats *most) {
    mf_floats sums[VECTORS];
#pragma GCC unroll 8
    for (size_t v = 0; v < vectors; v++) {
        sums[v] = mf_splat(0);
    }
    for (size_t k = 0; k < tap_count; k++) {
#pragma GCC unroll 8
        for (size_t v = 0; v < vectors; v++) {
            sums[v] += taps[k] * mf_load_floats(series + k + v * MF_LANES);
        }
    }
#pragma GCC unroll 8
    for (size_t v = 0; v < vectors; v++) {
        *least = mf_lesser(sums[v], *least), *most = mf_greater(sums[v], *most);
    }
}

MF_INLINE void widen(float least, float most, float range[2]) {
    range[0] = least < range[0] ? least : range[0];
    range[1] = most > range[1] ? most : range[1];
}

static void filtered_range(const float *series, size_t count, const float *taps, size_t tap_count,
                           float range[2]) {
    mf_floats least = mf_splat(range[0]), most = mf_splat(range[1]);
    size_t n = 0;
    for (; n + TILE <= count; n += TILE) {
        widen_by_vectors(VECTORS, series + n, taps, tap_count, &least, &most);
    }
    for (; n + MF_LANES <= count; n += MF_LANES) {
        widen_by_vectors(1, series + n, taps, tap_count, &least, &most);
    }
    for (; n < count; n++) {
        float sum = 0;
        for (size_t k = 0; k < tap_count; k++) {
            sum += taps[k] * series[n + k];
        }
        widen(sum, sum, range);
    }
    for (size_t i = 0; i < MF_LANES; i++) {
        widen(least[i], most[i], range);
    }
}

const mf_history_kernels MF_KERNEL(mf_histories) = {apply_band, filtered_range};
