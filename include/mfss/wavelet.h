/* Daubechies wavelets: decomposition, approximation and reconstruction of histories of any length.
   A history is extended symmetrically beyond its ends. The numbers are those of PyWavelets' "dbN"
   in its mode "symmetric", along the time axis.

   In every call `channels` and `steps` are the shape of the whole history, [steps][channels], and
   `level` is from 0 to 30. A call's output must not overlap its input. */
#ifndef MFSS_WAVELET_H
#define MFSS_WAVELET_H

#include <mfss/common.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mfss_wavelet mfss_wavelet;

/* `order` is the number of vanishing moments, from 1 (Haar) to 20. */
MFSS_API mfss_status mfss_wavelet_create(size_t order, mfss_wavelet **wavelet);
MFSS_API void mfss_wavelet_destroy(mfss_wavelet *wavelet);

/* The scaling filter, of 2 order taps that sum to sqrt 2: PyWavelets' rec_lo. */
MFSS_API mfss_status mfss_wavelet_filter(const mfss_wavelet *wavelet, double *filter,
                                         size_t length);

/* The rows of the approximation at a level, which are as many as those of that level's details,
   and the rows of the whole decomposition. Either output may be NULL. */
MFSS_API mfss_status mfss_wavelet_rows(const mfss_wavelet *wavelet, size_t steps, size_t level,
                                       size_t *approximation_rows, size_t *total_rows);

/* `coefficients`, [total_rows][channels], are the approximation, then the details from `level` down
   to 1. */
MFSS_API mfss_status mfss_wavelet_decompose(const mfss_wavelet *wavelet, size_t channels,
                                            size_t steps, size_t level, const double *history,
                                            double *coefficients, size_t length);
MFSS_API mfss_status mfss_wavelet_reconstruct(const mfss_wavelet *wavelet, size_t channels,
                                              size_t steps, size_t level,
                                              const double *coefficients, double *history,
                                              size_t length);

/* The approximation alone, [approximation_rows][channels], and the history that it gives when all
   details are zero. */
MFSS_API mfss_status mfss_wavelet_approximate(const mfss_wavelet *wavelet, size_t channels,
                                              size_t steps, size_t level, const double *history,
                                              double *approximation, size_t length);
MFSS_API mfss_status mfss_wavelet_expand(const mfss_wavelet *wavelet, size_t channels, size_t steps,
                                         size_t level, const double *approximation, double *history,
                                         size_t length);

/* The deepest level whose approximation keeps the share `energy` (say 0.99) of the history's
   energy about each channel's mean. It is at most log2(steps / (2 order - 1)), beyond which every
   coefficient feels the ends. */
MFSS_API mfss_status mfss_wavelet_choose_level(const mfss_wavelet *wavelet, size_t channels,
                                               size_t steps, const double *history, double energy,
                                               size_t *level);

#ifdef __cplusplus
}
#endif

#endif
