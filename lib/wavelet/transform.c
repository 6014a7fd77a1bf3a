#include "wavelet/transform.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A level is done a block of rows at a time, so that its even and odd rows stay in the cache. */
typedef struct workspace {
    const mfss_wavelet *wavelet;
    const mf_bank_kernels *kernels;
    size_t channels, block_rows;
    double *even, *odd, *spare;
} workspace;

static mfss_status open_workspace(const mfss_wavelet *wavelet, size_t channels, workspace *work) {
    size_t block_rows = mf_max(16, 512 / channels);
    size_t size = (block_rows + wavelet->order) * channels;
    double *memory = mf_alloc_raw(3 * size, sizeof(double));
    if (!memory) {
        return MFSS_ERROR_MEMORY;
    }
    *work = (workspace){wavelet,          MF_ACTIVE_KERNELS(mf_filter_bank),
                        channels,         block_rows,
                        memory,           memory + size,
                        memory + 2 * size};
    return MFSS_OK;
}

size_t mf_wavelet_rows(const mfss_wavelet *wavelet, size_t steps, size_t level) {
    for (size_t i = 0; i < level; i++) {
        steps = (steps + 2 * wavelet->order - 1) / 2;
    }
    return steps;
}

size_t mf_wavelet_total_rows(const mfss_wavelet *wavelet, size_t steps, size_t level) {
    size_t total = mf_wavelet_rows(wavelet, steps, level);
    for (size_t i = 1; i <= level; i++) {
        total += mf_wavelet_rows(wavelet, steps, i);
    }
    return total;
}

size_t mf_wavelet_deepest_level(const mfss_wavelet *wavelet, size_t steps) {
    size_t level = 0;
    while ((2 * wavelet->order - 1) << (level + 1) <= steps) {
        level++;
    }
    return level;
}

size_t mf_wavelet_source_row(const mfss_wavelet *wavelet, size_t rows, size_t i, size_t k) {
    ptrdiff_t row = (ptrdiff_t)(2 * i + k + 2) - (ptrdiff_t)(2 * wavelet->order);
    while (row < 0 || row >= (ptrdiff_t)rows) {
        row = row < 0 ? -1 - row : 2 * (ptrdiff_t)rows - 1 - row;
    }
    return (size_t)row;
}

/* Rows first to first + count - 1 of the next level. `details` may be NULL. */
static void split_block(const workspace *work, const double *source, size_t rows, size_t first,
                        size_t count, double *approximation, double *details) {
    const mfss_wavelet *wavelet = work->wavelet;
    size_t channels = work->channels;
    size_t reach = wavelet->order - 1;
    if (channels == 1 && first >= reach && 2 * (first + count) <= rows) {
        work->kernels->unzip(source + 2 * (first - reach), count + reach, work->even, work->odd);
    } else {
        for (size_t k = 0; k < 2 * (count + reach); k++) {
            const double *row = source + mf_wavelet_source_row(wavelet, rows, first, k) * channels;
            double *copy = (k % 2 ? work->odd : work->even) + k / 2 * channels;
            for (size_t c = 0; c < channels; c++) {
                copy[c] = row[c];
            }
        }
    }
    work->kernels->filter(&wavelet->analysis, (const double *[]){work->even, work->odd}, channels,
                          count * channels, (double *[]){approximation, details});
}

static void split(const workspace *work, const double *source, size_t rows, double *approximation,
                  double *details) {
    size_t next_rows = mf_wavelet_rows(work->wavelet, rows, 1);
    for (size_t first = 0; first < next_rows; first += work->block_rows) {
        size_t at = first * work->channels;
        split_block(work, source, rows, first, mf_min(work->block_rows, next_rows - first),
                    approximation + at, details ? details + at : NULL);
    }
}

/* The inverse of split; `rows` are the target's. */
static void merge(const workspace *work, const double *approximation, const double *details,
                  size_t rows, double *target) {
    size_t channels = work->channels;
    for (size_t first = 0; 2 * first < rows; first += work->block_rows) {
        size_t made = mf_min(2 * work->block_rows, rows - 2 * first);
        size_t at = first * channels;
        work->kernels->filter(&work->wavelet->synthesis,
                              (const double *[]){approximation + at, details ? details + at : NULL},
                              channels, mf_ceil_div(made, 2) * channels,
                              (double *[]){work->even, work->odd});
        size_t zipped = channels == 1 ? made / 2 : 0;
        work->kernels->zip(work->even, work->odd, zipped, target + 2 * at);
        for (size_t k = 2 * zipped; k < made; k++) {
            memcpy(target + 2 * at + k * channels,
                   (k % 2 ? work->odd : work->even) + k / 2 * channels, channels * sizeof(double));
        }
    }
}

/* Room for the approximations strictly between two levels, by the level's parity. */
typedef struct stages {
    workspace work;
    double *memory, *between[2];
} stages;

static mfss_status open_stages(const mfss_wavelet *wavelet, size_t steps, size_t channels,
                               size_t fine, size_t coarse, stages *all) {
    size_t rows[2] = {0, 0};
    for (size_t level = fine + 1; level < coarse; level++) {
        rows[level % 2] = mf_max(rows[level % 2], mf_wavelet_rows(wavelet, steps, level));
    }
    MF_TRY(open_workspace(wavelet, channels, &all->work));
    all->memory = mf_alloc_raw((rows[0] + rows[1]) * channels + 1, sizeof(double));
    if (!all->memory) {
        mf_free(all->work.even);
        return MFSS_ERROR_MEMORY;
    }
    all->between[0] = all->memory;
    all->between[1] = all->memory + rows[0] * channels;
    return MFSS_OK;
}

