/* What a result needs to know of the problem, kept in the study file so that it opens by itself. */
#ifndef MF_STUDY_PARTS_OUTLINE_H
#define MF_STUDY_PARTS_OUTLINE_H

#include "models/set.h"
#include "problem/factors.h"

mfss_status mf_outline_save(const mfss_problem *problem, const mf_factors *factors,
                            const mf_models *models, mf_store *store);

/* Start from {0}. Its problem has shapes, copulas and limits, but no inputs' laws and no
   callback. */
typedef struct mf_outline {
    mfss_problem problem;
    size_t model_count;
    const char *model_names[MF_MAX_MODELS];
    bool is_guessed; /* the file is of format 1, and has no names or thresholds */
} mf_outline;

/* `settings` are the file's. Free the problem's arena and the factors' in either case. */
mfss_status mf_outline_load(mf_store *store, const mf_notes *settings, mf_outline *outline,
                            mf_factors *factors);

#endif
