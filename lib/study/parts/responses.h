/* Keeping each run's response in the study file, for questions that are asked later. */
#ifndef MF_STUDY_PARTS_RESPONSES_H
#define MF_STUDY_PARTS_RESPONSES_H

#include "study/parts/options.h"

typedef struct mf_responses mf_responses;

/* NULL if memory is short. With no study file it keeps nothing. */
mf_responses *mf_responses_create(const mfss_problem *problem, const mf_options *options);
void mf_responses_destroy(mf_responses *responses);

/* What is to be kept of a run that lasted `steps`; it may be nothing. This changes nothing, so
   workers call it side by side. */
void mf_responses_encode(const mf_responses *responses, const mfss_sample *sample,
                         const double *response, size_t steps, mf_writer *bytes);
/* Takes over the bytes, and holds them until they are stored. */
mfss_status mf_responses_keep(mf_responses *responses, size_t run, mf_writer *bytes);

void mf_responses_warn(const mf_responses *responses, mf_notes *warnings);

mfss_status mf_responses_save(mf_responses *responses, mf_store *store);
mfss_status mf_responses_load(mf_responses *responses, mf_store *store);

#endif
