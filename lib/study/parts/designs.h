/* How the runs were drawn: the guided method's waves, or the other methods' tallies. This part
   stores them. */
#ifndef MF_STUDY_PARTS_DESIGNS_H
#define MF_STUDY_PARTS_DESIGNS_H

#include "estimate/calibration.h"
#include "store/store.h"

typedef struct mf_designs mf_designs;

/* NULL if memory is short. */
mf_designs *mf_designs_create(mf_evidence *evidence);
void mf_designs_destroy(mf_designs *designs);

/* Takes over the tallies. */
void mf_designs_replace_tallies(mf_designs *designs, mf_tally *tallies, bool has_control,
                                double correlation);

/* The evidence has more limits now than the `before` of its waves. Each new one reads the scores of
   its lender, calibrated on the runs before the wave. */
mfss_status mf_designs_add_limits(mf_designs *designs, size_t before, const size_t *lenders,
                                  const mf_aim *aims);

mfss_status mf_designs_save(mf_designs *designs, mf_store *store);
/* The evidence has its runs. */
mfss_status mf_designs_load(mf_designs *designs, mf_store *store, mf_sampler sampler);

#endif
