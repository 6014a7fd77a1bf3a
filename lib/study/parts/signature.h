/* Callbacks cannot be compared, but what they make of the first samples can. */
#ifndef MF_STUDY_PARTS_SIGNATURE_H
#define MF_STUDY_PARTS_SIGNATURE_H

#include "study/parts/options.h"

mfss_status mf_signature_save(const mfss_problem *problem, const mf_options *options,
                              mf_store *store);
/* MFSS_ERROR_MISMATCH, naming what has changed. */
mfss_status mf_signature_check(const mfss_problem *problem, const mf_options *options,
                               mf_store *store);

#endif
