/* A spectral load as a problem holds it. */
#ifndef MF_LOADS_SPECTRAL_LOAD_H
#define MF_LOADS_SPECTRAL_LOAD_H

#include "loads/process.h"
#include "problem/callback.h"

typedef struct mf_attached_load {
    mf_shared shared;
    size_t first_phase; /* among the problem's inputs */
    mf_process process;
} mf_attached_load;

/* NULL unless the problem's load is a spectral one. */
const mf_attached_load *mf_attached_spectral_load(const mfss_problem *problem);

#endif
