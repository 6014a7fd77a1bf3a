/* Reading stored arrays that may hold neither NaN nor infinity. */
#ifndef MF_POD_STORED_ARRAYS_H
#define MF_POD_STORED_ARRAYS_H

#include <math.h>

#include "core/bytes.h"

static inline double *mf_get_finite_doubles(mf_reader *reader, mf_arena *arena, size_t count) {
    double *values = mf_get_array(reader, arena, count, sizeof *values);
    mf_expect(reader, !values || mf_first_non_finite(values, count) == count, "number");
    return values;
}

static inline float *mf_get_finite_floats(mf_reader *reader, mf_arena *arena, size_t count) {
    float *values = mf_get_array(reader, arena, count, sizeof *values);
    bool finite = true;
    for (size_t i = 0; values && i < count; i++) {
        finite &= isfinite(values[i]) != 0;
    }
    mf_expect(reader, finite, "number");
    return values;
}

#endif
