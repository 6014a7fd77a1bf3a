/* POD, wavelet and GRU joined: load history in, response history out. */
#ifndef MFSS_SURROGATE_H
#define MFSS_SURROGATE_H

#include <mfss/common.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mfss_surrogate mfss_surrogate;

MFSS_API mfss_status mfss_surrogate_create(size_t load_channels, size_t load_steps, double load_dt,
                                           size_t response_channels, size_t response_steps,
                                           double response_dt, mfss_surrogate **surrogate);
MFSS_API void mfss_surrogate_destroy(mfss_surrogate *surrogate);

#ifdef __cplusplus
}
#endif

#endif
