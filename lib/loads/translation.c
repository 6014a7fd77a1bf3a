#include "loads/translation.h"

#include <complex.h>
#include <math.h>

/* The cubic must rise at least this far on each side, in deviations. Beyond, it may fold back: the
   moments still hold, and only the mild tail is cut off. */
static const double LEAST_RISING_REACH = 2;

static double variance_of(double a, double b) {
    return 1 + 2 * a * a + 6 * b * b;
}

/* The skewness and kurtosis of u + a (u^2 - 1) + b (u^3 - 3u). */
static void moments_of(double a, double b, double moments[2]) {
    double variance = variance_of(a, b);
    moments[0] = a * (6 + 36 * b + 8 * a * a + 108 * b * b) / pow(variance, 1.5);
    moments[1] = (3 + b * (24 + b * (252 + b * (1296 + b * 3348))) +
                  a * a * (60 + 60 * a * a + b * (576 + b * 2232))) /
                 (variance * variance);
}

mfss_status mf_hermite_for(double skewness, double kurtosis, mf_hermite *hermite) {
    const double nudge = 1e-7;
    double a = 0, b = 0, miss = INFINITY, at[2], by_a[2], by_b[2];
    for (int step = 0; step < 200 && miss > 1e-10; step++) {
        moments_of(a, b, at);
        moments_of(a + nudge, b, by_a);
        moments_of(a, b + nudge, by_b);
        double short_by[2] = {skewness - at[0], kurtosis - at[1]};
        double determinant =
            ((by_a[0] - at[0]) * (by_b[1] - at[1]) - (by_b[0] - at[0]) * (by_a[1] - at[1])) / nudge;
        double da =
            (short_by[0] * (by_b[1] - at[1]) - short_by[1] * (by_b[0] - at[0])) / determinant;
        double db =
            (short_by[1] * (by_a[0] - at[0]) - short_by[0] * (by_a[1] - at[1])) / determinant;
        double part = fmin(1, 0.02 / hypot(da, db));
        a += part * da, b += part * db;
        miss = fabs(short_by[0]) + fabs(short_by[1]);
    }
    bool rises = miss <= 1e-10;
    for (int n = -8; n <= 8; n++) {
        double u = LEAST_RISING_REACH * n / 8;
        rises &= 1 + 2 * a * u + 3 * b * (u * u - 1) > 0;
    }
    *hermite = (mf_hermite){.second = a, .third = b};
    return rises ? MFSS_OK
                 : mf_fail(MFSS_ERROR_ARGUMENT,
                           "no rising cubic of a Gaussian has a skewness of %g with a kurtosis of "
                           "%g, where a Gaussian's own is 3",
                           skewness, kurtosis);
}

/* The Gaussian correlation that translates to this one. */
static double underlying(double correlation, mf_hermite one, mf_hermite other) {
    double square = 2 * one.second * other.second, cube = 6 * one.third * other.third;
    double wanted = correlation * sqrt(variance_of(one.second, one.third) *
                                       variance_of(other.second, other.third)),
           ends[2] = {-1, 1};
    for (int halving = 0; halving < 40; halving++) {
        double middle = (ends[0] + ends[1]) / 2;
        ends[middle * (1 + middle * (square + middle * cube)) > wanted] = middle;
    }
    return (ends[0] + ends[1]) / 2;
}

typedef struct correction {
    const mf_process *target; /* with all its modes */
    const mf_hermite *hermites;
    const mf_channel_variance *variances;
    double complex *lines, *lags;
    double *real, *imaginary; /* the corrected table */
} correction;

static double complex amplitude(const mf_process *process, size_t phase, size_t channel) {
    size_t at = mf_amplitude_index(process, phase, channel);
    return process->real[at] + I * (process->imaginary ? process->imaginary[at] : 0);
}

