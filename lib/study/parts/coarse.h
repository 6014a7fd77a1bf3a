/* Runs of the caller's coarse model. A wave first has it run on its candidates, and then draws the
   solver's runs from those. This part holds the candidates until they become that wave's pool. */
#ifndef MF_STUDY_PARTS_COARSE_H
#define MF_STUDY_PARTS_COARSE_H

#include "estimate/evidence.h"
#include "store/store.h"

typedef struct mf_coarse_run {
    uint8_t state; /* of mf_run_state */
    bool is_out;
    size_t is_unsaved;
} mf_coarse_run;

/* Start from {0}. Only the functions below write it. */
typedef struct mf_coarse_runs {
    mf_wave *candidates; /* or NULL; the coarse model's column fills as its runs end */
    size_t model;
    mf_coarse_run *runs; /* by member */
    size_t pending, out;
    size_t is_unsaved;
} mf_coarse_runs;

static inline size_t mf_candidate_count(const mf_coarse_runs *coarse) {
    return coarse->candidates ? coarse->candidates->pool.count : 0;
}

/* Takes over the candidates, unless it fails. */
mfss_status mf_coarse_issue(mf_coarse_runs *coarse, mf_wave *candidates, size_t model);
/* Once their wave is issued, and to free it. */
void mf_coarse_clear(mf_coarse_runs *coarse);

bool mf_coarse_hand_out(mf_coarse_runs *coarse, size_t *member);
void mf_coarse_recall(mf_coarse_runs *coarse);
/* `severities` is NULL for a run that failed. */
void mf_coarse_finish(mf_coarse_runs *coarse, size_t member, const double *severities);
/* When none is pending: gives each run that failed the middle outcome of the others, which says
   nothing either way, and counts them in the candidates' plan. */
mfss_status mf_coarse_fill_gaps(mf_coarse_runs *coarse);

mfss_status mf_coarse_save(mf_coarse_runs *coarse, mf_store *store);
mfss_status mf_coarse_load(mf_coarse_runs *coarse, mf_store *store, const mf_evidence *evidence,
                           mf_sampler sampler);

#endif
