/* A real inverse FFT in single precision, of as many signals as a vector has lanes. With one signal
   a lane it needs no shuffles, which makes it several times faster than FFTW on short signals. */
#ifndef MF_KERNELS_LANE_FFT_H
#define MF_KERNELS_LANE_FFT_H

#include "core/cpu.h"
#include "core/memory.h"

enum { MF_MAX_FFT_PASSES = 32 };

/* A complex transform of half the period, in place, by decimation in frequency. */
typedef struct mf_lane_fft {
    size_t half, passes;
    size_t radices[MF_MAX_FFT_PASSES];
    const float *twiddles[MF_MAX_FFT_PASSES]; /* [span / radix][radix - 1], complex */
    const float *folding;                     /* exp(2 pi i k / period), k to half / 2 */
    const uint32_t *positions;                /* [period]: the vector in which a step ends up */
} mf_lane_fft;

/* The least period of at least `steps` that a plan can have: even, with no prime factor above 5. */
size_t mf_lane_fft_period(size_t steps);
/* The tables are taken from the arena; the caller tests it for failure. */
mf_lane_fft mf_lane_fft_plan(size_t period, mf_arena *arena);

typedef struct mf_lane_fft_kernels {
    /* `data` is `period` aligned vectors: the real and imaginary parts of X[0] = 0 to X[half - 1].
       It becomes x[step] = 2 sum over k of Re(X[k] exp(2 pi i k step / period)). */
    void (*transform)(const mf_lane_fft *plan, float *data);
} mf_lane_fft_kernels;

MF_DECLARE_KERNELS(mf_lane_fft_kernels, mf_lane_fft_kernel);

#endif
