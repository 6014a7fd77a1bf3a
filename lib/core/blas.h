/* OpenBLAS' results change with its thread count, so the library calls BLAS and LAPACK only
   between these two, which hold that count at 1 and then put the host's back. They nest, on any
   number of threads. Never call the host's callbacks between them. */
#ifndef MF_CORE_BLAS_H
#define MF_CORE_BLAS_H

void mf_blas_enter(void);
void mf_blas_leave(void);

#endif
