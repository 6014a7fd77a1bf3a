#include "core/order.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"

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

/* A key's bits, which rise as it falls. */
static uint64_t falling_bits(double key) {
    uint64_t bits;
    memcpy(&bits, &key, sizeof bits);
    return bits >> 63 ? bits : ~bits ^ (uint64_t)1 << 63;
}

mfss_status mf_rank_many_most_first(mf_ranked *each, size_t count) {
    enum { DIGIT_BITS = 9, DIGITS = 4, BASE = 1 << DIGIT_BITS };
    mf_ranked *spare = mf_alloc_raw(count, sizeof *spare);
    if (!spare) {
        return MFSS_ERROR_MEMORY;
    }
    mf_ranked *const lists[2] = {each, spare};
    for (int digit = 0; digit < DIGITS; digit++) {
        const mf_ranked *from = lists[digit % 2];
        int shift = 64 - (DIGITS - digit) * DIGIT_BITS;
        size_t starts[BASE + 1] = {0};
        for (size_t n = 0; n < count; n++) {
            starts[1 + (falling_bits(from[n].key) >> shift) % BASE]++;
        }
        for (size_t b = 1; b < BASE; b++) {
            starts[b] += starts[b - 1];
        }
        for (size_t n = 0; n < count; n++) {
            lists[1 - digit % 2][starts[(falling_bits(from[n].key) >> shift) % BASE]++] = from[n];
        }
    }
    mf_free(spare);
    return MFSS_OK;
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
