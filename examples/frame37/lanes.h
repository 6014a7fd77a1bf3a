/* Arithmetic on eight floats at once, in the compiler's own vector types. */
#ifndef FRAME37_LANES_H
#define FRAME37_LANES_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#if defined(__AVX2__)
#include <immintrin.h>
#endif

#define LANES_INLINE static inline __attribute__((always_inline))

enum { LANES = 8 };

typedef float lanes __attribute__((vector_size(4 * LANES), aligned(4 * LANES)));
/* What a comparison gives: all bits set where it holds. */
typedef int32_t lane_mask __attribute__((vector_size(4 * LANES), aligned(4 * LANES)));
typedef uint32_t lane_bits __attribute__((vector_size(4 * LANES), aligned(4 * LANES)));

LANES_INLINE lanes lanes_of(float value) {
    return value - (lanes){0};
}

LANES_INLINE lanes lanes_abs(lanes x) {
    return (lanes)((lane_mask)x & INT32_MAX);
}

/* Plus or minus 1. */
LANES_INLINE lanes lanes_sign(lanes x) {
    return (lanes)(((lane_mask)x & INT32_MIN) | (lane_mask)lanes_of(1));
}

#if defined(__AVX2__)
LANES_INLINE lanes lanes_choose(lane_mask where, lanes yes, lanes no) {
    return _mm256_blendv_ps(no, yes, (__m256)where);
}

LANES_INLINE lanes lanes_max(lanes a, lanes b) {
    return _mm256_max_ps(a, b);
}

LANES_INLINE lanes lanes_sqrt(lanes x) {
    return _mm256_sqrt_ps(x);
}

LANES_INLINE bool lanes_any(lane_mask where) {
    return _mm256_movemask_ps((__m256)where) != 0;
}
#else
LANES_INLINE lanes lanes_choose(lane_mask where, lanes yes, lanes no) {
    return (lanes)((where & (lane_mask)yes) | (~where & (lane_mask)no));
}

/* By the sign of the difference, as GCC compares over-wide vectors one lane at a time. */
LANES_INLINE lanes lanes_max(lanes a, lanes b) {
    return lanes_choose((lane_mask)(a - b) >> 31, b, a);
}

LANES_INLINE lanes lanes_sqrt(lanes x) {
    for (int i = 0; i < LANES; i++) {
        x[i] = sqrtf(x[i]);
    }
    return x;
}

LANES_INLINE bool lanes_any(lane_mask where) {
    int32_t any = 0;
    for (int i = 0; i < LANES; i++) {
        any |= where[i];
    }
    return any != 0;
}
#endif

LANES_INLINE lanes lanes_min(lanes a, lanes b) {
    return -lanes_max(-a, -b);
}

/* log2((1 + s) / (1 - s)), within 3e-6 for |s| <= 1/3: the series of 2 atanh(s) / ln 2. */
LANES_INLINE lanes lanes_log2_ratio(lanes s) {
    const float scale = (float)(2 / M_LN2);
    lanes square = s * s;
    lanes tail = scale / 5 + square * (scale / 7 + square * (scale / 9));
    return s * (scale + square * (scale / 3 + square * tail));
}

/* For x >= 0; 0 gives -127. */
LANES_INLINE lanes lanes_log2(lanes x) {
    lane_mask exponent = ((lane_mask)x - (lane_mask)lanes_of((float)M_SQRT1_2)) >> 23;
    lanes mantissa = (lanes)((lane_bits)x - ((lane_bits)exponent << 23));
    return __builtin_convertvector(exponent, lanes) +
           lanes_log2_ratio((mantissa - 1) / (mantissa + 1));
}

/* For |x| < 126, within 4e-6 of the value: Taylor's series about the nearest whole number. */
LANES_INLINE lanes lanes_exp2(lanes x) {
    const float rounder = 0x1.8p23f; /* adding it leaves the whole number in the low bits */
    lanes shifted = x + rounder;
    lanes y = (x - (shifted - rounder)) * (float)M_LN2;
    lanes tail = 1.0f / 6 + y * (1.0f / 24 + y * (1.0f / 120));
    lanes series = 1 + y * (1 + y * (0.5f + y * tail));
    return (lanes)((lane_bits)series + ((lane_bits)shifted << 23));
}

/* For x >= 0. Results under 2^-60 come back as 2^-60. */
LANES_INLINE lanes lanes_power(lanes x, float exponent) {
    return lanes_exp2(lanes_max(exponent * lanes_log2(x), lanes_of(-60)));
}

/* The angle, within 90 degrees, of a vector of known length: the arctangent's series at a quarter
   of that angle. */
LANES_INLINE lanes lanes_angle(lanes x, lanes y, lanes length) {
    lanes half = y / (length + x);
    lanes quarter = half / (1 + lanes_sqrt(1 + half * half));
    lanes square = quarter * quarter, series = lanes_of(0);
    for (int power = 13; power > 0; power -= 2) {
        series = 4.0f / (float)power - square * series;
    }
    return quarter * series;
}

#endif
