/* Each 32-bit word sits in the low half of a 64-bit lane, where one instruction gives its whole
   product. The high halves hold leftovers that nothing reads. */
#include "kernels/philox.h"

#include "kernels/vector.h"

#if defined(__SSE2__)
#include <immintrin.h>
#endif

typedef uint64_t words __attribute__((vector_size(4 * MF_LANES)));

/* Independent chains hide the latency of the multiplications. */
enum { CHAINS = 3, CHAIN_VALUES = 4 * MF_DOUBLE_LANES, BATCH = CHAINS * CHAIN_VALUES };
/* Values that are drawn sooner one by one than as part of a batch; and, where there are several
   items, sooner with an item in each lane. */
enum { FEW = 4, SHORT_ROW = BATCH / 2 };

MF_INLINE words multiply(words word, uint64_t multiplier) {
    words factor = (words){0} + multiplier;
#if MF_LANES == 16 && defined(__AVX512F__)
    return (words)_mm512_mul_epu32((__m512i)word, (__m512i)factor);
#elif MF_LANES == 8 && defined(__AVX2__)
    return (words)_mm256_mul_epu32((__m256i)word, (__m256i)factor);
#elif MF_LANES == 4 && defined(__SSE2__)
    return (words)_mm_mul_epu32((__m128i)word, (__m128i)factor);
#else
    return (word & UINT32_MAX) * factor;
#endif
}

/* mf_unit, exactly: the last bit of a double between 2^20 and 2^21 is worth 2^-32. */
MF_INLINE mf_doubles unit(words word) {
    return (mf_doubles)((word & UINT32_MAX) | 0x4130000000000000U) - (0x1p20 - 0x1p-33);
}

MF_INLINE void run_round(words state[4], const words key[2]) {
    words first = multiply(state[0], MF_PHILOX_MULTIPLIER_0);
    words second = multiply(state[2], MF_PHILOX_MULTIPLIER_1);
    state[0] = (second >> 32) ^ (state[1] ^ key[0]);
    state[1] = second;
    state[2] = (first >> 32) ^ (state[3] ^ key[1]);
    state[3] = first;
}

MF_INLINE void store_blocks(const words state[4], double *values) {
    mf_doubles units[4] = {unit(state[0]), unit(state[1]), unit(state[2]), unit(state[3])};
#if MF_DOUBLE_LANES == 4
    mf_doubles even[2], odd[2];
    for (int i = 0; i < 2; i++) {
        even[i] = MF_SHUFFLE(units[2 * i], units[2 * i + 1], 0, 4, 2, 6);
        odd[i] = MF_SHUFFLE(units[2 * i], units[2 * i + 1], 1, 5, 3, 7);
    }
    mf_store_doubles(values, MF_SHUFFLE(even[0], even[1], 0, 1, 4, 5));
    mf_store_doubles(values + 4, MF_SHUFFLE(odd[0], odd[1], 0, 1, 4, 5));
    mf_store_doubles(values + 8, MF_SHUFFLE(even[0], even[1], 2, 3, 6, 7));
    mf_store_doubles(values + 12, MF_SHUFFLE(odd[0], odd[1], 2, 3, 6, 7));
#elif MF_DOUBLE_LANES == 8
    mf_doubles halves[2][2];
    for (int i = 0; i < 2; i++) {
        mf_doubles left = units[2 * i], right = units[2 * i + 1];
        halves[0][i] = MF_SHUFFLE(left, right, 0, 8, 1, 9, 2, 10, 3, 11);
        halves[1][i] = MF_SHUFFLE(left, right, 4, 12, 5, 13, 6, 14, 7, 15);
    }
    for (int half = 0; half < 2; half++, values += 16) {
        mf_doubles left = halves[half][0], right = halves[half][1];
        mf_store_doubles(values, MF_SHUFFLE(left, right, 0, 1, 8, 9, 2, 3, 10, 11));
        mf_store_doubles(values + 8, MF_SHUFFLE(left, right, 4, 5, 12, 13, 6, 7, 14, 15));
    }
#else
    for (int lane = 0; lane < MF_DOUBLE_LANES; lane++) {
        for (int word = 0; word < 4; word++) {
            values[4 * lane + word] = units[word][lane];
        }
    }
#endif
}

