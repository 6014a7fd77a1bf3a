/* Gradients fade through the denormals, on which many processors are a hundred times slower. Work
   between these two flushes them to zero, rounds to nearest and traps nothing. */
#ifndef MF_GRU_FLOAT_MODE_H
#define MF_GRU_FLOAT_MODE_H

#include <stdint.h>

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

typedef uint64_t mf_float_mode;

static inline void mf_float_mode_restore(mf_float_mode mode) {
#if defined(__x86_64__)
    _mm_setcsr((unsigned)mode);
#elif defined(__aarch64__)
    __asm__ volatile("msr fpcr, %0" : : "r"(mode) : "memory");
#else
    (void)mode;
#endif
}

/* Returns the mode to restore. */
static inline mf_float_mode mf_float_mode_flush(void) {
    mf_float_mode found = 0;
#if defined(__x86_64__)
    enum { DENORMALS_ARE_ZERO = 0x40 };
    found = _mm_getcsr();
    mf_float_mode_restore(_MM_MASK_MASK | _MM_FLUSH_ZERO_ON | DENORMALS_ARE_ZERO);
#elif defined(__aarch64__)
    enum { FLUSH_TO_ZERO = 1 << 24 };
    __asm__ volatile("mrs %0, fpcr" : "=r"(found));
    mf_float_mode_restore(FLUSH_TO_ZERO);
#endif
    return found;
}

#endif
