#include "kernels/normals.h"

#include <math.h>
#include <stdint.h>

#include "core/normal.h"
#include "kernels/vector.h"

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

/* Twice the tail beyond x is the eighth power of a ratio of polynomials, which spares an
   exponential. They are a minimax fit of the absolute error up to the reach, good to 2e-17. */
static const double TAIL_REACH = 8.5;
static const double TAIL_NUMERATOR[] = {
    1.6647429820376143e-07, -5.669029746971161e-06, 6.058315707651814e-05,
    -0.0001243881832123691, -0.0003772143823977035, -0.012028612312006571,
    0.04795668992278819,    0.22091251054010494,    1};
static const double TAIL_DENOMINATOR[] = {3.6182995658745245e-09,
                                          -2.2623443288100604e-08,
                                          7.320578355616377e-07,
                                          -9.55632409635905e-07,
                                          6.0252058810567586e-05,
                                          0.00012780773868277087,
                                          0.003335135416611447,
                                          0.011318584247647704,
                                          0.1147518528484292,
                                          0.3206480806404625,
                                          1};

/* The highest power comes first. */
MF_INLINE mf_doubles polynomial(const double *terms, size_t count, mf_doubles x) {
    mf_doubles sum = terms[0] - (mf_doubles){0};
#pragma GCC unroll 16
    for (size_t i = 1; i < count; i++) {
        sum = sum * x + terms[i];
    }
    return sum;
}
#define POLYNOMIAL(terms, x) polynomial(terms, sizeof(terms) / sizeof *(terms), x)

MF_INLINE mf_doubles choose(mf_longs mask, mf_doubles yes, mf_doubles no) {
    return (mf_doubles)((mask & (mf_longs)yes) | (~mask & (mf_longs)no));
}

MF_INLINE mf_doubles chance_below(mf_doubles normal) {
    mf_doubles size = (mf_doubles)((mf_longs)normal & INT64_MAX);
    size = choose(size < TAIL_REACH, size, TAIL_REACH - (mf_doubles){0});
    mf_doubles root = POLYNOMIAL(TAIL_NUMERATOR, size) / POLYNOMIAL(TAIL_DENOMINATOR, size);
    root *= root;
    root *= root;
    mf_doubles tail = 0.5 * root * root;
    return choose(normal < 0, tail, 1 - tail);
}

static void to_uniforms(double *values, size_t count, double low, double width) {
    size_t whole = count - count % MF_DOUBLE_LANES;
    for (size_t i = 0; i < whole; i += MF_DOUBLE_LANES) {
        mf_store_doubles(values + i, low + width * chance_below(mf_load_doubles(values + i)));
    }
    mf_doubles rest = {0};
    memcpy(&rest, values + whole, (count - whole) * sizeof *values);
    rest = low + width * chance_below(rest);
    memcpy(values + whole, &rest, (count - whole) * sizeof *values);
}

const mf_normal_kernels MF_KERNEL(mf_normal_kernel) = {quantiles, to_uniforms};
