#ifndef MF_RESULT_MEANS_H
#define MF_RESULT_MEANS_H

#include "result/result.h"

/* Fills in the answer of the view's mean, and adds its warnings. */
mfss_status mf_answer_mean(mfss_result *result, mf_sampler sampler, const mf_view *view);

#endif
