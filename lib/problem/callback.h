/* A callback as the problem holds it, and how the library's own models attach themselves. */
#ifndef MF_PROBLEM_CALLBACK_H
#define MF_PROBLEM_CALLBACK_H

#include <stdatomic.h>

#include <mfss/problem.h>

#include "core/error.h"

/* The first member of a built-in model's unchanging state, which copies of a problem share. */
typedef struct mf_shared {
    atomic_size_t references; /* start at 1 */
    void (*destroy)(struct mf_shared *shared);
    uint64_t fingerprint;         /* of its settings as the caller gave them, for the study file */
    size_t inputs_needed;         /* the problem must have at least this many */
    const struct mf_suite *suite; /* of a load whose records have their own steps; else NULL */
} mf_shared;

/* A built-in model (`shared` is set, and is also `user`) is re-entrant, writes only finite values
   or fails, and fails by returning an mfss_status with the message set. */
typedef struct mf_callback {
    mfss_callback call;
    void *user;
    mf_shared *shared;
} mf_callback;

/* It takes over the caller's reference, on failure too.
   A batch callback. A row's value must not depend on the batch around it. */
mfss_status mf_problem_adopt_variable(mfss_problem *problem, mf_callback variable);

#endif
