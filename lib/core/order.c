#include "core/order.h"

#include <stdlib.h>

static int by_value(const void *a, const void *b) {
    double left = *(const double *)a, right = *(const double *)b;
    return (left > right) - (left < right);
}

void mf_sort(double *values, size_t count) {
    qsort(values, count, sizeof *values, by_value);
}

static int by_index(const mf_ranked *left, const mf_ranked *right) {
    return (left->index > right->index) - (left->index < right->index);
}

static int least_first(const void *a, const void *b) {
    int order = by_value(a, b);
    return order ? order : by_index(a, b);
}

static int most_first(const void *a, const void *b) {
    int order = by_value(b, a);
    return order ? order : by_index(a, b);
}

void mf_rank_least_first(mf_ranked *each, size_t count) {
    qsort(each, count, sizeof *each, least_first);
}

void mf_rank_most_first(mf_ranked *each, size_t count) {
    qsort(each, count, sizeof *each, most_first);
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
