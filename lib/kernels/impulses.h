/* White noise through a filter that changes in time: each impulse rings on with its own pole. */
#ifndef MF_KERNELS_IMPULSES_H
#define MF_KERNELS_IMPULSES_H

#include <stddef.h>

#include "core/cpu.h"

enum { MF_IMPULSES = 32 };

/* Impulse i gives the imaginary part of gain[i] pole[i]^lag, for `lags` steps. */
typedef struct mf_impulses {
    double gain[MF_IMPULSES], real[MF_IMPULSES], imaginary[MF_IMPULSES];
    size_t lags;
} mf_impulses;

typedef struct mf_impulse_kernels {
    /* Adds each one's response times its noise to `sums`, and its square to `squares`, from the
       first impulse's step on. Both have room for MF_IMPULSES + lags. */
    void (*ring)(const mf_impulses *impulses, const double noise[MF_IMPULSES], double *sums,
                 double *squares);
} mf_impulse_kernels;

MF_DECLARE_KERNELS(mf_impulse_kernels, mf_impulse_kernel);

#endif
