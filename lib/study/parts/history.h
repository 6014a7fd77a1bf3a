/* The one run whose history the report plots, by the solver and by a model that had not seen it. */
#ifndef MF_STUDY_PARTS_HISTORY_H
#define MF_STUDY_PARTS_HISTORY_H

#include "result/result.h"
#include "store/store.h"

typedef struct mf_plotted_run mf_plotted_run;

/* NULL if memory is short. */
mf_plotted_run *mf_history_create(const mfss_problem *problem);
void mf_history_destroy(mf_plotted_run *plotted);
const mf_history *mf_history_of(const mf_plotted_run *plotted);

/* Plots this run from now on. `predicted` is a model's whole response, or NULL. */
void mf_history_choose(mf_plotted_run *plotted, size_t run, const double *predicted);
/* Takes the solver's response, if it is of the plotted run. It ends at a collapse. */
void mf_history_offer(mf_plotted_run *plotted, size_t run, const double *response, size_t collapse);

mfss_status mf_history_save(const mf_plotted_run *plotted, mf_store *store);
mfss_status mf_history_load(mf_plotted_run *plotted, mf_store *store, size_t run_count);

#endif
