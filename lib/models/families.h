/* The library's own families. The problem must outlive each model. */
#ifndef MF_MODELS_FAMILIES_H
#define MF_MODELS_FAMILIES_H

#include <mfss/surrogate.h>

#include "models/model.h"

/* A straight line on the stratification variable, for each limit. */
mfss_status mf_variable_model(const mfss_problem *problem, mf_cheap_model *model);

/* Gaussian processes on the scalar inputs and on the load's spectrum. */
mfss_status mf_kriging_model(const mfss_problem *problem, bool is_of_format_2,
                             mf_cheap_model *model);
/* The models with hidden states. All but the chain need histories. */
typedef enum mf_hidden_form { MF_CHAIN, MF_LOOP, MF_GRU, MF_HIDDEN_FORMS } mf_hidden_form;
mfss_status mf_traced_model(const mfss_problem *problem, mf_hidden_form form, uint64_t seed,
                            double effort, mf_cheap_model *model);
/* The caller's own cheap model. */
mf_cheap_model mf_callback_model(void);

mfss_status mf_trainable_model(const mfss_problem *problem, const mf_added_model *added,
                               mf_cheap_model *model);

/* One form of a surrogate with these settings. `corrects` makes the caller's model its baseline. */
mfss_status mf_surrogate_model(const mfss_problem *problem, const mfss_surrogate *settings,
                               mfss_surrogate_form form, uint64_t seed, bool corrects,
                               mf_cheap_model *model);
/* The same for a problem with scalar outputs; the settings are for its histories alone. */
mfss_status mf_surrogate_beside_scalars(const mfss_problem *problem, const mfss_surrogate *settings,
                                        mfss_surrogate_form form, uint64_t seed,
                                        mf_cheap_model *model);
/* The surrogate inside a model, or NULL if it is of another family. */
const mfss_surrogate *mf_surrogate_of(mf_cheap_model model);

#endif
