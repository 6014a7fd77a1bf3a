/* Tables of spectra that are lines between their points, as narrow steps of the same area. */
#ifndef MF_LOADS_INTERPOLATION_H
#define MF_LOADS_INTERPOLATION_H

#include "loads/spectral_pod.h"

/* `spacing` is that of the load's lines, in the table's hertz; no step straddles two of the first
   `lines`. The steps live in the arena. */
mfss_status mf_interpolate_spectra(const mf_spectra *table, size_t channels, bool logarithmic,
                                   double spacing, size_t lines, mf_arena *arena,
                                   mf_spectra *steps);

#endif
