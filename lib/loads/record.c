#include "loads/record.h"

#include <math.h>
#include <string.h>

#include <mfss/modal.h>

#include "loads/fingerprint.h"

/* A peak that is sought this often in a period is at most 0.1% low. */
enum { LOOKS_A_PERIOD = 70, MOST_SUBSTEPS = 64 };

mfss_status mfss_record_create(size_t channels, size_t steps, double dt, const double *values,
                               mfss_record **record) {
    MF_REQUIRE(record);
    *record = NULL;
    MF_REQUIRE(values);
    mf_shape shape = {channels, steps, dt};
    MF_TRY(mf_check_shape("record", shape));
    MF_TRY(mf_check_positive("dt", dt));
    MF_TRY(mf_check_moderate("values", values, mf_shape_length(shape)));
    mfss_record *made = mf_alloc(1, sizeof *made);
    if (!made) {
        return MFSS_ERROR_MEMORY;
    }
    made->shape = shape;
    made->values = mf_arena_copy(&made->arena, values, mf_shape_length(shape), sizeof *values);
    if (!(made->labels = MF_TAKE(&made->arena, const char *, 2 * channels))) {
        mfss_record_destroy(made);
        return MFSS_ERROR_MEMORY;
    }
    *record = made;
    return MFSS_OK;
}

void mfss_record_destroy(mfss_record *record) {
    if (record) {
        mf_arena_free(&record->arena);
        mf_free(record);
    }
}

mfss_status mf_record_name(mfss_record *record, size_t channel, const char *name,
                           const char *unit) {
    record->labels[2 * channel] = mf_arena_text(&record->arena, name);
    record->labels[2 * channel + 1] = mf_arena_text(&record->arena, unit);
    return record->arena.failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

mfss_status mfss_record_shape(const mfss_record *record, size_t *channels, size_t *steps,
                              double *dt) {
    MF_REQUIRE(record);
    MF_OUTPUT(channels, record->shape.channels);
    MF_OUTPUT(steps, record->shape.steps);
    MF_OUTPUT(dt, record->shape.dt);
    return MFSS_OK;
}

mfss_status mfss_record_channel(const mfss_record *record, size_t channel, const char **name,
                                const char **unit) {
    MF_REQUIRE(record);
    MF_TRY(mf_check_index("channel", channel, record->shape.channels));
    const char *const *labels = record->labels + 2 * channel;
    MF_OUTPUT(name, labels[0] ? labels[0] : "");
    MF_OUTPUT(unit, labels[1] ? labels[1] : "");
    return MFSS_OK;
}

mfss_status mfss_record_values(const mfss_record *record, double *values, size_t length) {
    MF_REQUIRE(record);
    MF_REQUIRE(values);
    MF_TRY(mf_check_length("values", length, mf_shape_length(record->shape)));
    memcpy(values, record->values, length * sizeof *values);
    return MFSS_OK;
}

mfss_status mfss_record_spectral_acceleration(const mfss_record *record, size_t channel,
                                              double period, double damping, double *acceleration) {
    MF_REQUIRE(record);
    MF_REQUIRE(acceleration);
    mf_shape shape = record->shape;
    MF_TRY(mf_check_index("channel", channel, shape.channels));
    MF_TRY(mf_check_positive("period", period));
    size_t substeps = (size_t)fmin(ceil(LOOKS_A_PERIOD * shape.dt / period), MOST_SUBSTEPS);
    size_t rows = (shape.steps - 1) * substeps + 1;
    double *response = mf_alloc(rows + shape.channels, sizeof *response);
    if (!response) {
        return MFSS_ERROR_MEMORY;
    }
    double *participation = response + rows, frequency = 1 / period,
           stiffness = pow(2 * M_PI / period, 2);
    participation[channel] = 1;
    mfss_modal *oscillator;
    mfss_status status = mfss_modal_create(1, shape.channels, 1, &frequency, &damping,
                                           participation, &stiffness, &oscillator);
    if (status == MFSS_OK) {
        status = mfss_modal_respond(oscillator, shape.steps, shape.dt, record->values, substeps,
                                    response, rows);
    }
    *acceleration = 0;
    for (size_t n = 0; status == MFSS_OK && n < rows; n++) {
        *acceleration = fmax(*acceleration, fabs(response[n]));
    }
    mfss_modal_destroy(oscillator);
    mf_free(response);
    return status;
}

mfss_status mfss_record_resample(const mfss_record *record, size_t steps, double dt, double factor,
                                 double *values, size_t length) {
    MF_REQUIRE(record);
    MF_REQUIRE(values);
    size_t channels = record->shape.channels, last = record->shape.steps - 1;
    MF_TRY(mf_check_shape("history", (mf_shape){channels, steps, dt}));
    MF_TRY(mf_check_moderate("factor", &factor, 1));
    MF_TRY(mf_check_length("values", length, steps * channels));
    for (size_t step = 0; step < steps; step++) {
        double place = (double)step * (dt / record->shape.dt);
        size_t before = (size_t)fmin(place, (double)last), after = mf_min(before + 1, last);
        double weight = place < (double)last + 1e-6 ? factor : 0,
               part = weight ? place - (double)before : 0;
        for (size_t c = 0; c < channels; c++) {
            *values++ = weight * ((1 - part) * record->values[before * channels + c] +
                                  part * record->values[after * channels + c]);
        }
    }
    return MFSS_OK;
}
