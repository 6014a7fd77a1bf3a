/* The Gram matrix of an equation's terms. Arrays of floats have their runs abreast. */
#ifndef MF_KERNELS_GRAM_H
#define MF_KERNELS_GRAM_H

#include <stdint.h>

#include "core/cpu.h"
#include "kernels/abreast.h"

/* A block holds this many values of each column, and its columns are padded to a multiple of the
   second figure. They lie a cache line further apart, so as not to share the cache's sets. */
enum { MF_GRAM_DEPTH = 16 * MF_ABREAST, MF_GRAM_PADDING = 24, MF_GRAM_STRIDE = MF_GRAM_DEPTH + 8 };

/* In `limits`, a value counts as 0 unless its size is below its run's limit. */
typedef struct mf_gram_kernels {
    /* sums[k] = kept sums[k] + values[listed[k]] */
    void (*leak)(size_t count, const uint32_t *listed, const float *values, float kept,
                 float *sums);
    /* Writes MF_ABREAST values of each of a block's columns. */
    void (*put_values)(size_t columns, const float *values, const float *limits, double *block);
    /* Raises each peak to its value's size. */
    void (*raise_peaks)(size_t count, const float *values, const float *limits, float *peaks);
    /* Adds the products of the columns' first `depth` values to at least the upper triangle of
       `products`, [columns][columns]. The columns are padded, and the depth is whole rows. */
    void (*add_products)(size_t columns, size_t depth, const double *block, double *products);
} mf_gram_kernels;

MF_DECLARE_KERNELS(mf_gram_kernels, mf_gram_kernel);

#endif
