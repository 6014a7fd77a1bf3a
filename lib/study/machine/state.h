/* The machine's state, between this folder's files. */
#ifndef MF_STUDY_MACHINE_STATE_H
#define MF_STUDY_MACHINE_STATE_H

#include "study/machine/study.h"
#include "study/parts/identity.h"
#include "study/planners/parts.h"

struct mf_study {
    mf_parts parts; /* points to the next four */
    mf_factors factors;
    mf_evidence evidence;
    mf_stage stage;
    double seconds[MF_TIMERS];
    mf_identity *identity;
    mf_store *store; /* NULL with no study file */
    mfss_stop_reason stop_reason;
    double waiting_since; /* 0 before the first wait */
};

/* Makes the parts. It takes over the models, on failure too. */
mfss_status mf_study_assemble(mf_study *study, const mfss_problem *problem,
                              const mf_options *options, mf_models *models);
/* Loads them. `stopping`, unless it is NULL, is given the file's budget and targets. */
mfss_status mf_study_load(mf_study *study, mf_options *stopping);
/* The same, but it refuses the file of another problem. */
mfss_status mf_study_load_checked(mf_study *study);
/* As mf_study_flush, after a planner has issued runs. */
mfss_status mf_study_flush_batch(mf_study *study);
/* Stores the problem's outline, as part of the transaction. */
mfss_status mf_study_describe(const mf_study *study);
/* Brings the file up to a problem that has more limits than it knows, before the study is
   loaded. */
mfss_status mf_study_add_limits(const mf_study *study);
/* As mf_study_result, also while there is no estimate. */
mfss_status mf_study_record(const mf_study *study, mfss_result **result);

/* Writes a new file's first commit, or takes up the study that the file holds. */
mfss_status mf_study_open_file(mf_study *study, bool is_new);

#endif
