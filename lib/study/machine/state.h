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

/* Writes a new file's first commit, or takes up the study that the file holds. */
mfss_status mf_study_open_file(mf_study *study, bool is_new);

#endif
