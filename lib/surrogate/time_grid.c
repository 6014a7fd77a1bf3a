#include "surrogate/time_grid.h"

#include <math.h>

static mfss_status take_band(size_t rows, size_t width, mf_arena *arena, mf_band *band) {
    *band = (mf_band){rows, width, MF_TAKE(arena, uint32_t, rows),
                      MF_TAKE(arena, double, (rows * width))};
    return arena->failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

/* Linear interpolation. A load with the finer steps is averaged, so that it does not alias. */
static mfss_status interpolate(mf_shape load, mf_shape response, mf_arena *arena, mf_band *band) {
    bool timeless = load.steps == 1 || response.steps == 1;
    double pace = timeless ? 0 : fmin(response.dt / load.dt, (double)load.steps);
    double reach = fmax(pace, 1);
    MF_TRY(take_band(response.steps, mf_min((size_t)ceil(2 * reach), load.steps), arena, band));
    for (size_t i = 0; i < band->rows; i++) {
        double centre = (double)i * pace;
        double first = fmin(fmax(floor(centre - reach) + 1, 0), (double)(load.steps - band->width));
        double *weights = band->weights + i * band->width;
        double sum = 0;
        band->first[i] = (uint32_t)first;
        for (size_t k = 0; k < band->width; k++) {
            weights[k] = fmax(1 - fabs(first + (double)k - centre) / reach, 0);
            sum += weights[k];
        }
        for (size_t k = 0; sum > 1 && k < band->width; k++) {
            weights[k] /= sum;
        }
    }
    return MFSS_OK;
}

/* The least and the greatest start among the rows that make row i of the next level. */
static void source_starts(const mfss_wavelet *wavelet, const mf_band *fine, size_t i,
                          size_t starts[2]) {
    starts[0] = SIZE_MAX;
    starts[1] = 0;
    for (size_t k = 0; k < 2 * wavelet->order; k++) {
        size_t start = fine->first[mf_wavelet_source_row(wavelet, fine->rows, i, k)];
        starts[0] = mf_min(starts[0], start);
        starts[1] = mf_max(starts[1], start);
    }
}

static mfss_status coarsen(const mfss_wavelet *wavelet, const mf_band *fine, size_t load_steps,
                           bool from_rest, mf_arena *arena, mf_band *band) {
    size_t rows = mf_wavelet_rows(wavelet, fine->rows, 1);
    size_t taps = 2 * wavelet->order;
    size_t starts[2];
    size_t spread = 0;
    for (size_t i = 0; i < rows; i++) {
        source_starts(wavelet, fine, i, starts);
        spread = mf_max(spread, starts[1] - starts[0]);
    }
    MF_TRY(take_band(rows, fine->width + spread, arena, band));
    for (size_t i = 0; i < rows; i++) {
        source_starts(wavelet, fine, i, starts);
        band->first[i] = (uint32_t)mf_min(starts[0], load_steps - band->width);
        size_t before_start = 2 * i + 2 < taps ? taps - 2 * i - 2 : 0;
        for (size_t k = from_rest ? before_start : 0; k < taps; k++) {
            size_t row = mf_wavelet_source_row(wavelet, fine->rows, i, k);
            double *sum = band->weights + i * band->width + (fine->first[row] - band->first[i]);
            for (size_t j = 0; j < fine->width; j++) {
                sum[j] += M_SQRT1_2 * wavelet->filter[k] * fine->weights[row * fine->width + j];
            }
        }
    }
    return MFSS_OK;
}

mfss_status mf_load_band(const mfss_wavelet *wavelet, mf_shape load, mf_shape response,
                         size_t level, bool from_rest, mf_arena *arena, mf_band *band) {
    mf_arena scratch = {0};
    mfss_status status = interpolate(load, response, level ? &scratch : arena, band);
    for (size_t next = 1; next <= level && status == MFSS_OK; next++) {
        mf_band fine = *band;
        status =
            coarsen(wavelet, &fine, load.steps, from_rest, next < level ? &scratch : arena, band);
    }
    mf_arena_free(&scratch);
    return status;
}

mfss_status mf_grid_phases(const mfss_wavelet *wavelet, size_t level, mf_arena *arena,
                           float **phases) {
    size_t period = (size_t)1 << level;
    size_t steps = MF_GRID_TAPS * period;
    double impulse[2 * MF_GRID_TAPS] = {[MF_GRID_TAPS - 1] = 1};
    *phases = MF_TAKE(arena, float, steps);
    double *history = *phases ? mf_alloc(steps, sizeof *history) : NULL;
    if (!history) {
        return MFSS_ERROR_MEMORY;
    }
    mfss_status status = mf_change_level(wavelet, steps, 1, level, impulse, 0, history);
    for (size_t t = 0; t < steps; t++) {
        (*phases)[t % period * MF_GRID_TAPS + (MF_GRID_TAPS - 1 - t / period)] = (float)history[t];
    }
    mf_free(history);
    return status;
}
