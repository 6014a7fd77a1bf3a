/* The wavelet transform without checks of its arguments. Histories are [steps][channels]. */
#ifndef MF_WAVELET_TRANSFORM_H
#define MF_WAVELET_TRANSFORM_H

#include <mfss/wavelet.h>

#include "core/memory.h"
#include "kernels/filter_bank.h"

enum { MF_WAVELET_MAX_ORDER = MF_BANK_MAX_TAPS, MF_WAVELET_MAX_LEVEL = 30 };

struct mfss_wavelet {
    size_t order;
    double filter[2 * MF_WAVELET_MAX_ORDER];
    mf_bank analysis, synthesis;
};

void mf_wavelet_init(mfss_wavelet *wavelet, size_t order);

/* The rows of the approximation, and of it and all details. */
size_t mf_wavelet_rows(const mfss_wavelet *wavelet, size_t steps, size_t level);
size_t mf_wavelet_total_rows(const mfss_wavelet *wavelet, size_t steps, size_t level);
size_t mf_wavelet_deepest_level(const mfss_wavelet *wavelet, size_t steps);

/* Row i of the next level is the sum over k of filter[k] times this row of the present one. */
size_t mf_wavelet_source_row(const mfss_wavelet *wavelet, size_t rows, size_t i, size_t k);

/* From the approximation at one level to that at another; level 0 is the history. `details`, if
   not NULL, hold those of the levels between, deepest first: written on the way down, read on the
   way up. */
mfss_status mf_wavelet_descend(const mfss_wavelet *wavelet, size_t steps, size_t channels,
                               size_t from, const double *source, size_t to, double *target,
                               double *details);
mfss_status mf_wavelet_ascend(const mfss_wavelet *wavelet, size_t steps, size_t channels,
                              size_t from, const double *source, const double *details, size_t to,
                              double *target);

/* Descends, to `deepest` at most, while the squares of the dropped details, each first multiplied
   by its channel's gain, sum to no more than `allowance`. `approximation` is NULL at level 0, and
   otherwise the caller's to free. */
mfss_status mf_wavelet_descend_within(const mfss_wavelet *wavelet, size_t steps, size_t channels,
                                      const double *history, const double *gains, double allowance,
                                      size_t deepest, size_t *level, double **approximation);

/* Each channel's mean, and its root mean square about that. Neither overflows. */
void mf_channel_moments(size_t steps, size_t channels, const double *history, double *means,
                        double *deviations);

#endif
