/* Counter-based random numbers: Philox4x32-10, keyed by the seed. Block `block` of item `item` in
   a stream has the counter (block, stream, item's low half, item's high half). */
#ifndef MF_CORE_RANDOM_H
#define MF_CORE_RANDOM_H

#include <stddef.h>
#include <stdint.h>

/* Stored studies depend on these values. */
typedef enum mf_stream {
    MF_STREAM_INPUTS = 0,
    MF_STREAM_STRATUM_ORDER = 1,
    MF_STREAM_WAVE = 2,
    MF_STREAM_WEIGHTS = 3,
    MF_STREAM_SHUFFLE = 4,
    MF_STREAM_DROPOUT = 5,
    MF_STREAM_SKETCH = 6,
    MF_STREAM_SEEDS = 7,
    MF_STREAM_EXPLORING = 8,
    MF_STREAM_THINNING = 9
} mf_stream;

#define MF_PHILOX_MULTIPLIER_0 0xD2511F53U
#define MF_PHILOX_MULTIPLIER_1 0xCD9E8D57U
#define MF_PHILOX_KEY_STEP_0 0x9E3779B9U
#define MF_PHILOX_KEY_STEP_1 0xBB67AE85U
enum { MF_PHILOX_ROUNDS = 10 };

void mf_philox(uint64_t key, const uint32_t counter[4], uint32_t words[4]);

/* The middle of one of 2^32 equal parts of (0, 1). */
static inline double mf_unit(uint32_t word) {
    return ((double)word + 0.5) * 0x1p-32;
}

/* Reads one item's words in order. */
typedef struct mf_random {
    uint64_t seed;
    uint32_t counter[4], words[4];
    unsigned left;
} mf_random;

mf_random mf_random_start(uint64_t seed, mf_stream stream, uint64_t item);
uint32_t mf_random_word(mf_random *random);
double mf_random_uniform(mf_random *random);
double mf_random_normal(mf_random *random);
/* A whole number from 0 to count - 1. */
size_t mf_random_below(mf_random *random, size_t count);

/* An unrelated seed for each purpose. */
uint64_t mf_derive_seed(uint64_t seed, uint64_t purpose);

#endif
