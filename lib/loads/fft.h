/* FFTW, planned so that neither the host's planning nor its wisdom can disturb the library. */
#ifndef MF_LOADS_FFT_H
#define MF_LOADS_FFT_H

#include "core/error.h"

typedef struct mf_fft mf_fft;

/* output[k] = sum over j of input[j] exp(2 pi i j k / size), for complex numbers as pairs. */
mfss_status mf_fft_create(size_t size, mf_fft **fft);
void mf_fft_destroy(mf_fft *fft);
/* The arrays are distinct and aligned to 32 bytes, and the input is kept. Any thread may call. */
void mf_fft_run(const mf_fft *fft, double *input, double *output);

#endif
