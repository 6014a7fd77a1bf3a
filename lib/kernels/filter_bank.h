/* One level of a wavelet transform, either way, in polyphase form. */
#ifndef MF_KERNELS_FILTER_BANK_H
#define MF_KERNELS_FILTER_BANK_H

#include <stddef.h>

#include "core/cpu.h"

enum { MF_BANK_MAX_TAPS = 20 };

typedef struct mf_bank {
    size_t taps;
    double weights[2][2][MF_BANK_MAX_TAPS]; /* [output][input][tap] */
} mf_bank;

typedef struct mf_bank_kernels {
    /* outputs[o][n] = sum over i and k of weights[o][i][k] inputs[i][n + k stride], for n < count.
       Either inputs[1] or outputs[1] may be NULL, and is then left out. */
    void (*filter)(const mf_bank *bank, const double *const inputs[2], size_t stride, size_t count,
                   double *const outputs[2]);
    /* Between 2 count alternating values and their two halves. */
    void (*unzip)(const double *pairs, size_t count, double *restrict even, double *restrict odd);
    void (*zip)(const double *even, const double *odd, size_t count, double *restrict pairs);
} mf_bank_kernels;

MF_DECLARE_KERNELS(mf_bank_kernels, mf_filter_bank);

#endif
