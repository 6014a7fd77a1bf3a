/* The steps around the FFT when harmonics with random phases are summed, in double precision. */
#ifndef MF_KERNELS_HARMONICS_H
#define MF_KERNELS_HARMONICS_H

#include <stddef.h>

#include "core/cpu.h"

#define MF_TWO_PI 6.283185307179586

/* Channels are handled this many at a time. */
enum { MF_CHANNEL_BLOCK = 4 };

/* One block's half amplitudes, [lines][modes][MF_CHANNEL_BLOCK]. `imaginary` may be NULL. */
typedef struct mf_amplitudes {
    size_t lines, modes;
    const double *real, *imaginary;
} mf_amplitudes;

/* What turns one block's transforms into its columns of a history. */
typedef struct mf_columns {
    size_t steps, stride, width; /* `width` columns, in rows of `stride` doubles */
    const double *mean;          /* [MF_CHANNEL_BLOCK] */
    const double *envelope;      /* [steps] */
} mf_columns;

typedef struct mf_harmonic_kernels {
    void (*phasors)(const double *phases, size_t count, double *cosines, double *sines);
    /* Writes the lines and their mirror images into two complex spectra of `period` entries. The
       inverse transform of each is one channel plus i times the next. */
    void (*mix)(mf_amplitudes amplitudes, const double *cosines, const double *sines, size_t period,
                double *const spectra[2]);
    void (*scatter)(mf_columns columns, double *const transforms[2], size_t period,
                    double *history);
} mf_harmonic_kernels;

MF_DECLARE_KERNELS(mf_harmonic_kernels, mf_harmonic_kernel);

#endif
