/* From tabulated cross-spectra to the amplitudes of their leading modes. */
#ifndef MF_LOADS_SPECTRAL_POD_H
#define MF_LOADS_SPECTRAL_POD_H

#include "loads/process.h"

#define MF_MAX_SPECTRAL_CHANNELS ((size_t)4096)

/* Matrices of [count][channels][channels]; `imaginary` may be NULL. */
typedef struct mf_spectra {
    size_t count;
    const double *frequencies, *real, *imaginary;
    const double *edges; /* of their bands, [count + 1], in place of the frequencies; or NULL */
} mf_spectra;

typedef struct mf_spectral_settings {
    size_t modes; /* 0 to choose by energy */
    double energy;
    double time_scale;
    bool allows_indefinite; /* whatever is negative in a matrix is dropped */
    double *gains;          /* [channels] */
} mf_spectral_settings;

typedef struct mf_channel_variance {
    double total, covered, kept;
} mf_channel_variance;

/* Fits a process of `like`'s shape, mean and envelope to spectra whose entries have been checked.
   `process` and `variances`, [channels], start zeroed; free the first on failure too. */
mfss_status mf_spectral_pod(const mf_spectra *spectra, const mf_spectral_settings *settings,
                            const mf_process *like, mf_process *process,
                            mf_channel_variance *variances);

#endif
