/* Many values at once, to and from the standard normal distribution. */
#ifndef MF_KERNELS_NORMALS_H
#define MF_KERNELS_NORMALS_H

#include <stddef.h>

#include "core/cpu.h"

typedef struct mf_normal_kernels {
    /* Replaces each probability by its quantile. */
    void (*quantiles)(double *values, size_t count);
    /* Replaces each normal by low + width times the chance of falling below it. That chance is
       good to 2e-15 absolutely, so its far lower tail has few digits, but it is never 0. */
    void (*to_uniforms)(double *values, size_t count, double low, double width);
} mf_normal_kernels;

MF_DECLARE_KERNELS(mf_normal_kernels, mf_normal_kernel);

#endif
