#include "core/error.h"

#include <math.h>
#include <string.h>

#include "core/text.h"

static _Thread_local char last_error[MF_MESSAGE_SIZE];

const char *mfss_last_error(void) {
    return last_error;
}

void mf_set_error(const char *format, ...) {
    char message[MF_MESSAGE_SIZE] = "";
    va_list arguments;
    va_start(arguments, format);
    mf_vformat(message, sizeof message, format, arguments);
    va_end(arguments);
    memcpy(last_error, message, sizeof message);
}

void mfss_set_last_error(const char *text) {
    mf_set_error("%s", text ? text : "");
}

const char *mfss_status_text(mfss_status status) {
    static const char *const texts[] = {
        [MFSS_OK] = "success",
        [MFSS_ERROR_ARGUMENT] = "bad argument",
        [MFSS_ERROR_STATE] = "call out of order",
        [MFSS_ERROR_MEMORY] = "out of memory",
        [MFSS_ERROR_NUMERICAL] = "unusable numbers",
        [MFSS_ERROR_STOPPED] = "stopped by a callback",
        [MFSS_ERROR_SOLVER] = "solver failure",
        [MFSS_ERROR_IO] = "file error",
        [MFSS_ERROR_FORMAT] = "unreadable file",
        [MFSS_ERROR_MISMATCH] = "file of another study",
        [MFSS_ERROR_BUSY] = "file in use",
    };
    return (size_t)status < sizeof texts / sizeof *texts ? texts[status] : "unknown status";
}

const char *mfss_version(void) {
    return MFSS_VERSION;
}

mfss_status mf_check_count(const char *name, size_t value, size_t least, size_t most) {
    if (value < least || value > most) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "%s is %zu; it must be from %zu to %zu", name, value,
                       least, most);
    }
    return MFSS_OK;
}

mfss_status mf_check_index(const char *name, size_t index, size_t count) {
    if (index >= count) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "%s is %zu; there are %zu, numbered from 0", name,
                       index, count);
    }
    return MFSS_OK;
}

mfss_status mf_check_length(const char *name, size_t length, size_t needed) {
    if (length != needed) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "the length of %s is %zu; it must be %zu", name, length,
                       needed);
    }
    return MFSS_OK;
}

mfss_status mf_check_finite(const char *name, double value) {
    if (!isfinite(value)) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "%s is %g; it must be finite", name, value);
    }
    return MFSS_OK;
}

mfss_status mf_check_positive(const char *name, double value) {
    if (!(isfinite(value) && value > 0)) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "%s is %g; it must be positive and finite", name,
                       value);
    }
    return MFSS_OK;
}

mfss_status mf_check_range(const char *name, double value, double least, double most) {
    if (!(value >= least && value <= most)) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "%s is %s; it must be from %g to %g", name,
                       mf_number(value).text, least, most);
    }
    return MFSS_OK;
}

mfss_status mf_check_fraction(const char *name, double value) {
    if (!(value > 0 && value < 1)) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "%s is %s; it must be strictly between 0 and 1", name,
                       mf_number(value).text);
    }
    return MFSS_OK;
}

size_t mf_first_non_finite(const double *values, size_t count) {
    /* Whole blocks are screened without a branch, which vectorises: adding one to an all-ones
       exponent carries into the sign bit. */
    enum { BLOCK = 256 };
    size_t at = 0;
    for (; at + BLOCK <= count; at += BLOCK) {
        uint64_t carries = 0;
        for (size_t i = 0; i < BLOCK; i++) {
            uint64_t bits;
            memcpy(&bits, values + at + i, sizeof bits);
            carries |= (bits & 0x7FF0000000000000U) + 0x0010000000000000U;
        }
        if (carries >> 63) {
            break;
        }
    }
    while (at < count && isfinite(values[at])) {
        at++;
    }
    return at;
}

mfss_status mf_check_all_finite(const char *name, const double *values, size_t count) {
    size_t at = mf_first_non_finite(values, count);
    if (at < count) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "%s[%zu] is %g; every value must be finite", name, at,
                       values[at]);
    }
    return MFSS_OK;
}

mfss_status mf_check_shape(const char *name, mf_shape shape) {
    char label[96];
    mf_format(label, sizeof label, "the number of %s channels", name);
    MF_TRY(mf_check_count(label, shape.channels, 1, MF_MAX_CHANNELS));
    mf_format(label, sizeof label, "the number of %s steps", name);
    MF_TRY(mf_check_count(label, shape.steps, 1, MF_MAX_STEPS));
    mf_format(label, sizeof label, "%s channels times steps", name);
    MF_TRY(mf_check_count(label, mf_shape_length(shape), 1, MF_MAX_VALUES));
    mf_format(label, sizeof label, "the %s's dt", name);
    return shape.steps == 1 && shape.dt == 0 ? MFSS_OK : mf_check_positive(label, shape.dt);
}

mfss_status mf_check_result(const double *values, size_t count, const char *message) {
    return mf_first_non_finite(values, count) == count
               ? MFSS_OK
               : mf_fail(MFSS_ERROR_NUMERICAL, "%s", message);
}
