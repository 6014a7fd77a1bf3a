/* A multivariate Gaussian load, by spectral POD of its cross-spectral matrix and random phases:

       load(t) = envelope(t) (mean + sum over lines and modes of Re(a v exp(i (2 pi f t + phase))))

   Line j, from 1, is at f = j / period. There the modes v are the leading unit eigenvectors of the
   matrix, each turned so that its last entry that is not zero is real and positive, and
   a = sqrt(2 eigenvalue / period).

   Spectra are one-sided and per hertz. Entry [a][b] is the mean of conj(A) B, for the channels'
   Fourier transforms A and B, as in SciPy: if b lags a by a time d, its angle is -2 pi f d. */
#ifndef MFSS_SPECTRAL_LOAD_H
#define MFSS_SPECTRAL_LOAD_H

#include <mfss/common.h>
#include <mfss/problem.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mfss_spectral_load mfss_spectral_load;

/* A load of [steps][channels], step k at time k dt. At least 4 steps; at most 4,096 channels. */
MFSS_API mfss_status mfss_spectral_load_create(size_t channels, size_t steps, double dt,
                                               mfss_spectral_load **load);
MFSS_API void mfss_spectral_load_destroy(mfss_spectral_load *load);

/* n dt, for the least even n >= steps - 1 with no prime factor above 5. 0 for NULL. */
MFSS_API double mfss_spectral_load_period(const mfss_spectral_load *load);

/* [channels]; default 0. */
MFSS_API mfss_status mfss_spectral_load_set_mean(mfss_spectral_load *load, const double *mean,
                                                 size_t length);
/* [steps]; default 1. */
MFSS_API mfss_status mfss_spectral_load_set_envelope(mfss_spectral_load *load,
                                                     const double *envelope, size_t length);

/* ---- Settings, read by the next fit. Of the first two, the later call holds. ---- */

/* Keeps this many modes at every line. Default: as many as there are channels. */
MFSS_API mfss_status mfss_spectral_load_set_modes(mfss_spectral_load *load, size_t modes);
/* Keeps the fewest modes that hold this share, in (0, 1], of the lines' variance summed over
   channels. */
MFSS_API mfss_status mfss_spectral_load_set_energy(mfss_spectral_load *load, double energy);
/* Says that the data to be fitted come from a scale model or from another wind speed. The ratios
   are the load's over the data's; default 1. Time is multiplied by length_ratio / speed_ratio, and
   channel c by speed_ratio^2 length_ratio^length_powers[c]: 0 suits a pressure, 2 a force and 3 a
   moment. `length_powers` is [channels], or NULL for forces. */
MFSS_API mfss_status mfss_spectral_load_set_scale(mfss_spectral_load *load, double length_ratio,
                                                  double speed_ratio, const double *length_powers);

/* How a table of spectra runs between its frequencies. */
typedef enum mfss_table {
    MFSS_TABLE_STEPS =
        0, /* each value holds half way to its neighbours, and as far past each end */
    MFSS_TABLE_LINEAR = 1, /* straight lines, and nothing outside the table */
    MFSS_TABLE_LOG_LOG =
        2 /* the same on logarithmic axes, as for a test specification's breakpoints */
} mfss_table;
/* Default: steps. */
MFSS_API mfss_status mfss_spectral_load_set_table(mfss_spectral_load *load, mfss_table table);

/* Makes the load non-Gaussian: each channel's fluctuation becomes a rising cubic of a Gaussian one,
   with this skewness and kurtosis, both [channels]. A Gaussian's are 0 and 3. The fit corrects the
   Gaussian's spectra, so that the load's own are those given. */
MFSS_API mfss_status mfss_spectral_load_set_moments(mfss_spectral_load *load,
                                                    const double *skewness, const double *kurtosis,
                                                    size_t length);
/* The same with the moments of records, [steps][channels]. */
MFSS_API mfss_status mfss_spectral_load_match_moments(mfss_spectral_load *load, size_t steps,
                                                      const double *records);

/* ---- Fitting. ---- */

/* From Hermitian, positive semi-definite matrices, [count][channels][channels], at increasing
   frequencies in hertz. `imaginary` may be NULL. Each line takes the table's average over its own
   band, so steps at the lines themselves are used as they are. The lines end with the table, or
   below 1 / (2 dt). */
MFSS_API mfss_status mfss_spectral_load_fit_spectra(mfss_spectral_load *load, size_t count,
                                                    const double *frequencies, const double *real,
                                                    const double *imaginary);
/* From stationary records, [steps][channels], through mfss_welch_spectra. Also sets the mean. */
MFSS_API mfss_status mfss_spectral_load_fit_records(mfss_spectral_load *load, size_t steps,
                                                    double dt, const double *records,
                                                    size_t segment);

/* Welch's cross-spectra of records, [steps][channels], less their means: Hann windows of `segment`
   steps that overlap by half. `real` and `imaginary` each hold `length` doubles,
   [segment / 2 + 1][channels][channels], at frequencies k / (segment dt). */
MFSS_API mfss_status mfss_welch_spectra(size_t channels, size_t steps, double dt,
                                        const double *records, size_t segment, double *real,
                                        double *imaginary, size_t length);

/* ---- After a fit. ---- */

/* Both are 0 before a fit. The phases are [lines][modes]. */
MFSS_API size_t mfss_spectral_load_mode_count(const mfss_spectral_load *load);
MFSS_API size_t mfss_spectral_load_phase_count(const mfss_spectral_load *load);

/* A channel's variance, before the envelope: in the (scaled) spectra that were fitted, in their
   part that the lines cover, and in the modes that were kept. Any output may be NULL. */
MFSS_API mfss_status mfss_spectral_load_variance(const mfss_spectral_load *load, size_t channel,
                                                 double *total, double *covered, double *kept);

/* The history, [steps][channels], for phases in radians. */
MFSS_API mfss_status mfss_spectral_load_generate(const mfss_spectral_load *load,
                                                 const double *phases, size_t phase_count,
                                                 double *history, size_t length);

/* Appends the phases to the problem's inputs, uniform on (0, 2 pi) and named "load", and makes a
   copy of this load the problem's. */
MFSS_API mfss_status mfss_problem_set_spectral_load(mfss_problem *problem,
                                                    const mfss_spectral_load *load);

/* Says that the problem's spectral load is a wind at the speed `reference`, and that an input is
   the speed. With r their ratio, the load is multiplied by r^2 and its frequencies by r. The
   envelope, the duration and the highest frequency stay. A modal variable follows the first of
   those. */
MFSS_API mfss_status mfss_problem_scale_wind(mfss_problem *problem, size_t input, double reference);

#ifdef __cplusplus
}
#endif
#endif
