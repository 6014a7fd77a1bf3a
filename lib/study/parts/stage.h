/* Where the planners stand. They alone write it. */
#ifndef MF_STUDY_PARTS_STAGE_H
#define MF_STUDY_PARTS_STAGE_H

#include "result/result.h"
#include "store/store.h"

/* Start from {0}. */
typedef struct mf_stage {
    size_t spanning_draws; /* taken for pilot and training runs */
    size_t first_runs;     /* the first batch's runs, or all the scouts */
    bool training_ended, training_fell_short, ratio_was_capped;
    size_t low_fidelity_runs;
    mf_round *rounds; /* of the published scheme's training */
    size_t round_count, round_capacity;
    mf_redraws *redraws; /* [limits][factors] */
    size_t redraw_count;
    uint64_t redraws_key;
} mf_stage;

void mf_stage_free(mf_stage *stage);

/* NULL before the first. */
static inline const mf_round *mf_last_round(const mf_stage *stage) {
    return stage->round_count ? &stage->rounds[stage->round_count - 1] : NULL;
}

mfss_status mf_stage_save(const mf_stage *stage, mf_store *store);
mfss_status mf_stage_load(mf_stage *stage, mf_store *store);

#endif
