/* Whether a study file is of this problem. Callbacks cannot be compared, but what they make of the
   same arguments can. */
#ifndef MF_STUDY_PARTS_SIGNATURE_H
#define MF_STUDY_PARTS_SIGNATURE_H

#include "estimate/evidence.h"
#include "study/parts/options.h"

/* What a study has drawn from its problem. */
typedef struct mf_drawn {
    const mf_evidence *evidence;
    const mf_strata *strata; /* or NULL */
    const double *values;    /* of Phase I's plain samples */
    size_t value_count;      /* 0 if they are a learned variable's */
} mf_drawn;

/* For a new file. */
mfss_status mf_signature_save(const mfss_problem *problem, const mf_options *options,
                              mf_store *store);
/* For runs that have just been issued. It calls the load's callback. */
mfss_status mf_signature_save_runs(const mfss_problem *problem, const mf_options *options,
                                   mf_drawn drawn, mf_store *store);

/* These give MFSS_ERROR_MISMATCH, naming what has changed. The first comes before the study is
   loaded, and adds to the transaction what a file of an earlier release lacks. */
mfss_status mf_signature_check(const mfss_problem *problem, const mf_options *options,
                               mf_store *store);
mfss_status mf_signature_check_drawn(const mfss_problem *problem, const mf_options *options,
                                     mf_drawn drawn, mf_store *store);

#endif