static void close_stages(stages *all) {
    mf_free(all->work.even);
    mf_free(all->memory);
}

/* Where a level's details start, when those of `deepest` come first. */
static size_t detail_row(const mfss_wavelet *wavelet, size_t steps, size_t deepest, size_t level) {
    size_t row = 0;
    for (size_t deeper = level + 1; deeper <= deepest; deeper++) {
        row += mf_wavelet_rows(wavelet, steps, deeper);
    }
    return row;
}

mfss_status mf_wavelet_descend(const mfss_wavelet *wavelet, size_t steps, size_t channels,
                               size_t from, const double *source, size_t to, double *target,
                               double *details) {
    if (from == to) {
        memcpy(target, source, mf_wavelet_rows(wavelet, steps, to) * channels * sizeof(double));
        return MFSS_OK;
    }
    stages all;
    MF_TRY(open_stages(wavelet, steps, channels, from, to, &all));
    for (size_t level = from + 1; level <= to; level++) {
        double *next = level == to ? target : all.between[level % 2];
        split(&all.work, source, mf_wavelet_rows(wavelet, steps, level - 1), next,
              details ? details + detail_row(wavelet, steps, to, level) * channels : NULL);
        source = next;
    }
    close_stages(&all);
    return MFSS_OK;
}

mfss_status mf_wavelet_ascend(const mfss_wavelet *wavelet, size_t steps, size_t channels,
                              size_t from, const double *source, const double *details, size_t to,
                              double *target) {
    if (from == to) {
        return mf_wavelet_descend(wavelet, steps, channels, from, source, to, target, NULL);
    }
    stages all;
    MF_TRY(open_stages(wavelet, steps, channels, to, from, &all));
    for (size_t level = from; level > to; level--) {
        double *next = level - 1 == to ? target : all.between[(level - 1) % 2];
        merge(&all.work, source,
              details ? details + detail_row(wavelet, steps, from, level) * channels : NULL,
              mf_wavelet_rows(wavelet, steps, level - 1), next);
        source = next;
    }
    close_stages(&all);
    return MFSS_OK;
}

/* Splits, and takes the details' energy from the allowance; gives up once that is spent. */
static double split_within(const workspace *work, const double *source, size_t rows,
                           const double *gains, double allowance, double *approximation) {
    size_t channels = work->channels;
    size_t next_rows = mf_wavelet_rows(work->wavelet, rows, 1);
    for (size_t first = 0; first < next_rows && allowance >= 0; first += work->block_rows) {
        size_t count = mf_min(work->block_rows, next_rows - first);
        split_block(work, source, rows, first, count, approximation + first * channels,
                    work->spare);
        for (size_t i = 0; i < count; i++) {
            double energy = 0;
            for (size_t c = 0; c < channels; c++) {
                double detail = gains[c] * work->spare[i * channels + c];
                energy += detail * detail;
            }
            allowance -= energy;
        }
    }
    return allowance;
}

mfss_status mf_wavelet_descend_within(const mfss_wavelet *wavelet, size_t steps, size_t channels,
                                      const double *history, const double *gains, double allowance,
                                      size_t deepest, size_t *level, double **approximation) {
    workspace work;
    MF_TRY(open_workspace(wavelet, channels, &work));
    mfss_status status = MFSS_OK;
    double *kept = NULL;
    for (*level = 0; *level < deepest; ++*level) {
        size_t rows = mf_wavelet_rows(wavelet, steps, *level);
        double *next = mf_alloc_raw(mf_wavelet_rows(wavelet, rows, 1) * channels, sizeof(double));
        if (!next) {
            status = MFSS_ERROR_MEMORY;
            mf_free(kept);
            kept = NULL;
            break;
        }
        allowance = split_within(&work, kept ? kept : history, rows, gains, allowance, next);
        if (!(allowance >= 0)) {
            mf_free(next);
            break;
        }
        mf_free(kept);
        kept = next;
    }
    mf_free(work.even);
    *approximation = kept;
    return status;
}

enum { MOMENT_CHANNELS = 64 };

static void some_moments(size_t steps, size_t stride, size_t count, const double *history,
                         double *means, double *deviations) {
    double largest[MOMENT_CHANNELS] = {0};
    double sums[MOMENT_CHANNELS] = {0};
    double squares[MOMENT_CHANNELS] = {0};
    double gains[MOMENT_CHANNELS];
    double share = 1 / (double)steps;
    for (size_t t = 0; t < steps; t++) {
        for (size_t c = 0; c < count; c++) {
            double value = history[t * stride + c];
            sums[c] += share * value;
            largest[c] = fabs(value) > largest[c] ? fabs(value) : largest[c];
        }
    }
    for (size_t c = 0; c < count; c++) {
        gains[c] = 1 / fmax(largest[c], DBL_MIN);
    }
    for (size_t t = 0; t < steps; t++) {
        for (size_t c = 0; c < count; c++) {
            double offset = gains[c] * history[t * stride + c] - gains[c] * sums[c];
            squares[c] += offset * offset;
        }
    }
    for (size_t c = 0; c < count; c++) {
        means[c] = sums[c];
        deviations[c] = sqrt(squares[c] * share) * largest[c];
    }
}

void mf_channel_moments(size_t steps, size_t channels, const double *history, double *means,
                        double *deviations) {
    for (size_t c = 0; c < channels; c += MOMENT_CHANNELS) {
        some_moments(steps, channels, mf_min(MOMENT_CHANNELS, channels - c), history + c, means + c,
                     deviations + c);
    }
}
