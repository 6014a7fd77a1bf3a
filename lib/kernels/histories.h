/* The two ends of a surrogate's prediction: a load onto its time grid, and extremes back off it. */
#ifndef MF_KERNELS_HISTORIES_H
#define MF_KERNELS_HISTORIES_H

#include <stddef.h>
#include <stdint.h>

#include "core/cpu.h"

/* Row i of the result is the sum over k < width of weights[i][k] times row first[i] + k. */
typedef struct mf_band {
    size_t rows, width;
    uint32_t *first;
    double *weights;
} mf_band;

typedef struct mf_history_kernels {
    void (*apply_band)(const mf_band *band, size_t channels, const double *source, double *target);
    /* Widens `range`, least and most, to hold the sum over k of taps[k] series[n + k] for every
       n < count. */
    void (*filtered_range)(const float *series, size_t count, const float *taps, size_t tap_count,
                           float range[2]);
} mf_history_kernels;

MF_DECLARE_KERNELS(mf_history_kernels, mf_histories);

#endif
