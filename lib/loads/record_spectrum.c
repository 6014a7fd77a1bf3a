/* The peak response of a linear oscillator to a record. */
#include <math.h>

#include "core/order.h"
#include "loads/modal_filter.h"
#include "loads/record.h"

/* A peak that is sought this often in a period is at most 0.1% low. */
enum { LOOKS_A_PERIOD = 70, MOST_SUBSTEPS = 64 };
enum { DIRECTIONS = 180 };

/* In the units of the ground's acceleration; see kernels/modal_peak.h. */
typedef struct oscillator {
    double displacement, velocity, load, peak;
} oscillator;

static double weigh(const double weights[MF_FILTER_TERMS], const double terms[MF_FILTER_TERMS]) {
    return weights[0] * terms[0] + weights[1] * terms[1] + weights[2] * terms[2];
}

/* The load goes straight to `load`, in so many of the filter's steps. */
static void advance(oscillator *state, const mf_modal_filter *filter, size_t steps, double load) {
    double rise = (load - state->load) / (double)steps;
    for (size_t n = 0; n < steps; n++) {
        double terms[] = {state->displacement - state->load, state->velocity, rise};
        state->displacement += weigh(filter->displacement, terms);
        state->velocity += weigh(filter->velocity, terms);
        state->load += rise;
        state->peak = fmax(state->peak, fabs(state->displacement));
    }
    state->load = load;
}

static double peak_response(const mfss_record *record, size_t channel, double cycles_a_step,
                            double damping) {
    size_t substeps = (size_t)fmin(ceil(LOOKS_A_PERIOD * cycles_a_step), MOST_SUBSTEPS);
    mf_modal_filter filter =
        mf_modal_filter_make(2 * M_PI * cycles_a_step / (double)substeps, damping, 1);
    oscillator state = {.load = mf_record_value(record, 0, channel)};
    for (size_t step = 1; step < record->shape.steps; step++) {
        advance(&state, &filter, substeps, mf_record_value(record, step, channel));
    }
    advance(&state, &filter, substeps, 0);
    /* It swings on after the record, and no later crest is higher than those of the first period.
     */
    filter = mf_modal_filter_make(2 * M_PI / LOOKS_A_PERIOD, damping, 1);
    advance(&state, &filter, LOOKS_A_PERIOD, 0);
    return state.peak;
}

mfss_status mfss_record_spectral_acceleration(const mfss_record *record, size_t channel,
                                              double period, double damping, double *acceleration) {
    MF_REQUIRE(record);
    MF_REQUIRE(acceleration);
    MF_TRY(mf_check_index("channel", channel, record->shape.channels));
    MF_TRY(mf_check_range("damping", damping, 0, 100));
    if (period == 0) {
        *acceleration = mf_record_peak(record, channel);
        return MFSS_OK;
    }
    MF_TRY(mf_check_positive("period", period));
    MF_TRY(mf_check_range("the record's dt over the period", record->shape.dt / period, 1e-9, 1e6));
    *acceleration = peak_response(record, channel, record->shape.dt / period, damping);
    return MFSS_OK;
}

/* The peaks along each direction in the plane of the first two channels, in rising order. */
static mfss_status rotated_peaks(const mfss_record *record, double period, double damping,
                                 double peaks[DIRECTIONS]) {
    mfss_record turned = {.shape = {1, record->shape.steps, record->shape.dt},
                          .values = mf_alloc_raw(record->shape.steps, sizeof(double))};
    mfss_status status = turned.values ? MFSS_OK : MFSS_ERROR_MEMORY;
    for (size_t d = 0; status == MFSS_OK && d < DIRECTIONS; d++) {
        double angle = M_PI * (double)d / DIRECTIONS, cosine = cos(angle), sine = sin(angle);
        for (size_t step = 0; step < record->shape.steps; step++) {
            turned.values[step] =
                cosine * mf_record_value(record, step, 0) + sine * mf_record_value(record, step, 1);
        }
        status = mfss_record_spectral_acceleration(&turned, 0, period, damping, &peaks[d]);
    }
    mf_free(turned.values);
    MF_TRY(status);
    mf_sort(peaks, DIRECTIONS);
    return MFSS_OK;
}

mfss_status mfss_record_intensity(const mfss_record *record, mfss_spectral_measure measure,
                                  double period, double damping, double *acceleration) {
    MF_REQUIRE(record);
    MF_REQUIRE(acceleration);
    MF_TRY(mf_check_count("measure", measure, 0, MFSS_MEASURE_ROTD100));
    if (record->shape.channels == 1) {
        return mfss_record_spectral_acceleration(record, 0, period, damping, acceleration);
    }
    double peaks[DIRECTIONS];
    if (measure == MFSS_MEASURE_ROTD50 || measure == MFSS_MEASURE_ROTD100) {
        MF_TRY(rotated_peaks(record, period, damping, peaks));
        double median = (peaks[DIRECTIONS / 2 - 1] + peaks[DIRECTIONS / 2]) / 2;
        *acceleration = measure == MFSS_MEASURE_ROTD50 ? median : peaks[DIRECTIONS - 1];
        return MFSS_OK;
    }
    for (size_t c = 0; c < 2; c++) {
        MF_TRY(mfss_record_spectral_acceleration(record, c, period, damping, &peaks[c]));
    }
    *acceleration =
        measure == MFSS_MEASURE_LARGER ? fmax(peaks[0], peaks[1]) : sqrt(peaks[0] * peaks[1]);
    return MFSS_OK;
}
