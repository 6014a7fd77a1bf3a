#include "loads/spectral_pod.h"

#include <complex.h>
#include <math.h>
#include <string.h>

#include <lapacke.h>

#include "core/blas.h"

/* Coherence models that are used in practice are slightly indefinite, so negative eigenvalues are
   dropped as long as none is above this share of the largest. */
static const double INDEFINITE_SHARE = 0.01;
/* Below this an overlap of bands, or an entry of a unit vector, is taken for rounding. */
static const double NEGLIGIBLE = 1e-9;
/* Room for each channel in LAPACK's work arrays: enough for its blocked code. */
enum { WORK_PER_CHANNEL = 66 };

typedef struct fit {
    const mf_spectra *spectra;
    const mf_spectral_settings *settings;
    size_t channels, lines;
    double period;
    double *edges; /* of the table's bands, [count + 1], in units of the lines' spacing */
    size_t band;   /* the first that can overlap the line in hand */
    double complex *matrix, *spare, *vectors, *work;
    double *values, *real_work, *energies;
    lapack_int *integer_work, *support;
} fit;

static void place_edges(fit *f) {
    const double *frequencies = f->spectra->frequencies;
    size_t last = f->spectra->count - 1;
    double lines_per_hertz = f->period / f->settings->time_scale;
    if (f->spectra->edges) {
        for (size_t band = 0; band <= last + 1; band++) {
            f->edges[band] = f->spectra->edges[band] * lines_per_hertz;
        }
        return;
    }
    for (size_t band = 1; band <= last; band++) {
        f->edges[band] = 0.5 * (frequencies[band - 1] + frequencies[band]) * lines_per_hertz;
    }
    double lowest = frequencies[0] * lines_per_hertz, highest = frequencies[last] * lines_per_hertz;
    f->edges[0] = fmax(0, last > 0 ? 2 * lowest - f->edges[1] : lowest - 0.5);
    f->edges[last + 1] = last > 0 ? 2 * highest - f->edges[last] : highest + 0.5;
}

/* Turns a band's spectral density, times a width in lines, into a scaled covariance. */
static double covariance_factor(const fit *f, size_t a, size_t b) {
    return f->settings->gains[a] * f->settings->gains[b] * f->settings->time_scale / f->period;
}

static void add_band(fit *f, size_t band, double width) {
    size_t channels = f->channels;
    for (size_t a = 0; a < channels; a++) {
        for (size_t b = a; b < channels; b++) {
            size_t at = (band * channels + a) * channels + b;
            double imaginary = f->spectra->imaginary ? f->spectra->imaginary[at] : 0;
            f->matrix[a * channels + b] +=
                width * covariance_factor(f, a, b) * (f->spectra->real[at] + I * imaginary);
        }
    }
}

/* The covariance within a line's band. LAPACK reads it by columns, and so sees the conjugate, the
   mean of A conj(B), whose eigenvectors are the amplitudes' directions. Lines go in order. */
static void gather_line(fit *f, size_t line) {
    double low = (double)line - 0.5, high = (double)line + 0.5;
    memset(f->matrix, 0, f->channels * f->channels * sizeof *f->matrix);
    if (line == 1) {
        f->band = 0;
    }
    while (f->band < f->spectra->count && f->edges[f->band + 1] <= low) {
        f->band++;
    }
    for (size_t band = f->band; band < f->spectra->count && f->edges[band] < high; band++) {
        double overlap = fmin(high, f->edges[band + 1]) - fmax(low, f->edges[band]);
        if (overlap > NEGLIGIBLE * fmin(1, f->edges[band + 1] - f->edges[band])) {
            add_band(f, band, overlap);
        }
    }
}

/* The largest `count` eigenvalues of the line in hand, in rising order, and with `job` 'V' their
   vectors. The quick routine can lose some of a repeated eigenvalue; the QR one then finds all. */
static mfss_status decompose(fit *f, char job, size_t count) {
    size_t channels = f->channels, skipped = channels - count;
    lapack_int n = (lapack_int)channels, room = WORK_PER_CHANNEL * n, found = 0;
    memcpy(f->spare, f->matrix, channels * channels * sizeof *f->matrix);
    mf_blas_enter();
    lapack_int info =
        LAPACKE_zheevr_work(LAPACK_COL_MAJOR, job, 'I', 'L', n, f->matrix, n, 0, 0,
                            (lapack_int)skipped + 1, n, 0, &found, f->values, f->vectors, n,
                            f->support, f->work, room, f->real_work, room, f->integer_work, room);
    if (info != 0 || (size_t)found != count) {
        info = LAPACKE_zheev_work(LAPACK_COL_MAJOR, job, 'L', n, f->spare, n, f->values, f->work,
                                  room, f->real_work);
        memmove(f->values, f->values + skipped, count * sizeof *f->values);
        memcpy(f->vectors, f->spare + skipped * channels, count * channels * sizeof *f->spare);
    }
    mf_blas_leave();
    return info ? mf_fail(MFSS_ERROR_NUMERICAL, "a cross-spectral matrix has no eigenvalues (%d)",
                          (int)info)
                : MFSS_OK;
}

