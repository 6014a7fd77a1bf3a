#include "kernels/normals.h"

#include <math.h>

#include "core/normal.h"

/* Every value takes the central formula, and the few in the tails are then done again: no branch
   depends on a value. */
static void quantiles(double *values, size_t count) {
    enum { BLOCK = 256 };
    for (size_t done = 0; done < count; done += BLOCK, values += BLOCK) {
        size_t size = count - done < BLOCK ? count - done : BLOCK, tails = 0;
        unsigned char positions[BLOCK];
        double probabilities[BLOCK];
        for (size_t i = 0; i < size; i++) {
            positions[tails] = (unsigned char)i;
            probabilities[tails] = values[i];
            tails += fabs(values[i] - 0.5) > MF_NORMAL_CENTRE_REACH;
        }
        for (size_t i = 0; i < size; i++) {
            values[i] = mf_central_quantile(values[i] - 0.5);
        }
        for (size_t t = 0; t < tails; t++) {
            /* NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): each was written to be counted */
            values[positions[t]] = mf_normal_quantile(probabilities[t]);
        }
    }
}

const mf_normal_kernels MF_KERNEL(mf_normal_kernel) = {quantiles};
