/* Phase I inside a study: the variable's values, piece by piece, and then the strata. The published
   schemes draw from it. A guided study reports by its strata, and draws from it if it must. */
#ifndef MF_STUDY_PARTS_PHASE_ONE_H
#define MF_STUDY_PARTS_PHASE_ONE_H

#include "study/parts/options.h"

typedef struct mf_phase_one mf_phase_one;

/* NULL if memory is short. A method with no Phase I lacks no values and gets no strata. */
mf_phase_one *mf_phase_one_create(const mfss_problem *problem, const mf_options *options);
void mf_phase_one_destroy(mf_phase_one *phase);

/* Where a guided study's waves draw from. */
typedef enum mf_source {
    MF_FROM_POPULATIONS, /* their own */
    MF_FROM_PHASE_ONE_IF_ENOUGH,
    MF_FROM_PHASE_ONE
} mf_source;
mf_source mf_phase_one_source(const mf_phase_one *phase);
/* Whether its values are the caller's variable. A study of format 2 may have learned its own. */
bool mf_phase_one_is_callers(const mf_phase_one *phase);

size_t mf_phase_one_held(const mf_phase_one *phase);
const double *mf_phase_one_values(const mf_phase_one *phase);
/* The values that the caller may still give. */
size_t mf_phase_one_lacking(const mf_phase_one *phase);
/* The next ones. If the caller has made them its own, all waves draw from Phase I. */
mfss_status mf_phase_one_add(mf_phase_one *phase, const double *values, size_t count,
                             bool is_callers_own);

/* Whether the study needs no more of them. */
bool mf_phase_one_has_values(const mf_phase_one *phase);
/* Computes values for about a second. It keeps them even if it then fails. */
mfss_status mf_phase_one_evaluate(mf_phase_one *phase, const mf_progress *progress);
/* Once it has its values. With no variable there are no strata. */
mfss_status mf_phase_one_stratify(mf_phase_one *phase, const mf_progress *progress);
/* NULL before that. */
const mf_strata *mf_phase_one_strata(const mf_phase_one *phase);
/* Gives the evidence its strata, if they are known by now. With no variable, they are those of the
   normal variable that is as often exceeded as a sample's sorting value. */
mfss_status mf_phase_one_partition(const mf_phase_one *phase, bool has_begun,
                                   mf_evidence *evidence);

mfss_status mf_phase_one_save(mf_phase_one *phase, mf_store *store);
mfss_status mf_phase_one_load(mf_phase_one *phase, mf_store *store);

#endif
