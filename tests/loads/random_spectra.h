/* Seeded data that the tests of loads share. */
#ifndef MFSS_TESTS_RANDOM_SPECTRA_H
#define MFSS_TESTS_RANDOM_SPECTRA_H

#include "support/check.h"

#include <complex.h>
#include <stdlib.h>

#include "core/random.h"

/* `count` values, uniform on (low, high). Free them. */
static inline double *random_values(uint64_t seed, size_t count, double low, double high) {
    double *values = calloc(count + 1, sizeof *values);
    assert_non_null(values);
    mf_random random = mf_random_start(seed, MF_STREAM_INPUTS, 0);
    for (size_t i = 0; i < count; i++) {
        values[i] = low + (high - low) * mf_random_uniform(&random);
    }
    return values;
}

/* Fits `lines` random matrices, one at each of the load's first lines. If `spectra` is not NULL it
   receives them, [lines][channels][channels]. */
static inline mfss_status fit_random_spectra(mfss_spectral_load *load, size_t channels,
                                             size_t lines, int is_complex,
                                             double complex *spectra) {
    size_t length = lines * channels * channels;
    double *factors = random_values(lines, 2 * length, -1, 1);
    double *real = random_values(0, 2 * length + lines, 0, 0), *imaginary = real + length;
    double *frequencies = imaginary + length;
    for (size_t at = 0; at < length; at++) {
        size_t line = at / (channels * channels);
        const double *a = factors + 2 * (at / channels) * channels;
        const double *b = factors + 2 * (line * channels + at % channels) * channels;
        double complex sum = 0;
        for (size_t k = 0; k < 2 * channels; k += 2) {
            sum += (a[k] - I * is_complex * a[k + 1]) * (b[k] + I * is_complex * b[k + 1]);
        }
        real[at] = creal(sum);
        imaginary[at] = cimag(sum);
        frequencies[line] = (double)(line + 1) / mfss_spectral_load_period(load);
        if (spectra) {
            spectra[at] = sum;
        }
    }
    mfss_status status = mfss_spectral_load_fit_spectra(load, lines, frequencies, real,
                                                        is_complex ? imaginary : NULL);
    free(factors);
    free(real);
    return status;
}

#endif
