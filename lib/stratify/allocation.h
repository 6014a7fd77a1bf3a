/* Sharing whole samples among strata. */
#ifndef MF_STRATIFY_ALLOCATION_H
#define MF_STRATIFY_ALLOCATION_H

#include <stddef.h>

/* Shares `total` in proportion to `weights`, with counts[k] between least[k] and most[k]. It gives
   less if the most do not add up to it, and more if the least exceed it. */
void mf_allocate(const double *weights, const size_t *least, const size_t *most, size_t strata,
                 size_t total, size_t *counts);

#endif
