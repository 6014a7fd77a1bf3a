/* The surrogate's kernels take MF_ABREAST samples at once, one in each lane. The samples are the
   fastest index of every array, whatever the width of the processor's vectors. */
#ifndef MF_KERNELS_ABREAST_H
#define MF_KERNELS_ABREAST_H

#include <stddef.h>

enum { MF_ABREAST = 16 };

/* `place` points to the sample's lane of the first row. */
static inline void mf_interleave(size_t length, const float *sample, float *place) {
    for (size_t i = 0; i < length; i++) {
        place[i * MF_ABREAST] = sample[i];
    }
}

static inline void mf_deinterleave(size_t length, const float *place, float *sample) {
    for (size_t i = 0; i < length; i++) {
        sample[i] = place[i * MF_ABREAST];
    }
}

#endif