/* Sums each mode's variance over the lines, largest first. */
static mfss_status survey(fit *f, mf_channel_variance *variances) {
    size_t channels = f->channels;
    for (size_t line = 1; line <= f->lines; line++) {
        gather_line(f, line);
        for (size_t channel = 0; channel < channels; channel++) {
            variances[channel].covered += creal(f->matrix[channel * (channels + 1)]);
        }
        MF_TRY(decompose(f, 'N', channels));
        if (!f->settings->allows_indefinite &&
            f->values[0] < -INDEFINITE_SHARE * f->values[channels - 1]) {
            return mf_fail(MFSS_ERROR_NUMERICAL,
                           "the cross-spectral matrix at %g Hz is not positive semi-definite: is a "
                           "coherence above 1?",
                           (double)line / f->period);
        }
        for (size_t mode = 0; mode < channels; mode++) {
            f->energies[mode] += fmax(0, f->values[channels - 1 - mode]);
        }
    }
    if (f->energies[0] == 0) {
        return mf_fail(MFSS_ERROR_NUMERICAL,
                       "the spectra have no variance at the load's lines, which are %g Hz apart "
                       "and below 1 / (2 dt)",
                       1 / f->period);
    }
    return MFSS_OK;
}

static size_t choose_modes(const fit *f) {
    if (f->settings->modes > 0) {
        return f->settings->modes;
    }
    double total = 0, kept = 0;
    for (size_t mode = 0; mode < f->channels; mode++) {
        total += f->energies[mode];
    }
    size_t modes = 0;
    do {
        kept += f->energies[modes++];
    } while (modes < f->channels && kept < f->settings->energy * total * (1 - 1e-13));
    return modes;
}

static void store_mode(const double complex *vector, double variance, size_t phase,
                       mf_process *process, mf_channel_variance *variances) {
    size_t channels = process->shape.channels, anchor = channels - 1;
    while (anchor > 0 && cabs(vector[anchor]) < NEGLIGIBLE) {
        anchor--;
    }
    double complex factor = sqrt(variance / 2) * conj(vector[anchor]) / cabs(vector[anchor]);
    for (size_t channel = 0; channel < channels; channel++) {
        double complex half = factor * vector[channel];
        size_t at = mf_amplitude_index(process, phase, channel);
        process->real[at] = creal(half);
        if (process->imaginary) {
            process->imaginary[at] = cimag(half);
        }
        variances[channel].kept += 2 * creal(half * conj(half));
    }
}

static void add_totals(const fit *f, mf_channel_variance *variances) {
    size_t channels = f->channels;
    for (size_t band = 0; band < f->spectra->count; band++) {
        double width = f->edges[band + 1] - f->edges[band];
        for (size_t a = 0; a < channels; a++) {
            double density = f->spectra->real[(band * channels + a) * channels + a];
            variances[a].total += width * covariance_factor(f, a, a) * density;
        }
    }
}

static mfss_status run(fit *f, const mf_process *like, mf_process *process,
                       mf_channel_variance *variances) {
    place_edges(f);
    size_t below_nyquist = like->period / 2 - 1;
    double reach = ceil(f->edges[f->spectra->count] - 0.5 - 1e-6);
    f->lines = (size_t)fmax(0, fmin(reach, (double)below_nyquist));
    add_totals(f, variances);
    MF_TRY(survey(f, variances));
    size_t modes = choose_modes(f);
    MF_TRY(mf_check_count("lines times modes times channels", f->lines * modes * f->channels, 1,
                          MF_MAX_VALUES));
    MF_TRY(mf_process_resize(like, f->lines, modes, f->spectra->imaginary, process));
    for (size_t line = 1, phase = 0; line <= f->lines; line++) {
        gather_line(f, line);
        MF_TRY(decompose(f, 'V', modes));
        for (size_t column = modes; column-- > 0; phase++) {
            store_mode(f->vectors + column * f->channels, fmax(0, f->values[column]), phase,
                       process, variances);
        }
    }
    return MFSS_OK;
}

mfss_status mf_spectral_pod(const mf_spectra *spectra, const mf_spectral_settings *settings,
                            const mf_process *like, mf_process *process,
                            mf_channel_variance *variances) {
    size_t channels = like->shape.channels, room = WORK_PER_CHANNEL * channels;
    mf_arena arena = {0};
    fit f = {.spectra = spectra,
             .settings = settings,
             .channels = channels,
             .period = (double)like->period * like->shape.dt};
    f.edges = MF_TAKE(&arena, double, spectra->count + 1);
    /* A spare column each, as some OpenBLAS kernels read one stride past a complex vector. */
    f.matrix = MF_TAKE(&arena, double complex, (channels + 1) * channels);
    f.spare = MF_TAKE(&arena, double complex, (channels + 1) * channels);
    f.vectors = MF_TAKE(&arena, double complex, (channels + 1) * channels);
    f.work = MF_TAKE(&arena, double complex, room + channels);
    f.values = MF_TAKE(&arena, double, channels);
    f.energies = MF_TAKE(&arena, double, channels);
    f.real_work = MF_TAKE(&arena, double, room);
    f.integer_work = MF_TAKE(&arena, lapack_int, room);
    f.support = MF_TAKE(&arena, lapack_int, 2 * channels);
    mfss_status status = arena.failed ? MFSS_ERROR_MEMORY : run(&f, like, process, variances);
    mf_arena_free(&arena);
    return status;
}
