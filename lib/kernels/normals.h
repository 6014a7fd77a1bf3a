/* Many normal quantiles at once. */
#ifndef MF_KERNELS_NORMALS_H
#define MF_KERNELS_NORMALS_H

#include <stddef.h>

#include "core/cpu.h"

typedef struct mf_normal_kernels {
    /* Replaces each probability by its quantile. */
    void (*quantiles)(double *values, size_t count);
} mf_normal_kernels;

MF_DECLARE_KERNELS(mf_normal_kernels, mf_normal_kernel);

#endif
