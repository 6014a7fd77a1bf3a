/* A recorded history, as the readers fill it in. */
#ifndef MF_LOADS_RECORD_H
#define MF_LOADS_RECORD_H

#include <mfss/record.h>

#include "core/memory.h"

struct mfss_record {
    mf_arena arena;
    mf_shape shape;
    double *values;
    const char **labels; /* each channel's name and unit, or NULL */
};

mfss_status mf_record_name(mfss_record *record, size_t channel, const char *name, const char *unit);

static inline double mf_record_value(const mfss_record *record, size_t step, size_t channel) {
    return record->values[step * record->shape.channels + channel];
}

/* The largest absolute value. */
double mf_record_peak(const mfss_record *record, size_t channel);

#endif
