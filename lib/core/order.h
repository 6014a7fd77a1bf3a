/* Putting doubles in order. None may be NaN. */
#ifndef MF_CORE_ORDER_H
#define MF_CORE_ORDER_H

#include <stddef.h>

/* Least first. */
void mf_sort(double *values, size_t count);
/* How many of the sorted values are less than this one. */
size_t mf_count_below(const double *sorted, size_t count, double value);

#endif
