#include "surrogate/compact.h"

#include <math.h>

#include "core/random.h"
#include "pod/modes.h"
#include "pod/stored_arrays.h"
#include "surrogate/tuning.h"

/* Squares of values beyond this, or below its inverse, leave the range of a double. */
#define LARGEST_VALUE 1e100

enum { SKETCH_ROWS = 256 };

void mf_sizes_to_gains(size_t count, double *sizes) {
    double least = 1 / LARGEST_VALUE;
    for (size_t i = 0; i < count; i++) {
        least = fmax(least, 1e-12 * sizes[i]);
    }
    for (size_t i = 0; i < count; i++) {
        sizes[i] = 1 / fmax(sizes[i], least);
    }
}

/* Adds the rows, with random signs, into a few. Unlike a choice of rows, this misses no event. */
static void sketch_rows(size_t rows, size_t channels, const double *values, const double *gains,
                        double *sketch) {
    mf_random random = mf_random_start(0, MF_STREAM_SKETCH, 0);
    for (size_t t = 0; t < rows; t++) {
        double sign = mf_random_word(&random) % 2 ? 1 : -1;
        double *sum = sketch + t % SKETCH_ROWS * channels;
        for (size_t c = 0; c < channels; c++) {
            sum[c] += sign * gains[c] * values[t * channels + c];
        }
    }
}

static mfss_status factor(size_t rows, const double *values, const double *gains, mf_arena *scratch,
                          mf_arena *arena, mf_compact *compact) {
    size_t channels = compact->shape.channels;
    size_t count = mf_min(rows, SKETCH_ROWS);
    double *sketch = MF_TAKE(scratch, double, (count * channels));
    if (!sketch) {
        return MFSS_ERROR_MEMORY;
    }
    sketch_rows(rows, channels, values, gains, sketch);
    mf_modes modes;
    MF_TRY(mf_find_modes(count, channels, sketch,
                         (mf_truncation){1 - MF_SPACE_LOSS, MF_COMPACT_MAX_RANK}, scratch, &modes));
    size_t rank = compact->rank = modes.rank;
    double *amplitudes = MF_TAKE(scratch, double, (rows * rank));
    compact->shapes = MF_TAKE(arena, double, (rank * channels));
    compact->amplitudes = MF_TAKE(arena, float, (rows * rank));
    if (scratch->failed || arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t i = 0; i < rank * channels; i++) {
        compact->shapes[i] = modes.basis[i] / gains[i % channels];
        modes.basis[i] *= gains[i % channels];
    }
    mf_multiply_transposed(rows, channels, rank, values, modes.basis, amplitudes);
    double scale = pow(2, -0.5 * (double)compact->level);
    for (size_t i = 0; i < rows * rank; i++) {
        compact->amplitudes[i] = (float)(scale * amplitudes[i]);
    }
    return MFSS_OK;
}

/* Also takes each origin from its channel's mean. */
static mfss_status find_origin(const double *history, double *means, const double *deviations,
                               mf_arena *arena, mf_compact *compact) {
    for (size_t c = 0; c < compact->shape.channels; c++) {
        if (fabs(means[c]) > MF_OFFSET_IN_DEVIATIONS * deviations[c] &&
            fabs(history[c] - means[c]) <= MF_START_IN_DEVIATIONS * deviations[c] &&
            fabs(history[c]) > fabs(history[c] - means[c]) && fabs(history[c]) <= LARGEST_VALUE) {
            if (!compact->origin &&
                !(compact->origin = MF_TAKE(arena, double, compact->shape.channels))) {
                return MFSS_ERROR_MEMORY;
            }
            means[c] -= compact->origin[c] = history[c];
        }
    }
    return MFSS_OK;
}

/* `coarse` is NULL at level 0, and then becomes a copy of the history. */
static mfss_status remove_origin(const mf_compact *compact, size_t rows, const double *history,
                                 double **coarse) {
    size_t channels = compact->shape.channels;
    if (!*coarse && !(*coarse = mf_duplicate(history, rows * channels, sizeof *history))) {
        return MFSS_ERROR_MEMORY;
    }
    double gain = pow(2, 0.5 * (double)compact->level);
    for (size_t i = 0; i < rows * channels; i++) {
        (*coarse)[i] -= gain * compact->origin[i % channels];
    }
    return MFSS_OK;
}

static mfss_status compress(const mfss_wavelet *wavelet, const double *history, size_t deepest,
                            bool centred, mf_arena *scratch, mf_arena *arena, mf_compact *compact) {
    size_t steps = compact->shape.steps;
    size_t channels = compact->shape.channels;
    double *whole = MF_TAKE(scratch, double, channels);
    double *moving = MF_TAKE(scratch, double, channels);
    if (scratch->failed) {
        return MFSS_ERROR_MEMORY;
    }
    mf_channel_moments(steps, channels, history, whole, moving);
    MF_TRY(centred ? find_origin(history, whole, moving, arena, compact) : MFSS_OK);
    for (size_t c = 0; c < channels; c++) {
        /* A channel that does not move is only rounding error beside its origin. */
        whole[c] =
            fmax(hypot(whole[c], moving[c]), 1e-9 * fabs(mf_compact_shift(compact, NULL, c)));
        moving[c] = fmax(moving[c], 1e-6 * whole[c]);
        if (!(whole[c] <= LARGEST_VALUE)) {
            return mf_fail(MFSS_ERROR_NUMERICAL,
                           "channel %zu has values of about %g; a surrogate takes up to %g", c,
                           whole[c], LARGEST_VALUE);
        }
    }
    mf_sizes_to_gains(channels, whole);
    mf_sizes_to_gains(channels, moving);
    double *coarse = NULL;
    MF_TRY(mf_wavelet_descend_within(
        wavelet, steps, channels, history, moving, MF_TIME_LOSS * (double)(steps * channels),
        mf_min(deepest, mf_wavelet_deepest_level(wavelet, steps)), &compact->level, &coarse));
    size_t rows = mf_wavelet_rows(wavelet, steps, compact->level);
    mfss_status status = compact->origin ? remove_origin(compact, rows, history, &coarse) : MFSS_OK;
    if (status == MFSS_OK) {
        status = factor(rows, coarse ? coarse : history, whole, scratch, arena, compact);
    }
    mf_free(coarse);
    return status;
}

