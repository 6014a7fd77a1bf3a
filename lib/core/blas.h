/* The library calls BLAS and LAPACK only between mf_blas_enter and mf_blas_leave. They hold
   OpenBLAS to one thread, as its results change with their count, and then put the host's count
   back. They also limit how many threads are inside at once, as OpenBLAS has a fixed number of
   buffers. They nest, on any number of threads. Never call the host's callbacks between them. */
#ifndef MF_CORE_BLAS_H
#define MF_CORE_BLAS_H

#include "core/error.h"

/* Makes OpenBLAS map its first buffer, or says that there is no room: left to itself, it would try
   for ever. Whatever makes a handle that will need BLAS calls this. */
mfss_status mf_blas_prepare(void);

void mf_blas_enter(void);
void mf_blas_leave(void);

/* For a thread that starts others: they enter if it is inside, and it gives up its place while it
   waits for them. */
bool mf_blas_is_inside(void);
void mf_blas_step_aside(void);
void mf_blas_step_back(void);

#endif
