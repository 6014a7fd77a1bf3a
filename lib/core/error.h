/* Failing with a status and a message, and the argument checks that every handle shares. */
#ifndef MF_CORE_ERROR_H
#define MF_CORE_ERROR_H

#include <stdbool.h>

#include <mfss/common.h>

enum { MF_MESSAGE_SIZE = 512 };

/* Size limits, far above real use. */
#define MF_MAX_CHANNELS ((size_t)1000000)
#define MF_MAX_STEPS ((size_t)100000000)
#define MF_MAX_VALUES ((size_t)1 << 32) /* in one array */
#define MF_MAX_THREADS ((size_t)4096)

/* Sets this thread's message. The arguments may include the present message. */
__attribute__((format(printf, 1, 2))) void mf_set_error(const char *format, ...);

/* A macro, so that static analysis sees which status comes back. */
#define mf_fail(status, ...) (mf_set_error(__VA_ARGS__), (status))

#define MF_TRY(call)                                                                               \
    do {                                                                                           \
        mfss_status status_ = (call);                                                              \
        if (status_ != MFSS_OK) {                                                                  \
            return status_;                                                                        \
        }                                                                                          \
    } while (0)

#define MF_REQUIRE(pointer)                                                                        \
    do {                                                                                           \
        if (!(pointer)) {                                                                          \
            return mf_fail(MFSS_ERROR_ARGUMENT, "%s: %s is NULL", __func__, #pointer);             \
        }                                                                                          \
    } while (0)

/* Writes an output that the caller may have passed as NULL. */
#define MF_OUTPUT(pointer, value)                                                                  \
    do {                                                                                           \
        if (pointer) {                                                                             \
            *(pointer) = (value);                                                                  \
        }                                                                                          \
    } while (0)

/* Each returns MFSS_ERROR_ARGUMENT with the name, the value and what is allowed. */
mfss_status mf_check_count(const char *name, size_t value, size_t least, size_t most);
mfss_status mf_check_index(const char *name, size_t index, size_t count);
mfss_status mf_check_length(const char *name, size_t length, size_t needed);
mfss_status mf_check_finite(const char *name, double value);
mfss_status mf_check_positive(const char *name, double value);
mfss_status mf_check_range(const char *name, double value, double least, double most);
/* Strictly between 0 and 1. */
mfss_status mf_check_fraction(const char *name, double value);
mfss_status mf_check_all_finite(const char *name, const double *values, size_t count);

/* The position of the first NaN or infinity, or `count`. */
size_t mf_first_non_finite(const double *values, size_t count);

/* A history of [steps][channels], step k at time k dt. */
typedef struct mf_shape {
    size_t channels, steps;
    double dt;
} mf_shape;

mfss_status mf_check_shape(const char *name, mf_shape shape);

static inline bool mf_same_shape(mf_shape one, mf_shape other) {
    return one.channels == other.channels && one.steps == other.steps && one.dt == other.dt;
}

static inline size_t mf_shape_length(mf_shape shape) {
    return shape.channels * shape.steps;
}
/* For values that the library worked out, so that the fault is numerical. */
mfss_status mf_check_result(const double *values, size_t count, const char *message);

#endif
