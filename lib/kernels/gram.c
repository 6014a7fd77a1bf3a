#include "kernels/gram.h"

#include "kernels/vector.h"

static void leak(size_t count, const uint32_t *listed, const float *values, float kept,
                 float *sums) {
    for (size_t k = 0; k < count; k++) {
        for (size_t lane = 0; lane < MF_ABREAST; lane += MF_LANES) {
            mf_floats value = mf_get_row(values + lane, listed[k]);
            mf_put_row(sums + lane, k, kept * mf_get_row(sums + lane, k) + value);
        }
    }
}

MF_INLINE mf_floats within_limit(const float *values, const float *limits, size_t row) {
    mf_floats value = mf_get_row(values, row);
    return (mf_floats)((mf_magnitude(value) < mf_load_floats(limits)) & (mf_ints)value);
}

static void put_values(size_t columns, const float *values, const float *limits, double *block) {
    for (size_t k = 0; k < columns; k++, block += MF_GRAM_STRIDE) {
        for (size_t lane = 0; lane < MF_ABREAST; lane += MF_LANES) {
            mf_floats value = within_limit(values + lane, limits + lane, k);
            for (size_t i = 0; i < MF_LANES; i++) {
                block[lane + i] = value[i];
            }
        }
    }
}

static void raise_peaks(size_t count, const float *values, const float *limits, float *peaks) {
    for (size_t k = 0; k < count; k++) {
        for (size_t lane = 0; lane < MF_ABREAST; lane += MF_LANES) {
            mf_floats size = mf_magnitude(within_limit(values + lane, limits + lane, k));
            mf_put_row(peaks + lane, k, mf_greater(size, mf_get_row(peaks + lane, k)));
        }
    }
}

/* A tile's sums fill the registers. */
enum { TILE_ROWS = 3, TILE_COLUMNS = MF_DOUBLE_LANES };
_Static_assert(MF_GRAM_PADDING % (TILE_ROWS * TILE_COLUMNS) == 0, "tiles must fill the matrix");

#if MF_DOUBLE_LANES == 8
#define ALTERNATE(n) n, (n) + 2, (n) + 4, (n) + 6, (n) + 8, (n) + 10, (n) + 12, (n) + 14
#elif MF_DOUBLE_LANES == 4
#define ALTERNATE(n) n, (n) + 2, (n) + 4, (n) + 6
#else
#define ALTERNATE(n) n, (n) + 2
#endif

/* Lane i of the result is the sum of the lanes of vector i. */
MF_INLINE mf_doubles sum_each(mf_doubles vectors[MF_DOUBLE_LANES]) {
#pragma GCC unroll 3
    for (size_t count = MF_DOUBLE_LANES / 2; count > 0; count /= 2) {
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i++) {
            mf_doubles left = vectors[2 * i], right = vectors[2 * i + 1];
            vectors[i] =
                MF_SHUFFLE(left, right, ALTERNATE(0)) + MF_SHUFFLE(left, right, ALTERNATE(1));
        }
    }
    return vectors[0];
}

MF_INLINE void add_tile(size_t depth, const double *left, const double *right, size_t stride,
                        double *products) {
    mf_doubles sums[TILE_ROWS][TILE_COLUMNS];
#pragma GCC unroll 24
    for (size_t n = 0; n < (size_t)TILE_ROWS * TILE_COLUMNS; n++) {
        sums[n / TILE_COLUMNS][n % TILE_COLUMNS] = (mf_doubles){0};
    }
    for (size_t at = 0; at < depth; at += MF_DOUBLE_LANES) {
#pragma GCC unroll 8
        for (size_t j = 0; j < TILE_COLUMNS; j++) {
            mf_doubles factor = mf_load_doubles(right + j * MF_GRAM_STRIDE + at);
            MF_KEEP_IN_REGISTER(factor);
#pragma GCC unroll 3
            for (size_t i = 0; i < TILE_ROWS; i++) {
                sums[i][j] += mf_load_doubles(left + i * MF_GRAM_STRIDE + at) * factor;
            }
        }
    }
#pragma GCC unroll 3
    for (size_t i = 0; i < TILE_ROWS; i++, products += stride) {
        mf_store_doubles(products, mf_load_doubles(products) + sum_each(sums[i]));
    }
}

static void add_products(size_t columns, size_t depth, const double *block, double *products) {
    for (size_t j = 0; j < columns; j += TILE_COLUMNS) {
        for (size_t i = 0; i < j + TILE_COLUMNS; i += TILE_ROWS) {
            add_tile(depth, block + i * MF_GRAM_STRIDE, block + j * MF_GRAM_STRIDE, columns,
                     products + i * columns + j);
        }
    }
}

const mf_gram_kernels MF_KERNEL(mf_gram_kernel) = {leak, put_values, raise_peaks, add_products};
