/* Statuses, errors and the version.

   These rules hold in every header:
   - The handle comes first, then inputs, then outputs. A new handle is the last argument, is set
     to NULL on failure, and is the caller's to destroy. Destroying NULL does nothing.
   - A call that can fail returns a status and leaves its handle usable. A count cannot: it is
     returned as it is, and is 0 for NULL.
   - Arrays are row-major doubles with time as the slow index. Input arrays and strings are copied.
     A history's shape is given as channels, steps, dt.
     An array is followed by its length in elements, unless the arguments before it give its shape;
     an output array always is.
   - Indices count from 0.
   - Calls that take a handle as const may run on many threads at once; the others need it alone. */
#ifndef MFSS_COMMON_H
#define MFSS_COMMON_H

#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__)
#define MFSS_API __attribute__((visibility("default")))
#else
#define MFSS_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef enum mfss_status {
    MFSS_OK = 0,
    MFSS_ERROR_ARGUMENT = 1,  /* an argument or a setting is not allowed */
    MFSS_ERROR_STATE = 2,     /* the call came out of order, or something it needs is missing */
    MFSS_ERROR_MEMORY = 3,    /* an allocation failed */
    MFSS_ERROR_NUMERICAL = 4, /* the data admit no answer: NaN, infinity, a constant variable */
    MFSS_ERROR_STOPPED = 5,   /* a callback asked to stop */
    MFSS_ERROR_SOLVER = 6,    /* solver runs failed, and the study cannot or may not go on */
    MFSS_ERROR_IO = 7,        /* a file could not be opened, read or written */
    MFSS_ERROR_FORMAT = 8,    /* a file is foreign, damaged or from a newer release */
    MFSS_ERROR_MISMATCH = 9,  /* a study file belongs to another study */
    MFSS_ERROR_BUSY = 10      /* a study file is in use */
} mfss_status;

/* Why this thread's last failed call failed. Valid until its next failure; never NULL. */
MFSS_API const char *mfss_last_error(void);
/* Replaces it, for code that drives a study and passes on another thread's or process's failure.
   A long message is cut; NULL clears it. */
MFSS_API void mfss_set_last_error(const char *text);

/* A few words for a status; never NULL. */
MFSS_API const char *mfss_status_text(mfss_status status);

/* The library's version, as "major.minor.patch". */
MFSS_API const char *mfss_version(void);

/* The kernels in use: "avx512", "avx2" or "portable". They are the widest that the processor has;
   the environment variable MFSS_KERNELS, set to one of these names, can choose narrower ones. */
MFSS_API const char *mfss_kernels(void);

#ifdef __cplusplus
}
#endif

#endif
