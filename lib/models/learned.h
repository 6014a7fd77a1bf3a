/* What a population is sorted by: some models' predictions, each mapped to the normal variable that
   is as often exceeded. The largest counts, so that one population serves every limit. */
#ifndef MF_MODELS_LEARNED_H
#define MF_MODELS_LEARNED_H

#include "estimate/standing.h"
#include "models/set.h"

/* As normal variables: how rare a limit is, and the most that it counts for, so that a common one
   leaves the deep levels to a rare one. */
typedef struct mf_depth {
    double rarity, cap;
    bool has_no_level; /* so that a model gives its severity in place of a distance */
} mf_depth;

typedef struct mf_ranking {
    unsigned models;                    /* none for the caller's variable */
    const mf_calibration *calibrations; /* [limits], for their maps */
    const mf_depth *depths;             /* [limits] */
    unsigned by_distance;               /* the models that give distances, and not severities */
    mf_standings standings;             /* if it has a grid, limits go by the standing */
} mf_ranking;

/* From one sample's predictions, [models][limits], its design's place if there is a grid, and its
 * number, which breaks ties. */
double mf_ranking_value(mf_ranking ranking, size_t limits, const double *predicted, mf_place place,
                        size_t sample);

typedef struct mf_learned_variable {
    mf_shared shared;
    mfss_problem problem; /* borrows all else from the study's, and has this as its variable */
    mf_concurrency concurrency; /* to evaluate it with */
    const mf_models *models;
    mf_ranking ranking;
} mf_learned_variable;

/* It stays where it is made, and needs no freeing. The models must not change meanwhile. */
void mf_learned_variable_init(mf_learned_variable *variable, const mf_models *models,
                              mf_ranking ranking, mf_concurrency concurrency);

#endif
