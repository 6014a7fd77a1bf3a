/* A stratification variable made of models. Each of their predictions is mapped to the normal
   variable that is as often exceeded, and the largest counts, so that it serves every limit. */
#ifndef MF_MODELS_LEARNED_H
#define MF_MODELS_LEARNED_H

#include "models/set.h"

/* Which models, and their maps, [models][limits]. */
typedef struct mf_ranking {
    unsigned models;
    mf_map *maps;
} mf_ranking;

/* From one sample's predictions, [models][limits], and its number, which breaks ties. */
double mf_ranking_value(mf_ranking ranking, const mfss_problem *problem, const double *predicted,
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
