#include "kernels/philox.h"

static void uniforms(uint64_t seed, mf_stream stream, uint64_t item, double *values, size_t count) {
    mf_random random = mf_random_start(seed, stream, item);
    for (size_t i = 0; i < count; i++) {
        values[i] = mf_random_uniform(&random);
    }
}

const mf_philox_kernels MF_KERNEL(mf_philox_kernel) = {uniforms};
