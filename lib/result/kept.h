/* A run's response and load, as the study file keeps them. */
#ifndef MF_RESULT_KEPT_H
#define MF_RESULT_KEPT_H

#include <mfss/result.h>

#include "problem/problem.h"
#include "store/store.h"

#define MF_KEPT_RESPONSE "kept response"

/* `channels` rise. `load` may be NULL. */
typedef struct mf_keeping {
    size_t sample, steps, count;
    const size_t *channels;
    const double *response, *load;
} mf_keeping;

void mf_kept_encode(mf_shape response, mf_shape load, mf_keeping what, mf_writer *writer);

typedef struct mf_kept {
    size_t sample; /* that it must be of */
    mf_shape shape, load_shape;
    double *response, *load; /* the caller's room; either may be NULL */
    /* What was found. The response is NaN in the channels not kept, and after a collapse. */
    bool exists, has_load;
    size_t steps, channels;
} mf_kept;

mfss_status mf_kept_read(mf_store *store, size_t run, mf_kept *kept);

/* The same for a result's run, from its study's file; it fills in the sample and the shapes. */
mfss_status mf_result_kept(const mfss_result *result, size_t run, mf_kept *kept);

#endif