MF_INLINE void run_batch(words keys[][2], const words counter[4], double *values) {
    words state[CHAINS][4];
    for (uint64_t chain = 0; chain < CHAINS; chain++) {
        state[chain][0] = counter[0] + chain * MF_DOUBLE_LANES;
        state[chain][1] = counter[1], state[chain][2] = counter[2], state[chain][3] = counter[3];
    }
#pragma GCC unroll 10
    for (int round = 0; round < MF_PHILOX_ROUNDS; round++) {
        for (int chain = 0; chain < CHAINS; chain++) {
            run_round(state[chain], keys[round]);
        }
    }
    for (size_t chain = 0; chain < CHAINS; chain++) {
        store_blocks(state[chain], values + chain * CHAIN_VALUES);
    }
}

MF_INLINE void make_keys(uint64_t seed, words keys[MF_PHILOX_ROUNDS][2]) {
    for (uint64_t round = 0; round < MF_PHILOX_ROUNDS; round++) {
        keys[round][0] = (words){0} + (seed + round * MF_PHILOX_KEY_STEP_0);
        keys[round][1] = (words){0} + ((seed >> 32) + round * MF_PHILOX_KEY_STEP_1);
    }
}

static void across_items(uint64_t seed, mf_stream stream, uint64_t first, double *values,
                         size_t count) {
    words keys[MF_PHILOX_ROUNDS][2], items = {0};
    make_keys(seed, keys);
    for (uint64_t lane = 0; lane < MF_DOUBLE_LANES; lane++) {
        items[lane] = first + lane;
    }
    for (uint64_t block = 0; 4 * block < count; block++) {
        words state[4] = {(words){0} + block, (words){0} + (uint64_t)stream, items, items >> 32};
        for (int round = 0; round < MF_PHILOX_ROUNDS; round++) {
            run_round(state, keys[round]);
        }
        for (size_t at = 4 * block; at < 4 * block + 4 && at < count; at++) {
            mf_doubles units = unit(state[at % 4]);
            for (size_t lane = 0; lane < MF_DOUBLE_LANES; lane++) {
                values[lane * count + at] = units[lane];
            }
        }
    }
}

static void in_batches(uint64_t seed, mf_stream stream, uint64_t item, double *values,
                       size_t count) {
    const words zero = {0};
    words keys[MF_PHILOX_ROUNDS][2];
    make_keys(seed, keys);
    words counter[4] = {zero, zero + (uint64_t)stream, zero + item, zero + (item >> 32)};
    for (int lane = 0; lane < MF_DOUBLE_LANES; lane++) {
        counter[0][lane] = (uint64_t)lane;
    }
    double last[BATCH];
    for (size_t done = 0; done < count; done += BATCH) {
        bool whole = count - done >= BATCH;
        run_batch(keys, counter, whole ? values + done : last);
        if (!whole) {
            memcpy(values + done, last, (count - done) * sizeof(double));
        }
        counter[0] += BATCH / 4;
    }
}

static void one_item(uint64_t seed, mf_stream stream, uint64_t item, double *values, size_t count) {
    if (count > FEW) {
        in_batches(seed, stream, item, values, count);
        return;
    }
    mf_random random = mf_random_start(seed, stream, item);
    for (size_t i = 0; i < count; i++) {
        values[i] = mf_random_uniform(&random);
    }
}

static void uniforms(uint64_t seed, mf_stream stream, uint64_t first, size_t items, double *values,
                     size_t count) {
    size_t done = 0;
    for (; count <= SHORT_ROW && done + MF_DOUBLE_LANES <= items; done += MF_DOUBLE_LANES) {
        across_items(seed, stream, first + done, values + done * count, count);
    }
    for (; done < items; done++) {
        one_item(seed, stream, first + done, values + done * count, count);
    }
}

const mf_philox_kernels MF_KERNEL(mf_philox_kernel) = {uniforms};
