#include "kernels/histories.h"

#include <math.h>

#include "core/memory.h"
#include "kernels/vector.h"

/* Enough sums side by side to hide the latency of a multiply-add. */
enum { CHAINS = 8 };

/* ---- A load onto the grid. ---- */

typedef float half_floats __attribute__((vector_size(2 * MF_LANES)));

/* One vector of one sample's modes, at `steps` steps. Returns NaN where one is not finite. */
MF_INLINE mf_doubles project_steps(const mf_projection *projection, size_t first_mode, size_t steps,
                                   const double *history, float *place) {
    size_t channels = projection->channels, modes = projection->modes;
    mf_doubles sums[CHAINS], check = {0};
    for (size_t t = 0; t < steps; t++) {
        sums[t] = mf_load_doubles(projection->shifts + first_mode);
    }
    const double *weights = projection->weights + first_mode;
    for (size_t c = 0; c < channels; c++, weights += mf_padded_modes(modes)) {
#pragma GCC unroll 8
        for (size_t t = 0; t < steps; t++) {
            sums[t] += mf_load_doubles(weights) * history[t * channels + c];
        }
    }
    half_floats narrow[CHAINS];
#pragma GCC unroll 8
    for (size_t t = 0; t < steps; t++) {
        check += 0 * sums[t];
        narrow[t] = __builtin_convertvector(sums[t], half_floats);
    }
    for (size_t m = 0; m < mf_min(modes - first_mode, MF_DOUBLE_LANES); m++) {
#pragma GCC unroll 8
        for (size_t t = 0; t < steps; t++) {
            place[(t * modes + first_mode + m) * MF_ABREAST] = narrow[t][m];
        }
    }
    return check;
}

/* A few steps of all samples at a time, so that the rows written stay in the nearest cache. */
MF_INLINE mf_doubles project_samples(const mf_projection *projection, size_t first, size_t steps,
                                     const double *const *histories, size_t count, float *modes) {
    mf_doubles check = {0};
    size_t length = steps * projection->channels;
    for (size_t sample = 0; sample < count; sample++) {
        /* The processor does not follow so many histories at once. */
        for (size_t at = 0; first + 2 * steps <= projection->steps && at < length; at += 8) {
            __builtin_prefetch(histories[sample] + (first + steps) * projection->channels + at);
        }
        for (size_t mode = 0; mode < projection->modes; mode += MF_DOUBLE_LANES) {
            check += project_steps(projection, mode, steps,
                                   histories[sample] + first * projection->channels,
                                   modes + first * projection->modes * MF_ABREAST + sample);
        }
    }
    return check;
}

static bool project(const mf_projection *projection, const double *const *histories, size_t count,
                    float *modes) {
    mf_doubles check = {0};
    size_t step = 0;
    for (; step + CHAINS <= projection->steps; step += CHAINS) {
        check += project_samples(projection, step, CHAINS, histories, count, modes);
    }
    for (; step < projection->steps; step++) {
        check += project_samples(projection, step, 1, histories, count, modes);
    }
    bool finite = true;
    for (size_t lane = 0; lane < MF_DOUBLE_LANES; lane++) {
        finite &= check[lane] == 0;
    }
    return finite;
}

static void apply_band(const mf_band *band, size_t channels, const double *source, double *target) {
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

/* `vectors` neighbouring vectors of one row of the result. */
MF_INLINE void filter_vectors(size_t vectors, const double *weights, size_t taps,
                              const float *source, size_t stride, float *target) {
    mf_floats sums[CHAINS] = {0};
    for (size_t k = 0; k < taps; k++) {
        float weight = (float)weights[k];
#pragma GCC unroll 8
        for (size_t v = 0; v < vectors; v++) {
            sums[v] += weight * mf_load_floats(source + k * stride + v * MF_LANES);
        }
    }
#pragma GCC unroll 8
    for (size_t v = 0; v < vectors; v++) {
        mf_store_floats(target + v * MF_LANES, mf_clip(sums[v], mf_splat(MF_LARGEST_REDUCED)));
    }
}

static void apply_band_abreast(const mf_band *band, size_t channels, const float *source,
                               size_t width, float *target) {
    const size_t length = channels * MF_ABREAST, tile = (size_t)CHAINS * MF_LANES;
    for (size_t i = 0; i < band->rows; i++, target += width * MF_ABREAST) {
        const double *weights = band->weights + i * band->width;
        const float *rows = source + band->first[i] * length;
        size_t at = 0;
        for (; at + tile <= length; at += tile) {
            filter_vectors(CHAINS, weights, band->width, rows + at, length, target + at);
        }
        for (; at < length; at += MF_LANES) {
            filter_vectors(1, weights, band->width, rows + at, length, target + at);
        }
    }
}

/* ---- Extremes back off it. ---- */

static void combine(size_t rows, size_t columns, const float *weights, const float *source,
                    float *series) {
    memset(series, 0, rows * MF_ABREAST * sizeof *series);
    for (size_t c = 0; c < columns; c++) {
        float weight = weights[c];
        for (size_t t = 0; weight != 0 && t < rows; t++) {
            for (size_t lane = 0; lane < MF_ABREAST; lane += MF_LANES) {
                mf_floats term = weight * mf_get_row(source + lane, t * columns + c);
                mf_put_row(series + lane, t, mf_get_row(series + lane, t) + term);
            }
        }
    }
}

typedef struct range {
    mf_floats least, most;
} range;

/* Widens the range to hold one phase of `rows` rows, and returns the first one's value. */
MF_INLINE mf_floats widen(size_t rows, size_t taps, const float *phase, const float *series,
                          range *found) {
    mf_floats sums[CHAINS] = {0};
#pragma GCC unroll 11
    for (size_t k = 0; k < taps; k++) {
#pragma GCC unroll 8
        for (size_t r = 0; r < rows; r++) {
            sums[r] += phase[k] * mf_get_row(series, r + k);
        }
    }
#pragma GCC unroll 8
    for (size_t r = 0; r < rows; r++) {
        found->least = mf_lesser(sums[r], found->least);
        found->most = mf_greater(sums[r], found->most);
    }
    return sums[0];
}

MF_INLINE void lane_extremes(mf_grid grid, size_t taps, const float *series, size_t lane,
                             mf_extremes_abreast *extremes) {
    size_t period = (size_t)1 << grid.level, row = 0;
    range found = {mf_splat(INFINITY), mf_splat(-INFINITY)};
    for (; (row + CHAINS) * period < grid.steps; row += CHAINS) {
        for (size_t e = 0; e < period; e++) {
            widen(CHAINS, taps, grid.phases + e * MF_GRID_TAPS, series + row * MF_ABREAST, &found);
        }
    }
    mf_floats last = {0};
    for (size_t step = row * period; step < grid.steps; step++) {
        last = widen(1, taps, grid.phases + (step & (period - 1)) * MF_GRID_TAPS,
                     series + (step >> grid.level) * MF_ABREAST, &found);
    }
    mf_store_floats(extremes->least + lane, found.least);
    mf_store_floats(extremes->most + lane, found.most);
    mf_store_floats(extremes->last + lane, last);
}

static void extremes(mf_grid grid, const float *series, mf_extremes_abreast *found) {
    for (size_t lane = 0; lane < MF_ABREAST; lane += MF_LANES) {
        if (grid.level == 0) {
            lane_extremes(grid, 1, series + lane, lane, found);
        } else {
            lane_extremes(grid, MF_GRID_TAPS, series + lane, lane, found);
        }
    }
}

const mf_history_kernels MF_KERNEL(mf_histories) = {project, apply_band, apply_band_abreast,
                                                    combine, extremes};
