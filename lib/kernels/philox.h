/* Many uniform numbers at once. */
#ifndef MF_KERNELS_PHILOX_H
#define MF_KERNELS_PHILOX_H

#include "core/cpu.h"
#include "core/random.h"

typedef struct mf_philox_kernels {
    /* The first `count` values of mf_random_uniform from mf_random_start(seed, stream, item), for
       `items` items from `first` on, [items][count]. */
    void (*uniforms)(uint64_t seed, mf_stream stream, uint64_t first, size_t items, double *values,
                     size_t count);
} mf_philox_kernels;

MF_DECLARE_KERNELS(mf_philox_kernels, mf_philox_kernel);

#endif
