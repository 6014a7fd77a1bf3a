/* Vectors of MF_LANES floats, or half as many doubles, for files in `isa_sources`. They are the
   compiler's own vector types, so that one source serves every instruction set. */
#ifndef MF_KERNELS_VECTOR_H
#define MF_KERNELS_VECTOR_H

#include <stdint.h>
#include <string.h>

#include "core/cpu.h"
#include "kernels/abreast.h"

#if MF_LANES == 16 && defined(__AVX512F__) || MF_LANES == 8
#include <immintrin.h>
#endif

#define MF_DOUBLE_LANES (MF_LANES / 2)
#define MF_INLINE static inline __attribute__((always_inline))

typedef float mf_floats __attribute__((vector_size(4 * MF_LANES)));
typedef int32_t mf_ints __attribute__((vector_size(4 * MF_LANES)));
typedef double mf_doubles __attribute__((vector_size(4 * MF_LANES)));
typedef int64_t mf_longs __attribute__((vector_size(4 * MF_LANES)));

/* GCC would sooner load a vector again for each of its uses, and the loads then set the pace. */
#if MF_LANES == 16 && defined(__AVX512F__) || MF_LANES == 8
#define MF_KEEP_IN_REGISTER(vector) __asm__("" : "+v"(vector))
#else
#define MF_KEEP_IN_REGISTER(vector) (void)(vector)
#endif

/* Picks lanes of two vectors into one of their type. GCC 11 has only its own form of this. */
#if __has_builtin(__builtin_shufflevector)
#define MF_SHUFFLE __builtin_shufflevector
#else
#define MF_LANE_NUMBERS(vector)                                                                    \
    __typeof__(((vector) < (vector))[0]) __attribute__((vector_size(sizeof(vector))))
#define MF_SHUFFLE(first, second, ...)                                                             \
    __builtin_shuffle(first, second, (MF_LANE_NUMBERS(first)){__VA_ARGS__})
#endif

MF_INLINE mf_floats mf_load_floats(const float *source) {
    mf_floats vector;
    memcpy(&vector, source, sizeof vector);
    return vector;
}

MF_INLINE void mf_store_floats(float *target, mf_floats vector) {
    memcpy(target, &vector, sizeof vector);
}

/* A row of an array whose samples are abreast, from a pointer into its first row. */
MF_INLINE mf_floats mf_get_row(const float *rows, size_t row) {
    return mf_load_floats(rows + row * MF_ABREAST);
}

MF_INLINE mf_floats mf_put_row(float *rows, size_t row, mf_floats value) {
    mf_store_floats(rows + row * MF_ABREAST, value);
    return value;
}

MF_INLINE mf_floats mf_splat(float value) {
    return value - (mf_floats){0};
}

MF_INLINE mf_floats mf_choose(mf_ints mask, mf_floats yes, mf_floats no) {
    return (mf_floats)((mask & (mf_ints)yes) | (~mask & (mf_ints)no));
}

/* Both give `b` if either is NaN. */
MF_INLINE mf_floats mf_lesser(mf_floats a, mf_floats b) {
#if MF_LANES == 16 && defined(__AVX512F__)
    return _mm512_min_ps(a, b);
#elif MF_LANES == 8
    return _mm256_min_ps(a, b);
#else
    return mf_choose(a < b, a, b);
#endif
}

MF_INLINE mf_floats mf_greater(mf_floats a, mf_floats b) {
#if MF_LANES == 16 && defined(__AVX512F__)
    return _mm512_max_ps(a, b);
#elif MF_LANES == 8
    return _mm256_max_ps(a, b);
#else
    return mf_choose(a > b, a, b);
#endif
}

/* NaN comes out as `bound`. */
MF_INLINE mf_floats mf_clip(mf_floats a, mf_floats bound) {
    return mf_greater(mf_lesser(a, bound), -bound);
}

/* Whether any lane has its sign bit set, as a true comparison has. */
MF_INLINE bool mf_any_negative(mf_ints a) {
#if MF_LANES == 16 && defined(__AVX512F__)
    return _mm512_movepi32_mask((__m512i)a) != 0;
#elif MF_LANES == 8
    return _mm256_movemask_ps((mf_floats)a) != 0;
#else
    int32_t any = 0;
    for (int lane = 0; lane < MF_LANES; lane++) {
        any |= a[lane];
    }
    return any < 0;
#endif
}

MF_INLINE mf_floats mf_magnitude(mf_floats a) {
    return (mf_floats)((mf_ints)a & INT32_MAX);
}

MF_INLINE mf_doubles mf_load_doubles(const double *source) {
    mf_doubles vector;
    memcpy(&vector, source, sizeof vector);
    return vector;
}

MF_INLINE void mf_store_doubles(double *target, mf_doubles vector) {
    memcpy(target, &vector, sizeof vector);
}

#endif