/* From the lines' covariances to those at each lag, and back. */
static void correct_pair(const correction *work, size_t a, size_t b) {
    const mf_process *target = work->target;
    size_t channels = target->shape.channels;
    for (size_t line = 0; line < target->period; line++) {
        work->lines[line] = 0;
    }
    for (size_t phase = 0; phase < mf_process_phases(target); phase++) {
        work->lines[1 + phase / target->modes] +=
            2 * conj(amplitude(target, phase, a)) * amplitude(target, phase, b);
    }
    mf_fft_run(target->fft, (double *)work->lines, (double *)work->lags);
    double scale = sqrt(work->variances[a].kept * work->variances[b].kept);
    for (size_t lag = 0; lag < target->period; lag++) {
        work->lags[lag] = scale > 0 ? scale * underlying(creal(work->lags[lag]) / scale,
                                                         work->hermites[a], work->hermites[b])
                                    : 0;
    }
    mf_fft_run(target->fft, (double *)work->lags, (double *)work->lines);
    for (size_t line = 0; line < target->lines; line++) {
        double complex density = 2 * target->shape.dt * conj(work->lines[line + 1]);
        size_t at = (line * channels + a) * channels + b;
        work->real[at] = a == b ? fmax(creal(density), 0) : creal(density);
        work->imaginary[at] = a == b ? 0 : cimag(density);
    }
}

static mfss_status refit(correction *work, mf_spectral_settings settings, mf_arena *arena,
                         mf_process *process, mf_channel_variance *variances) {
    const mf_process *target = work->target;
    size_t channels = target->shape.channels, size = target->lines * channels * channels;
    double *frequencies = MF_TAKE(arena, double, target->lines);
    mf_channel_variance *gaussian = MF_TAKE(arena, mf_channel_variance, channels);
    settings.gains = MF_TAKE(arena, double, channels);
    work->lines = MF_TAKE(arena, double complex, target->period);
    work->lags = MF_TAKE(arena, double complex, target->period);
    work->real = MF_TAKE(arena, double, size), work->imaginary = MF_TAKE(arena, double, size);
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t line = 0; line < target->lines; line++) {
        frequencies[line] = (double)(line + 1) / ((double)target->period * target->shape.dt);
    }
    for (size_t a = 0; a < channels; a++) {
        settings.gains[a] = 1;
        for (size_t b = a; b < channels; b++) {
            correct_pair(work, a, b);
        }
    }
    settings.time_scale = 1, settings.allows_indefinite = true;
    mf_spectra table = {target->lines, frequencies, work->real,
                        target->imaginary ? work->imaginary : NULL, NULL};
    MF_TRY(mf_spectral_pod(&table, &settings, target, process, gaussian));
    process->hermites =
        mf_arena_copy(&process->arena, work->hermites, channels, sizeof(mf_hermite));
    for (size_t c = 0; process->hermites && c < channels; c++) {
        mf_hermite *own = &process->hermites[c];
        variances[c].kept *=
            gaussian[c].covered > 0 ? fmin(gaussian[c].kept / gaussian[c].covered, 1) : 0;
        own->deviation = sqrt(gaussian[c].kept);
        own->gain = sqrt(variances[c].kept / variance_of(own->second, own->third));
    }
    return process->hermites ? MFSS_OK : MFSS_ERROR_MEMORY;
}

mfss_status mf_translated_pod(const mf_spectra *spectra, const mf_spectral_settings *settings,
                              const mf_hermite *hermites, const mf_process *like,
                              mf_process *process, mf_channel_variance *variances) {
    mf_spectral_settings whole = *settings;
    whole.modes = like->shape.channels;
    mf_process target = {0};
    mf_arena arena = {0};
    mfss_status status = mf_spectral_pod(spectra, &whole, like, &target, variances);
    if (status == MFSS_OK) {
        status =
            refit(&(correction){.target = &target, .hermites = hermites, .variances = variances},
                  *settings, &arena, process, variances);
    }
    mf_arena_free(&arena);
    mf_process_free(&target);
    return status;
}