mfss_status mf_compact_make(const mfss_wavelet *wavelet, mf_shape shape, const double *history,
                            size_t deepest, bool centred, mf_arena *arena, mf_compact *compact) {
    *compact = (mf_compact){.shape = shape};
    mf_arena scratch = {0};
    mfss_status status = compress(wavelet, history, deepest, centred, &scratch, arena, compact);
    mf_arena_free(&scratch);
    return status;
}

static size_t amplitude_count(const mf_compact *compact, const mfss_wavelet *wavelet) {
    return mf_wavelet_rows(wavelet, compact->shape.steps, compact->level) * compact->rank;
}

void mf_compact_encode(const mf_compact *compact, const mfss_wavelet *wavelet, mf_writer *writer) {
    mf_put_u64(writer, compact->level + (compact->origin ? MF_SHIFT_FOLLOWS : 0));
    mf_put_doubles(writer, compact->origin, compact->origin ? compact->shape.channels : 0);
    mf_put_u64(writer, compact->rank);
    mf_put(writer, compact->shapes, compact->rank * compact->shape.channels, sizeof(double));
    mf_put(writer, compact->amplitudes, amplitude_count(compact, wavelet), sizeof(float));
}

void mf_compact_decode(const mfss_wavelet *wavelet, mf_shape shape, mf_reader *reader,
                       mf_arena *arena, mf_compact *compact) {
    compact->shape = shape;
    size_t level =
        mf_get_count(reader, "wavelet level", 0, MF_SHIFT_FOLLOWS + MF_SURROGATE_MAX_LEVEL);
    bool sound =
        mf_expect(reader, level % MF_SHIFT_FOLLOWS <= MF_SURROGATE_MAX_LEVEL, "wavelet level");
    compact->level = sound ? level % MF_SHIFT_FOLLOWS : 0;
    compact->origin =
        level >= MF_SHIFT_FOLLOWS ? mf_get_finite_doubles(reader, arena, shape.channels) : NULL;
    compact->rank = mf_get_count(reader, "rank", 0, MF_COMPACT_MAX_RANK);
    compact->shapes = mf_get_finite_doubles(reader, arena, compact->rank * shape.channels);
    compact->amplitudes = mf_get_finite_floats(reader, arena, amplitude_count(compact, wavelet));
}

mfss_status mf_change_level(const mfss_wavelet *wavelet, size_t steps, size_t channels, size_t from,
                            const double *source, size_t to, double *target) {
    if (channels == 0) {
        return MFSS_OK;
    }
    MF_TRY(from <= to
               ? mf_wavelet_descend(wavelet, steps, channels, from, source, to, target, NULL)
               : mf_wavelet_ascend(wavelet, steps, channels, from, source, NULL, to, target));
    double scale = pow(2, 0.5 * ((double)from - (double)to));
    size_t length = mf_wavelet_rows(wavelet, steps, to) * channels;
    for (size_t i = 0; i < length; i++) {
        target[i] *= scale;
    }
    return MFSS_OK;
}

mfss_status mf_compact_amplitudes(const mf_compact *compact, const mfss_wavelet *wavelet,
                                  size_t level, mf_arena *arena, double **amplitudes) {
    size_t steps = compact->shape.steps;
    size_t count = amplitude_count(compact, wavelet);
    double *stored = *amplitudes = MF_TAKE(arena, double, count);
    if (level != compact->level) {
        *amplitudes =
            MF_TAKE(arena, double, (mf_wavelet_rows(wavelet, steps, level) * compact->rank));
    }
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t i = 0; i < count; i++) {
        stored[i] = compact->amplitudes[i];
    }
    return level == compact->level ? MFSS_OK
                                   : mf_change_level(wavelet, steps, compact->rank, compact->level,
                                                     stored, level, *amplitudes);
}

mfss_status mf_compact_project(const mf_compact *compact, const mfss_wavelet *wavelet, size_t level,
                               size_t count, const double *weights, const double *offset,
                               double *projection) {
    size_t steps = compact->shape.steps;
    size_t rows = mf_wavelet_rows(wavelet, steps, compact->level);
    mf_arena scratch = {0};
    double *shares = MF_TAKE(&scratch, double, (compact->rank * count));
    double *combined = MF_TAKE(&scratch, double, (rows * count));
    double *amplitudes = NULL;
    mfss_status status =
        mf_compact_amplitudes(compact, wavelet, compact->level, &scratch, &amplitudes);
    if (status == MFSS_OK) {
        mf_multiply_transposed(compact->rank, compact->shape.channels, count, compact->shapes,
                               weights, shares);
        mf_multiply(rows, compact->rank, count, amplitudes, shares, combined);
        for (size_t n = 0; (compact->origin || offset) && n < count; n++) {
            double shift = 0;
            for (size_t c = 0; c < compact->shape.channels; c++) {
                shift +=
                    weights[n * compact->shape.channels + c] * mf_compact_shift(compact, offset, c);
            }
            for (size_t t = 0; t < rows; t++) {
                combined[t * count + n] += shift;
            }
        }
        status =
            mf_change_level(wavelet, steps, count, compact->level, combined, level, projection);
    }
    mf_arena_free(&scratch);
    return status;
}
