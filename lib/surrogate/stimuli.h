/* From a batch of samples' loads, baselines and parameters to a fitted surrogate's inputs. */
#ifndef MF_SURROGATE_STIMULI_H
#define MF_SURROGATE_STIMULI_H

#include "surrogate/surrogate.h"

/* Writes x, [rows][inputs], for up to MF_ABREAST samples abreast; the other lanes get zeros. `load`
   is room for [the load's steps][its modes] of the same. */
mfss_status mf_reduce_stimuli(const mfss_surrogate *surrogate, const mf_stimulus *stimuli,
                              size_t count, float *load, float *x);

#endif
