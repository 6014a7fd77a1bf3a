/* Which instruction set's kernels run. */
#ifndef MF_CORE_CPU_H
#define MF_CORE_CPU_H

#include <stdbool.h>

typedef enum mf_isa { MF_ISA_PORTABLE, MF_ISA_AVX2, MF_ISA_AVX512, MF_ISA_COUNT } mf_isa;

mf_isa mf_isa_active(void);
/* For tests and benchmarks; false, with no change, if this processor lacks it. */
bool mf_isa_force(mf_isa isa);

/* A kernel file defines `const type MF_KERNEL(name)`, a table of functions, and is compiled once
   for each instruction set. Its header declares the tables; callers pick one with the last. */
#define MF_JOIN_(name, suffix) name##_##suffix
#define MF_JOIN(name, suffix) MF_JOIN_(name, suffix)
#define MF_KERNEL(name) MF_JOIN(name, MF_ISA_SUFFIX)
#define MF_DECLARE_KERNELS(type, name) extern const type name##_portable, name##_avx2, name##_avx512
#if defined(__x86_64__)
#define MF_ACTIVE_KERNELS(name)                                                                    \
    (mf_isa_active() == MF_ISA_AVX512 ? &name##_avx512                                             \
     : mf_isa_active() == MF_ISA_AVX2 ? &name##_avx2                                               \
                                      : &name##_portable)
#else
#define MF_ACTIVE_KERNELS(name) (&name##_portable)
#endif

#endif
