/* A problem cut down to a pool of samples that `references` has solved. Its one input picks a
   member of the pool, so its probabilities are known exactly, and any bias is the estimator's. */
#ifndef BENCH_POOL_H
#define BENCH_POOL_H

#include "cases.h"

static const uint64_t POOL_SEED = 20250801; /* no study uses it */

/* Takes over the case, whose limits are peaks of single channels. One pool for each process. */
known_case restrict_to_pool(known_case whole, const char *path);

static inline int descending(const void *a, const void *b) {
    return (*(const double *)a < *(const double *)b) - (*(const double *)a > *(const double *)b);
}

#endif
