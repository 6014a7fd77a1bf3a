/* Checks and checksums of the arrays that define a ready-made model. */
#ifndef MF_LOADS_FINGERPRINT_H
#define MF_LOADS_FINGERPRINT_H

#include "core/error.h"

/* Far above any physical value, and low enough that no product of them overflows. */
#define MF_MAX_MAGNITUDE 1e60

/* Every value is from `least` to `most`; the message names the first that is not. */
mfss_status mf_check_all_within(const char *name, const double *values, size_t count, double least,
                                double most);

static inline mfss_status mf_check_moderate(const char *name, const double *values, size_t count) {
    return mf_check_all_within(name, values, count, -MF_MAX_MAGNITUDE, MF_MAX_MAGNITUDE);
}

/* A checksum of values rounded to about six digits: a caller computes them with its own exp and
   pow, whose last bits can differ on the processor where a study resumes. */
uint64_t mf_fingerprint_values(uint64_t start, const double *values, size_t count);

#endif
