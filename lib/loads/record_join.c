/* The components of one motion, as one record. */
#include <math.h>
#include <strings.h>

#include "loads/record.h"
#include "problem/problem.h"

static mfss_status copy_channels(const mfss_record *part, size_t first, mfss_record *joined) {
    mf_shape shape = joined->shape;
    size_t channels = part->shape.channels;
    double *values = mf_alloc_raw(shape.steps * channels, sizeof *values);
    if (!values) {
        return MFSS_ERROR_MEMORY;
    }
    mfss_status status =
        mfss_record_resample(part, shape.steps, shape.dt, 1, values, shape.steps * channels);
    for (size_t c = 0; status == MFSS_OK && c < channels; c++) {
        for (size_t step = 0; step < shape.steps; step++) {
            joined->values[step * shape.channels + first + c] = values[step * channels + c];
        }
        const char *name, *unit;
        mfss_record_channel(part, c, &name, &unit);
        status = mf_record_name(joined, first + c, name, unit);
    }
    mf_free(values);
    return status;
}

static mfss_status check_units(const mfss_record *record) {
    const char *stated = "", *unit;
    for (size_t c = 0; c < record->shape.channels; c++) {
        mfss_record_channel(record, c, NULL, &unit);
        if (*stated && *unit && strcasecmp(stated, unit) != 0) {
            return mf_fail(MFSS_ERROR_ARGUMENT, "the components are in different units: %s and %s",
                           stated, unit);
        }
        stated = *unit ? unit : stated;
    }
    return MFSS_OK;
}

static mfss_status create_zeros(mf_shape shape, mfss_record **record) {
    MF_TRY(mf_check_shape("record", shape));
    double *zeros = mf_alloc(mf_shape_length(shape), sizeof *zeros);
    mfss_status status =
        zeros ? mfss_record_create(shape.channels, shape.steps, shape.dt, zeros, record)
              : MFSS_ERROR_MEMORY;
    mf_free(zeros);
    return status;
}

mfss_status mfss_record_join(const mfss_record *first, const mfss_record *second,
                             const mfss_record *third, mfss_record **record) {
    MF_REQUIRE(record);
    *record = NULL;
    MF_REQUIRE(first);
    MF_REQUIRE(second);
    const mfss_record *parts[] = {first, second, third, NULL};
    mf_shape shape = {.dt = INFINITY};
    for (size_t n = 0; parts[n]; n++) {
        shape.channels += parts[n]->shape.channels;
        shape.dt = fmin(shape.dt, parts[n]->shape.dt);
    }
    for (size_t n = 0; parts[n]; n++) {
        shape.steps = mf_max(shape.steps, mf_steps_to_hold(parts[n]->shape, shape.dt));
    }
    mfss_record *joined;
    MF_TRY(create_zeros(shape, &joined));
    mfss_status status = MFSS_OK;
    for (size_t n = 0, channel = 0; status == MFSS_OK && parts[n]; n++) {
        status = copy_channels(parts[n], channel, joined);
        channel += parts[n]->shape.channels;
    }
    if (status == MFSS_OK) {
        status = check_units(joined);
    }
    if (status != MFSS_OK) {
        mfss_record_destroy(joined);
        return status;
    }
    *record = joined;
    return MFSS_OK;
}
