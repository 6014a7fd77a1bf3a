/* Phase I inside a study: the variable's values, piece by piece, and then the strata. */
#ifndef MF_STUDY_PARTS_PHASE_ONE_H
#define MF_STUDY_PARTS_PHASE_ONE_H

#include "study/parts/options.h"
#include "study/parts/sorting.h"

typedef struct mf_phase_one mf_phase_one;

/* NULL if memory is short. A method with no Phase I lacks no values and gets no strata. */
mf_phase_one *mf_phase_one_create(const mfss_problem *problem, const mf_options *options,
                                  const mf_models *models);
void mf_phase_one_destroy(mf_phase_one *phase);

const mf_sorting *mf_phase_one_sorting(const mf_phase_one *phase);
void mf_phase_one_keep_variable(mf_phase_one *phase);
/* Begins scouting. The strata that there are stand meanwhile. */
void mf_phase_one_scout(mf_phase_one *phase);
void mf_phase_one_count_round(mf_phase_one *phase, bool in_doubt);
/* Ends scouting, and forgets all values and strata. It copies the sorting's maps. */
mfss_status mf_phase_one_restart(mf_phase_one *phase, mf_sorting sorting);

size_t mf_phase_one_held(const mf_phase_one *phase);
/* Those that it holds. */
const double *mf_phase_one_values(const mf_phase_one *phase);
size_t mf_phase_one_lacking(const mf_phase_one *phase);
/* The next values, computed elsewhere. */
mfss_status mf_phase_one_add(mf_phase_one *phase, const double *values, size_t count);
/* Computes lacking values for about a second. It keeps them even if it then fails. */
mfss_status mf_phase_one_evaluate(mf_phase_one *phase);
/* Once no value is lacking. */
mfss_status mf_phase_one_stratify(mf_phase_one *phase);
/* NULL before that. */
const mf_strata *mf_phase_one_strata(const mf_phase_one *phase);

mfss_status mf_phase_one_save(mf_phase_one *phase, mf_store *store);
mfss_status mf_phase_one_load(mf_phase_one *phase, mf_store *store);

#endif
