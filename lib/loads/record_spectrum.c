/* The peak response of a linear oscillator to a record. */
#include <math.h>

#include "loads/modal_filter.h"
#include "loads/record.h"

/* A peak that is sought this often in a period is at most 0.1% low. */
enum { LOOKS_A_PERIOD = 70, MOST_SUBSTEPS = 64 };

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
