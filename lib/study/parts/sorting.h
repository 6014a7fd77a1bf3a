/* What sorts Phase I: the caller's variable, or one that the study learns from its first runs. */
#ifndef MF_STUDY_PARTS_SORTING_H
#define MF_STUDY_PARTS_SORTING_H

#include "models/learned.h"

/* Study files depend on these values. */
typedef enum mf_sorting_state {
    MF_VARIABLE_KEPT = 0,     /* the caller's, for good */
    MF_VARIABLE_ON_TRIAL = 1, /* the caller's if there is one, until the pilot has judged it */
    MF_SCOUTING = 2,          /* runs are picked to train the models */
    MF_VARIABLE_CHOSEN = 3    /* after that, for good */
} mf_sorting_state;

typedef struct mf_sorting {
    mf_sorting_state state;
    size_t rounds; /* of scouting by the models */
    bool in_doubt; /* before the last of them, a model was unsure where a limit lies */

    /* Once it is chosen. With no model in the ranking, it is the caller's variable. */
    mf_ranking ranking;
    size_t samples, chains; /* 0 chains: as many as usual, if any are needed */
    double rarest;
} mf_sorting;

void mf_sorting_encode(const mf_sorting *sorting, size_t limits, mf_writer *writer);
/* The maps come from mf_alloc, also after a failure. */
void mf_sorting_decode(mf_reader *reader, size_t models, size_t limits, mf_sorting *sorting);

#endif
