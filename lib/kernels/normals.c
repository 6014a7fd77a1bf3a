#include "kernels/normals.h"

#include <math.h>
#include <stdint.h>

#include "core/normal.h"

enum { WORD = 64, BLOCK = 8 * WORD };

/* A mask is found in vectors; a list made value by value would wait on each store's address. */
static size_t find_tails(const double *values, size_t count, uint16_t *positions) {
    size_t tails = 0;
    for (size_t first = 0; first < count; first += WORD) {
        uint64_t mask = 0, size = count - first < WORD ? count - first : WORD;
        for (uint64_t i = 0; i < size; i++) {
            mask |= (uint64_t)(fabs(values[first + i] - 0.5) > MF_NORMAL_CENTRE_REACH) << i;
        }
        for (; mask; mask &= mask - 1) {
            positions[tails++] = (uint16_t)(first + (size_t)__builtin_ctzll(mask));
        }
    }
    return tails;
}

/* Every value takes the central formula, and the few in the tails are then replaced. */
static void block_quantiles(double *values, size_t count) {
    uint16_t positions[BLOCK];
    double probabilities[BLOCK], logarithms[BLOCK], found[BLOCK];
    size_t tails = find_tails(values, count, positions);
    for (size_t t = 0; t < tails; t++) {
        double below = probabilities[t] = values[positions[t]], above = 1 - below;
        logarithms[t] = -log(below < above ? below : above);
    }
    for (size_t t = 0; t < tails; t++) {
        found[t] = copysign(mf_tail_quantile(sqrt(logarithms[t])), probabilities[t] - 0.5);
    }
    for (size_t i = 0; i < count; i++) {
        values[i] = mf_central_quantile(values[i] - 0.5);
    }
    for (size_t t = 0; t < tails; t++) {
        bool far = logarithms[t] > MF_NORMAL_TAIL_REACH * MF_NORMAL_TAIL_REACH;
        values[positions[t]] = far ? mf_normal_quantile(probabilities[t]) : found[t];
    }
}

static void quantiles(double *values, size_t count) {
    for (size_t done = 0; done < count; done += BLOCK) {
        block_quantiles(values + done, count - done < BLOCK ? count - done : BLOCK);
    }
}

const mf_normal_kernels MF_KERNEL(mf_normal_kernel) = {quantiles};
