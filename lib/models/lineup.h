/* Which models a study gets. This is the one place that knows the kinds of model. */
#ifndef MF_MODELS_LINEUP_H
#define MF_MODELS_LINEUP_H

#include <mfss/estimator.h>

#include "models/set.h"

/* What the caller asked for. */
typedef struct mf_lineup {
    int kind;                  /* an mfss_low_fidelity, or what only a file can say: all models */
    mfss_surrogate *surrogate; /* its settings, or NULL */
    double effort;
    int has_kriging;     /* 1 or -1 if a file says so or not; else 0 */
    bool lacks_equation; /* as a study of format 1 does */
                         /* Makes one more model, for the guided method; NULL for none. */
    mfss_status (*add)(const mfss_problem *problem, mf_cheap_model *model);
} mf_lineup;

mfss_status mf_lineup_build(const mf_lineup *lineup, const mfss_problem *problem,
                            mfss_method method, uint64_t seed, mf_models **models);

/* Adds the settings that a study file must share: some of these. */
void mf_lineup_describe(const mf_lineup *lineup, const mfss_problem *problem, mfss_method method,
                        mf_notes *identity);
#define MF_LINEUP_KIND "low fidelity"
#define MF_LINEUP_SURROGATE "surrogate"
#define MF_LINEUP_EFFORT "effort"
#define MF_LINEUP_FAMILIES "families"
#define MF_LINEUP_KRIGING "kriging"
void mf_lineup_parse_families(const char *text, mf_lineup *lineup);
void mf_lineup_parse_kriging(const char *text, mf_lineup *lineup);
/* Whether the caller asked for the stratification variable and no model. */
bool mf_lineup_is_variable_alone(const mf_lineup *lineup);
/* Sets the kind from its description, if that is one. */
void mf_lineup_parse_kind(const char *text, mf_lineup *lineup);

/* The one model of a study of format 1 with these settings, or NULL if it had none. */
const char *mf_lineup_name_in_format_1(const mf_notes *settings);

/* A copy of the surrogate as last trained, in the form that leads. */
mfss_status mf_lineup_copy_surrogate(const mf_models *models, const mf_evidence *evidence,
                                     mfss_surrogate **surrogate);

#endif
