#include "kernels/filter_bank.h"

#include "kernels/vector.h"

enum { VECTORS = 4, TILE = VECTORS * MF_DOUBLE_LANES };

MF_INLINE void filter_tile(const mf_bank *bank, const double *const inputs[2], size_t input_count,
                           size_t stride, size_t at, double *const outputs[2],
                           size_t output_count) {
    mf_doubles sums[2][VECTORS] = {0};
    for (size_t i = 0; i < input_count; i++) {
        for (size_t k = 0; k < bank->taps; k++) {
            for (size_t v = 0; v < VECTORS; v++) {
                mf_doubles x = mf_load_doubles(inputs[i] + at + k * stride + v * MF_DOUBLE_LANES);
                for (size_t o = 0; o < output_count; o++) {
                    sums[o][v] += bank->weights[o][i][k] * x;
                }
            }
        }
    }
    for (size_t o = 0; o < output_count; o++) {
        for (size_t v = 0; v < VECTORS; v++) {
            mf_store_doubles(outputs[o] + at + v * MF_DOUBLE_LANES, sums[o][v]);
        }
    }
}

MF_INLINE void filter_all(const mf_bank *bank, const double *const inputs[2], size_t input_count,
                          size_t stride, size_t count, double *const outputs[2],
                          size_t output_count) {
    if (count >= TILE) {
        for (size_t at = 0; at < count; at += TILE) {
            size_t start = at + TILE <= count ? at : count - TILE; /* the last tile overlaps */
            filter_tile(bank, inputs, input_count, stride, start, outputs, output_count);
        }
        return;
    }
    for (size_t o = 0; o < output_count; o++) {
        for (size_t at = 0; at < count; at++) {
            double sum = 0;
            for (size_t i = 0; i < input_count; i++) {
                for (size_t k = 0; k < bank->taps; k++) {
                    sum += bank->weights[o][i][k] * inputs[i][at + k * stride];
                }
            }
            outputs[o][at] = sum;
        }
    }
}

static void filter(const mf_bank *bank, const double *const inputs[2], size_t stride, size_t count,
                   double *const outputs[2]) {
    if (!inputs[1]) {
        filter_all(bank, inputs, 1, stride, count, outputs, 2);
    } else if (!outputs[1]) {
        filter_all(bank, inputs, 2, stride, count, outputs, 1);
    } else {
        filter_all(bank, inputs, 2, stride, count, outputs, 2);
    }
}

static void unzip(const double *pairs, size_t count, double *restrict even, double *restrict odd) {
    for (size_t i = 0; i < count; i++) {
        even[i] = pairs[2 * i];
        odd[i] = pairs[2 * i + 1];
    }
}

static void zip(const double *even, const double *odd, size_t count, double *restrict pairs) {
    for (size_t i = 0; i < count; i++) {
        pairs[2 * i] = even[i];
        pairs[2 * i + 1] = odd[i];
    }
}

const mf_bank_kernels MF_KERNEL(mf_filter_bank) = {filter, unzip, zip};
