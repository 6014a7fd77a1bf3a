#include "core/random.h"

#include "core/normal.h"

void mf_philox(uint64_t key, const uint32_t counter[4], uint32_t words[4]) {
    uint32_t a = counter[0], b = counter[1], c = counter[2], d = counter[3];
    uint32_t low_key = (uint32_t)key, high_key = (uint32_t)(key >> 32);
    for (int round = 0; round < MF_PHILOX_ROUNDS; round++) {
        uint64_t first = (uint64_t)MF_PHILOX_MULTIPLIER_0 * a;
        uint64_t second = (uint64_t)MF_PHILOX_MULTIPLIER_1 * c;
        a = (uint32_t)(second >> 32) ^ b ^ low_key;
        b = (uint32_t)second;
        c = (uint32_t)(first >> 32) ^ d ^ high_key;
        d = (uint32_t)first;
        low_key += MF_PHILOX_KEY_STEP_0;
        high_key += MF_PHILOX_KEY_STEP_1;
    }
    words[0] = a, words[1] = b, words[2] = c, words[3] = d;
}

mf_random mf_random_start(uint64_t seed, mf_stream stream, uint64_t item) {
    return (mf_random){.seed = seed,
                       .counter = {0, stream, (uint32_t)item, (uint32_t)(item >> 32)}};
}

uint32_t mf_random_word(mf_random *random) {
    if (random->left == 0) {
        mf_philox(random->seed, random->counter, random->words);
        random->counter[0]++;
        random->left = 4;
    }
    return random->words[4 - random->left--];
}

static uint64_t wide_word(mf_random *random) {
    uint64_t high = mf_random_word(random);
    return high << 32 | mf_random_word(random);
}

double mf_random_uniform(mf_random *random) {
    return mf_unit(mf_random_word(random));
}

double mf_random_normal(mf_random *random) {
    return mf_normal_quantile(mf_random_uniform(random));
}

size_t mf_random_below(mf_random *random, size_t count) {
    return (size_t)(wide_word(random) % count);
}

uint64_t mf_derive_seed(uint64_t seed, uint64_t purpose) {
    mf_random random = mf_random_start(seed, MF_STREAM_SEEDS, purpose);
    return wide_word(&random);
}
