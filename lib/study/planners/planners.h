/* A planner is called while no run is pending. It issues runs, takes a step towards that, or ends
   the study, and it changes the parts whole or not at all. */
#ifndef MF_STUDY_PLANNERS_PLANNERS_H
#define MF_STUDY_PLANNERS_PLANNERS_H

#include "study/planners/parts.h"

/* Start from {0}. */
typedef struct mf_step {
    mfss_stop_reason stop_reason;
    char note[120]; /* for the caller, once the step is committed; may be empty */
} mf_step;

mfss_status mf_plan_guided(const mf_parts *parts, mf_step *step);
/* The guided method's, from when it starts to learn a variable until it has chosen one. */
mfss_status mf_plan_scouting(const mf_parts *parts, mf_step *step);
mfss_status mf_plan_published(const mf_parts *parts, mf_step *step);

/* What the stage's redraws must have been made for, to be of this study as it stands. */
uint64_t mf_redraws_key(const mf_parts *parts);

/* ---- Between this folder's files. ---- */

/* Once the study has ended: makes the redraws, unless they are there. */
mfss_status mf_rank_groups(const mf_parts *parts);

mfss_status mf_plan_training(const mf_parts *parts, mf_step *step);
/* After the pilot and its fits: keeps the caller's variable, or begins scouting. */
mfss_status mf_try_variable(const mf_parts *parts);
mfss_status mf_choose_variable(const mf_parts *parts, mf_step *step);
/* For the limit that has fewest. */
size_t mf_fewest_runs_beyond(const mf_parts *parts);
/* By what the runs so far say of the last wave's models. Calling it again changes nothing. */
mfss_status mf_drop_losing_models(const mf_parts *parts);
/* Issues `count` training runs, evenly over the strata or by plain sampling. */
mfss_status mf_issue_spanning(const mf_parts *parts, size_t count, bool stratified);
/* The same over the strata. If the budget allows, it ends with the sample whose variable is lowest,
   to see whether the response rises again there. */
mfss_status mf_issue_pilot(const mf_parts *parts, size_t count);

#endif
