/* Putting doubles in order. None may be NaN. */
#ifndef MF_CORE_ORDER_H
#define MF_CORE_ORDER_H

#include "core/error.h"

/* Least first. */
void mf_sort(double *values, size_t count);

typedef struct mf_ranked {
    double key;
    size_t index;
} mf_ranked;

/* By key, and equal keys by index. */
void mf_rank_least_first(mf_ranked *each, size_t count);
void mf_rank_most_first(mf_ranked *each, size_t count);
/* The same in linear time, but keys that agree to 7 digits of their size may stay as they were. */
mfss_status mf_rank_many_most_first(mf_ranked *each, size_t count);

/* How many of the sorted values are less than this one. */
size_t mf_count_below(const double *sorted, size_t count, double value);

#endif
