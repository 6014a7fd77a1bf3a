/* The standard spectra, one-sided and per hertz, for mfss_spectral_load_fit_spectra. Each writes
   its value at `length` frequencies in hertz. */
#ifndef MFSS_SPECTRA_H
#define MFSS_SPECTRA_H

#include <mfss/common.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Turbulence with this standard deviation and integral length, in a wind of this mean speed. With
   x = f length / speed, f S / deviation^2 is 4x / (1 + 70.8 x^2)^(5/6), or 4x / (1 + 6x)^(5/3). */
MFSS_API mfss_status mfss_spectrum_von_karman(double deviation, double integral_length,
                                              double speed, const double *frequencies,
                                              double *densities, size_t length);
MFSS_API mfss_status mfss_spectrum_kaimal(double deviation, double integral_length, double speed,
                                          const double *frequencies, double *densities,
                                          size_t length);

/* exp(-decay f distance / speed), with a decay near 10 vertically. Two points' cross-spectrum is
   this times the root of the product of their spectra. */
MFSS_API mfss_status mfss_spectrum_davenport_coherence(double decay, double distance, double speed,
                                                       const double *frequencies,
                                                       double *coherences, size_t length);

/* The sea's elevation. The peak enhancement is from 1 (Pierson-Moskowitz) to 7; 3.3 is usual. */
MFSS_API mfss_status mfss_spectrum_jonswap(double significant_height, double peak_period,
                                           double enhancement, const double *frequencies,
                                           double *densities, size_t length);

/* Ground acceleration: white noise of this density through the soil's filter, and then through a
   high pass. Their frequencies are in hertz too. Firm ground has 2.39 and 0.6, then 0.239 and 0.6.
   A high pass at 0 leaves Kanai and Tajimi's spectrum. */
MFSS_API mfss_status mfss_spectrum_clough_penzien(double density, double soil_frequency,
                                                  double soil_damping, double pass_frequency,
                                                  double pass_damping, const double *frequencies,
                                                  double *densities, size_t length);

#ifdef __cplusplus
}
#endif
#endif
