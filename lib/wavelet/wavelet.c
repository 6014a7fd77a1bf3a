/* The public handle: checks of arguments around the transform. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "wavelet/transform.h"

mfss_status mfss_wavelet_create(size_t order, mfss_wavelet **wavelet) {
    MF_REQUIRE(wavelet);
    *wavelet = NULL;
    MF_TRY(mf_check_count("the wavelet's order", order, 1, MF_WAVELET_MAX_ORDER));
    *wavelet = mf_alloc(1, sizeof **wavelet);
    if (!*wavelet) {
        return MFSS_ERROR_MEMORY;
    }
    mf_wavelet_init(*wavelet, order);
    return MFSS_OK;
}

void mfss_wavelet_destroy(mfss_wavelet *wavelet) {
    mf_free(wavelet);
}

mfss_status mfss_wavelet_filter(const mfss_wavelet *wavelet, double *filter, size_t length) {
    MF_REQUIRE(wavelet);
    MF_REQUIRE(filter);
    MF_TRY(mf_check_length("filter", length, 2 * wavelet->order));
    memcpy(filter, wavelet->filter, 2 * wavelet->order * sizeof *filter);
    return MFSS_OK;
}

static mfss_status check_sizes(size_t steps, size_t channels, size_t level) {
    MF_TRY(mf_check_shape("history", (mf_shape){channels, steps, 1}));
    return mf_check_count("level", level, 0, MF_WAVELET_MAX_LEVEL);
}

mfss_status mfss_wavelet_rows(const mfss_wavelet *wavelet, size_t steps, size_t level,
                              size_t *approximation_rows, size_t *total_rows) {
    MF_REQUIRE(wavelet);
    MF_TRY(check_sizes(steps, 1, level));
    MF_OUTPUT(approximation_rows, mf_wavelet_rows(wavelet, steps, level));
    MF_OUTPUT(total_rows, mf_wavelet_total_rows(wavelet, steps, level));
    return MFSS_OK;
}

static mfss_status check_overflow(const double *values, size_t count) {
    return mf_check_result(values, count, "the wavelet transform overflows: scale the values");
}

static mfss_status forward(const mfss_wavelet *wavelet, size_t steps, size_t channels, size_t level,
                           const double *history, bool details, double *output, size_t length) {
    MF_TRY(check_sizes(steps, channels, level));
    size_t coarse = mf_wavelet_rows(wavelet, steps, level) * channels;
    size_t needed = details ? mf_wavelet_total_rows(wavelet, steps, level) * channels : coarse;
    MF_TRY(mf_check_length(details ? "coefficients" : "approximation", length, needed));
    MF_TRY(mf_wavelet_descend(wavelet, steps, channels, 0, history, level, output,
                              details ? output + coarse : NULL));
    /* A NaN or infinity in the input reaches the output, so one scan serves both. */
    if (mf_first_non_finite(output, needed) == needed) {
        return MFSS_OK;
    }
    MF_TRY(mf_check_all_finite("history", history, steps * channels));
    return check_overflow(output, needed);
}

static mfss_status backward(const mfss_wavelet *wavelet, size_t steps, size_t channels,
                            size_t level, const double *input, bool details, double *history,
                            size_t length) {
    MF_TRY(check_sizes(steps, channels, level));
    MF_TRY(mf_check_length("history", length, steps * channels));
    size_t coarse = mf_wavelet_rows(wavelet, steps, level) * channels;
    size_t given = details ? mf_wavelet_total_rows(wavelet, steps, level) * channels : coarse;
    MF_TRY(mf_wavelet_ascend(wavelet, steps, channels, level, input,
                             details ? input + coarse : NULL, 0, history));
    if (mf_first_non_finite(history, steps * channels) == steps * channels) {
        return MFSS_OK;
    }
    MF_TRY(mf_check_all_finite(details ? "coefficients" : "approximation", input, given));
    return check_overflow(history, steps * channels);
}

mfss_status mfss_wavelet_decompose(const mfss_wavelet *wavelet, size_t channels, size_t steps,
                                   size_t level, const double *history, double *coefficients,
                                   size_t length) {
    MF_REQUIRE(wavelet);
    MF_REQUIRE(history);
    MF_REQUIRE(coefficients);
    return forward(wavelet, steps, channels, level, history, true, coefficients, length);
}

mfss_status mfss_wavelet_approximate(const mfss_wavelet *wavelet, size_t channels, size_t steps,
                                     size_t level, const double *history, double *approximation,
                                     size_t length) {
    MF_REQUIRE(wavelet);
    MF_REQUIRE(history);
    MF_REQUIRE(approximation);
    return forward(wavelet, steps, channels, level, history, false, approximation, length);
}

mfss_status mfss_wavelet_reconstruct(const mfss_wavelet *wavelet, size_t channels, size_t steps,
                                     size_t level, const double *coefficients, double *history,
                                     size_t length) {
    MF_REQUIRE(wavelet);
    MF_REQUIRE(coefficients);
    MF_REQUIRE(history);
    return backward(wavelet, steps, channels, level, coefficients, true, history, length);
}

mfss_status mfss_wavelet_expand(const mfss_wavelet *wavelet, size_t channels, size_t steps,
                                size_t level, const double *approximation, double *history,
                                size_t length) {
    MF_REQUIRE(wavelet);
    MF_REQUIRE(approximation);
    MF_REQUIRE(history);
    return backward(wavelet, steps, channels, level, approximation, false, history, length);
}

/* Sets equal gains that bring the history to unit size, and returns the energy that may then be
   dropped. A constant history's details are rounding error, which does not count. */
static double allowance_for(size_t steps, size_t channels, const double *history, double energy,
                            double *gains, double *deviations) {
    mf_channel_moments(steps, channels, history, gains, deviations);
    double size = DBL_MIN;
    for (size_t c = 0; c < channels; c++) {
        size = fmax(size, fmax(fabs(gains[c]), deviations[c]));
    }
    double allowance = 0;
    for (size_t c = 0; c < channels; c++) {
        allowance += (1 - energy) * pow(deviations[c] / size, 2) + pow(1e-13 * gains[c] / size, 2);
        gains[c] = 1 / size;
    }
    return allowance * (double)steps;
}

mfss_status mfss_wavelet_choose_level(const mfss_wavelet *wavelet, size_t channels, size_t steps,
                                      const double *history, double energy, size_t *level) {
    MF_REQUIRE(wavelet);
    MF_REQUIRE(history);
    MF_REQUIRE(level);
    MF_TRY(check_sizes(steps, channels, 0));
    MF_TRY(mf_check_fraction("energy", energy));
    MF_TRY(mf_check_all_finite("history", history, steps * channels));
    double *gains = mf_alloc(2 * channels, sizeof *gains);
    if (!gains) {
        return MFSS_ERROR_MEMORY;
    }
    double allowance = allowance_for(steps, channels, history, energy, gains, gains + channels);
    double *approximation = NULL;
    mfss_status status =
        mf_wavelet_descend_within(wavelet, steps, channels, history, gains, allowance,
                                  mf_wavelet_deepest_level(wavelet, steps), level, &approximation);
    mf_free(approximation);
    mf_free(gains);
    return status;
}
