/* What makes a study this study: its settings, as text. Destroy it after a failure too. */
#ifndef MF_STUDY_PARTS_IDENTITY_H
#define MF_STUDY_PARTS_IDENTITY_H

#include "study/parts/options.h"

typedef struct mf_identity mf_identity;

mfss_status mf_identity_create(const mfss_problem *problem, const mf_options *options,
                               mf_identity **identity);
/* That of the study in a file. Options that were not given become the file's, even if it then
   fails; MFSS_ERROR_MISMATCH names the first thing that differs. */
mfss_status mf_identity_adopt(const mfss_problem *problem, mf_options *options, mf_store *store,
                              mf_identity **identity);
void mf_identity_destroy(mf_identity *identity);

/* Adds the settings to a list. */
void mf_identity_describe(const mf_identity *identity, mf_notes *settings);
/* Makes a new file this study's. */
mfss_status mf_identity_save(const mf_identity *identity, mf_store *store);

#endif
