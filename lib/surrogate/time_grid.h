/* The surrogate's time grid: the rows of the response's wavelet approximation at one level. */
#ifndef MF_SURROGATE_TIME_GRID_H
#define MF_SURROGATE_TIME_GRID_H

#include "kernels/histories.h"
#include "surrogate/compact.h"
#include "surrogate/study_interface.h"

_Static_assert(MF_GRID_TAPS == 2 * MF_SURROGATE_ORDER - 1, "the kernels must suit the wavelet");

/* The one matrix that interpolates a load at the response's steps and takes its approximation.
   Before time 0 the load is zero if `from_rest`, and otherwise mirrored. */
mfss_status mf_load_band(const mfss_wavelet *wavelet, mf_shape load, mf_shape response,
                         size_t level, bool from_rest, mf_arena *arena, mf_band *band);

/* Those of an mf_grid. */
mfss_status mf_grid_phases(const mfss_wavelet *wavelet, size_t level, mf_arena *arena,
                           float **phases);

#endif
