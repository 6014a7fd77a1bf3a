/* Which models a study gets. This is the one place that knows the kinds of model. */
#ifndef MF_MODELS_LINEUP_H
#define MF_MODELS_LINEUP_H

#include <mfss/estimator.h>

#include "models/set.h"

typedef enum mf_kriging_use {
    MF_NO_KRIGING = 1,
    MF_KRIGING_OF_FORMAT_2,
    MF_KRIGING
} mf_kriging_use;

/* What the caller asked for. */
typedef struct mf_lineup {
    int kind;                  /* an mfss_low_fidelity, or what only a file can say: all models */
    mfss_surrogate *surrogate; /* its settings, or NULL */
    double effort;
    mf_kriging_use kriging;                      /* if a file says; else 0 */
    bool lacks_equation;                         /* as a study of format 1 does */
    bool has_stored_models, has_stored_reserves; /* earlier formats have no reserves */
    /* Makes one more model, for the guided method; NULL for none. */
    mfss_status (*add)(const mfss_problem *problem, mf_cheap_model *model);
} mf_lineup;

mfss_status mf_lineup_build(const mf_lineup *lineup, const mfss_problem *problem,
                            mfss_method method, uint64_t seed, mf_models **models);

/* Adds the settings that a study file must share. */
void mf_lineup_describe(const mf_lineup *lineup, const mfss_problem *problem, mfss_method method,
                        mf_notes *identity);
#define MF_LINEUP_SURROGATE "surrogate"
/* Takes a stored one of them, but for the kind if the caller gave that. */
void mf_lineup_read(mf_note stored, bool has_kind, mf_lineup *lineup);
/* Whether the caller asked for the stratification variable and no model. */
bool mf_lineup_is_variable_alone(const mf_lineup *lineup);

/* The one model of a study of format 1 with these settings, or NULL if it had none. */
const char *mf_lineup_name_in_format_1(const mf_notes *settings);

/* How many of the models a result lists: all but the reserves that were never called. */
size_t mf_lineup_listed(const mf_models *models, const mf_evidence *evidence);

/* A copy of the surrogate as last trained, in the form that leads. */
mfss_status mf_lineup_copy_surrogate(const mf_models *models, const mf_evidence *evidence,
                                     mfss_surrogate **surrogate);

#endif
