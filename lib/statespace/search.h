/* The search for a system: a few rivals, each changed at random, fitted, and kept if it gains. */
#ifndef MF_STATESPACE_SEARCH_H
#define MF_STATESPACE_SEARCH_H

#include "core/parallel.h"
#include "statespace/system.h"

enum { MF_RIVALS = 3 };

/* Start from {0}. A later search goes on from these. */
typedef struct mf_rivals {
    size_t count, idle_searches;
    mf_system each[MF_RIVALS]; /* the best first */
} mf_rivals;

typedef struct mf_effort {
    double factor; /* of the usual */
    uint64_t seed;
    size_t threads;
    mf_progress progress;
} mf_effort;

/* Chains are masses on springs that yield, and can be fitted to peaks. Loops are a few states and
   units that all act on one another; they assume less, and need histories. */
typedef struct mf_repertoire mf_repertoire;
extern const mf_repertoire MF_CHAINS, MF_LOOPS;

/* It takes up to MF_MOST_LESSONS runs. The result does not depend on the threads. */
mfss_status mf_search_systems(const mf_repertoire *repertoire, mf_lessons lessons,
                              const mf_scales *scales, mf_effort effort, mf_rivals *rivals);

#endif
