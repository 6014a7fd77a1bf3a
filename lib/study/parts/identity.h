/* What makes a study this study: its settings, as text. Destroy it after a failure too. */
#ifndef MF_STUDY_PARTS_IDENTITY_H
#define MF_STUDY_PARTS_IDENTITY_H

#include "study/parts/options.h"

typedef struct mf_identity mf_identity;

/* Reads the problem's hazard as the release did that began this file, which is NULL if new. */
mfss_status mf_suit_hazard_to(mf_store *store, mfss_problem *problem);

mfss_status mf_identity_create(const mfss_problem *problem, const mf_options *options,
                               mf_identity **identity);
/* That of the study in a file. Options that were not given become the file's, even if it then
   fails; MFSS_ERROR_MISMATCH names the first thing that differs. */
mfss_status mf_identity_adopt(const mfss_problem *problem, mf_options *options, mf_store *store,
                              mf_identity **identity);
/* The same with no problem to compare it with; all of the options become the file's. */
mfss_status mf_identity_read(mf_options *options, mf_store *store, mf_identity **identity);
void mf_identity_destroy(mf_identity *identity);

const mf_notes *mf_identity_settings(const mf_identity *identity);
/* How many of the problem's first limits the file knows. The second call gives it the rest. */
size_t mf_identity_stored_limits(const mf_identity *identity);
mfss_status mf_identity_save_limits(const mf_identity *identity, mf_store *store);
/* Makes a new file this study's. */
mfss_status mf_identity_save(const mf_identity *identity, mf_store *store);

#endif
