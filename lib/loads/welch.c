#include "loads/welch.h"

#include <complex.h>
#include <math.h>
#include <string.h>

#include <mfss/spectral_load.h>

#include "loads/fingerprint.h"
#include "loads/spectral_pod.h"

typedef struct workspace {
    mf_fft *fft;
    double *window, *means;
    double complex *input, *output;
    double complex *conjugates; /* of one segment's transforms, [frequencies][channels] */
} workspace;

mfss_status mf_check_records(const mf_records *records) {
    mf_shape shape = records->shape;
    MF_TRY(mf_check_shape("record", shape));
    MF_TRY(mf_check_count("channels", shape.channels, 1, MF_MAX_SPECTRAL_CHANNELS));
    MF_TRY(mf_check_range("the record's dt", shape.dt, MF_LEAST_DT, MF_MOST_DT));
    MF_TRY(mf_check_count("the number of record steps", shape.steps, 4, MF_MAX_STEPS));
    MF_TRY(mf_check_count("segment", records->segment, 4, shape.steps));
    MF_TRY(mf_check_count("the spectra's length", mf_welch_length(records), 1, MF_MAX_VALUES));
    return mf_check_moderate("records", records->values, mf_shape_length(shape));
}

/* Summed from the first value, so that a constant record has exactly no fluctuation. */
double mf_records_mean(const mf_records *records, size_t channel) {
    const double *values = records->values + channel;
    double sum = 0;
    for (size_t step = 0; step < records->shape.steps; step++) {
        sum += values[step * records->shape.channels] - values[0];
    }
    return values[0] + sum / (double)records->shape.steps;
}

void mf_records_moments(const mf_records *records, size_t channel, double *skewness,
                        double *kurtosis) {
    double mean = mf_records_mean(records, channel), sums[3] = {0},
           steps = (double)records->shape.steps;
    for (size_t step = 0; step < records->shape.steps; step++) {
        double apart = records->values[step * records->shape.channels + channel] - mean,
               square = apart * apart;
        sums[0] += square / steps, sums[1] += square * apart / steps,
            sums[2] += square * square / steps;
    }
    *skewness = sums[0] > 0 ? sums[1] / pow(sums[0], 1.5) : 0;
    *kurtosis = sums[0] > 0 ? sums[2] / sums[0] / sums[0] : 3;
}

static void transform_segment(const mf_records *records, size_t start, const workspace *work) {
    size_t channels = records->shape.channels;
    for (size_t channel = 0; channel < channels; channel++) {
        const double *values = records->values + start * channels + channel;
        for (size_t i = 0; i < records->segment; i++) {
            work->input[i] = work->window[i] * (values[i * channels] - work->means[channel]);
        }
        mf_fft_run(work->fft, (double *)work->input, (double *)work->output);
        for (size_t k = 0; k < mf_welch_count(records); k++) {
            work->conjugates[k * channels + channel] = work->output[k];
        }
    }
}

static void add_products(const mf_records *records, const double complex *conjugates, double weight,
                         double *real, double *imaginary) {
    size_t channels = records->shape.channels;
    for (size_t k = 0, at = 0; k < mf_welch_count(records); k++, conjugates += channels) {
        /* Every frequency but the two ends stands for its negative too. */
        double share = k == 0 || 2 * k == records->segment ? weight : 2 * weight;
        for (size_t a = 0; a < channels; a++) {
            double a_real = creal(conjugates[a]), a_imaginary = cimag(conjugates[a]);
            for (size_t b = 0; b < channels; b++, at++) {
                double b_real = creal(conjugates[b]), b_imaginary = cimag(conjugates[b]);
                real[at] += share * (a_real * b_real + a_imaginary * b_imaginary);
                imaginary[at] += share * (a_imaginary * b_real - a_real * b_imaginary);
            }
        }
    }
}

static void average_segments(const mf_records *records, const workspace *work, double *real,
                             double *imaginary) {
    size_t segment = records->segment, hop = segment - segment / 2;
    size_t segments = (records->shape.steps - segment) / hop + 1;
    double power = 0;
    for (size_t i = 0; i < segment; i++) {
        work->window[i] = 0.5 - 0.5 * cos(MF_TWO_PI * (double)i / (double)segment);
        power += work->window[i] * work->window[i];
    }
    for (size_t channel = 0; channel < records->shape.channels; channel++) {
        work->means[channel] = mf_records_mean(records, channel);
    }
    memset(real, 0, mf_welch_length(records) * sizeof *real);
    memset(imaginary, 0, mf_welch_length(records) * sizeof *imaginary);
    double weight = records->shape.dt / (power * (double)segments);
    for (size_t i = 0; i < segments; i++) {
        transform_segment(records, i * hop, work);
        add_products(records, work->conjugates, weight, real, imaginary);
    }
}

mfss_status mf_welch(const mf_records *records, double *real, double *imaginary) {
    size_t channels = records->shape.channels;
    mf_arena arena = {0};
    workspace work = {0};
    work.window = MF_TAKE(&arena, double, records->segment);
    work.means = MF_TAKE(&arena, double, channels);
    work.input = MF_TAKE(&arena, double complex, records->segment);
    work.output = MF_TAKE(&arena, double complex, records->segment);
    work.conjugates = MF_TAKE(&arena, double complex, mf_welch_count(records) * channels);
    mfss_status status =
        arena.failed ? MFSS_ERROR_MEMORY : mf_fft_create(records->segment, &work.fft);
    if (status == MFSS_OK) {
        average_segments(records, &work, real, imaginary);
    }
    mf_fft_destroy(work.fft);
    mf_arena_free(&arena);
    return status;
}

mfss_status mfss_welch_spectra(size_t channels, size_t steps, double dt, const double *records,
                               size_t segment, double *real, double *imaginary, size_t length) {
    MF_REQUIRE(records);
    MF_REQUIRE(real);
    MF_REQUIRE(imaginary);
    mf_records given = {{channels, steps, dt}, records, segment};
    MF_TRY(mf_check_records(&given));
    MF_TRY(mf_check_length("the spectra", length, mf_welch_length(&given)));
    return mf_welch(&given, real, imaginary);
}
