/* Non-Gaussian loads, as a cubic of a Gaussian one: Winterstein's Hermite model. */
#ifndef MF_LOADS_TRANSLATION_H
#define MF_LOADS_TRANSLATION_H

#include "loads/spectral_pod.h"

/* The coefficients that give these moments. The deviations are left at 0. */
mfss_status mf_hermite_for(double skewness, double kurtosis, mf_hermite *hermite);

/* As mf_spectral_pod, for the Gaussian process whose translation by `hermites`, [channels], has the
   spectra. */
mfss_status mf_translated_pod(const mf_spectra *spectra, const mf_spectral_settings *settings,
                              const mf_hermite *hermites, const mf_process *like,
                              mf_process *process, mf_channel_variance *variances);

#endif
