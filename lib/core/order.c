#include "core/order.h"

#include <stdlib.h>

static int by_value(const void *a, const void *b) {
    double left = *(const double *)a, right = *(const double *)b;
    return (left > right) - (left < right);
}

void mf_sort(double *values, size_t count) {
    qsort(values, count, sizeof *values, by_value);
}

size_t mf_count_below(const double *sorted, size_t count, double value) {
    size_t first = 0;
    while (first < count) {
        size_t middle = (first + count) / 2;
        first = sorted[middle] < value ? middle + 1 : first;
        count = sorted[middle] < value ? count : middle;
    }
    return first;
}
