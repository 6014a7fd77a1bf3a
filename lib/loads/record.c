#include "loads/record.h"

#include <math.h>
#include <string.h>

#include "loads/fingerprint.h"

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

double mf_record_peak(const mfss_record *record, size_t channel) {
    double peak = 0;
    for (size_t step = 0; step < record->shape.steps; step++) {
        peak = fmax(peak, fabs(mf_record_value(record, step, channel)));
    }
    return peak;
}
