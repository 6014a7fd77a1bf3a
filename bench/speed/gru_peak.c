/* Nothing but independent multiply-adds on this processor's widest vectors: the peak that the
   kernels' rates are compared with. peak.py loads and times it. */
#include <stddef.h>

#if defined(__AVX512F__)
enum { LANES = 16, CHAINS = 24 };
#elif defined(__AVX__)
enum { LANES = 8, CHAINS = 12 };
#elif defined(__aarch64__)
enum { LANES = 4, CHAINS = 24 };
#else
enum { LANES = 4, CHAINS = 12 };
#endif

typedef float floats __attribute__((vector_size(4 * LANES)));

/* Returns the number of floating-point operations done. */
double multiply_adds(size_t rounds) {
    /* Volatile, so that the compiler can neither merge the chains nor drop them. */
    volatile floats opaque = (floats){0} + 0.5F;
    floats half = opaque, chains[CHAINS];
    for (size_t i = 0; i < CHAINS; i++) {
        chains[i] = opaque;
    }
    for (size_t round = 0; round < rounds; round++) {
#pragma GCC unroll 24
        for (size_t i = 0; i < CHAINS; i++) {
            chains[i] = chains[i] * half + half;
        }
    }
    for (size_t i = 0; i < CHAINS; i++) {
        opaque = chains[i];
    }
    return 2.0 * LANES * CHAINS * (double)rounds;
}
