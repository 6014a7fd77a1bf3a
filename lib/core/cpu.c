#include "core/cpu.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include <mfss/common.h>

static const char *const NAMES[MF_ISA_COUNT] = {"portable", "avx2", "avx512"};
static atomic_int active = -1;

static mf_isa widest_supported(void) {
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
#if defined(MF_EMULATE_AVX512)
        return MF_ISA_AVX512;
#else
        bool wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                    __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw");
        return wide ? MF_ISA_AVX512 : MF_ISA_AVX2;
#endif
    }
#endif
    return MF_ISA_PORTABLE;
}

mf_isa mf_isa_active(void) {
    int isa = atomic_load_explicit(&active, memory_order_relaxed);
    if (isa < 0) {
        const char *wanted = getenv("MFSS_KERNELS");
        isa = (int)widest_supported();
        for (int narrower = 0; wanted && narrower < isa; narrower++) {
            if (strcmp(wanted, NAMES[narrower]) == 0) {
                isa = narrower;
            }
        }
        atomic_store(&active, isa);
    }
    return (mf_isa)isa;
}

bool mf_isa_force(mf_isa isa) {
    if (isa > widest_supported()) {
        return false;
    }
    atomic_store(&active, (int)isa);
    return true;
}

const char *mfss_kernels(void) {
    return NAMES[mf_isa_active()];
}
