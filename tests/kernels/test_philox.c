#include "support/check.h"

#include "kernels/philox.h"

/* Random123's known-answer vectors for philox4x32 with 10 rounds. */
static void matches_published_vectors(void **state) {
    (void)state;
    static const struct {
        uint32_t counter[4];
        uint64_t key;
        uint32_t words[4];
    } vectors[] = {
        {{0, 0, 0, 0}, 0, {0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8}},
        {{UINT32_MAX, UINT32_MAX, UINT32_MAX, UINT32_MAX},
         UINT64_MAX,
         {0x408f276d, 0x41c83b0e, 0xa20bc7c6, 0x6d5451fd}},
        {{0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344},
         0x299f31d0a4093822,
         {0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1}},
    };
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++) {
        uint32_t words[4];
        mf_philox(vectors[i].key, vectors[i].counter, words);
        assert_memory_equal(words, vectors[i].words, sizeof words);
    }
}

static void every_kernel_gives_the_scalar_bits(void **state) {
    (void)state;
    enum { MOST = 210, ITEMS = 19 };
    for (mf_isa isa = 0; isa < MF_ISA_COUNT && mf_isa_force(isa); isa++) {
        for (size_t count = 0; count < MOST; count++) {
            uint64_t seed = count % 2 ? mf_derive_seed(1, count) : UINT64_MAX - count;
            uint64_t item = mf_derive_seed(2, count);
            mf_stream stream = (mf_stream)(count % 8);
            double values[ITEMS * MOST];
            values[ITEMS * count] = -1;
            MF_ACTIVE_KERNELS(mf_philox_kernel)->uniforms(seed, stream, item, ITEMS, values, count);
            for (size_t n = 0; n < ITEMS; n++) {
                mf_random random = mf_random_start(seed, stream, item + n);
                for (size_t i = 0; i < count; i++) {
                    assert_near(values[n * count + i], mf_random_uniform(&random), 0);
                }
            }
            assert_near(values[ITEMS * count], -1, 0);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(matches_published_vectors),
        cmocka_unit_test(every_kernel_gives_the_scalar_bits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
