/* The set's state, between this folder's files. */
#ifndef MF_MODELS_MEMBERS_H
#define MF_MODELS_MEMBERS_H

#include "models/set.h"

typedef struct mf_member {
    mf_cheap_model unfitted;
    void *fitted, *folds[MF_MAX_FOLDS];
    size_t validated_runs, fitted_runs; /* the count of runs at the last of each kind of fit */
    bool fit_failed, dropped;
    bool must_refit;         /* its fit could not be stored, and the study has resumed */
    size_t record_owner;     /* the member whose records it reads: itself, or an earlier one */
    size_t fits, saved_fits; /* how often `fitted` or the folds have changed */
    size_t settings_saved;
} mf_member;

typedef struct mf_kept_run {
    mf_run_records records;
    bool kept;
    size_t saved;
} mf_kept_run;

typedef struct mf_earlier_run {
    mf_run_records records;
    double *severities;
} mf_earlier_run;

struct mf_models {
    const mfss_problem *problem;
    bool keeps_learning;
    size_t most_runs; /* that it then trains on */
    size_t count;
    mf_member members[MF_MAX_MODELS];
    mf_kept_run *runs; /* by run, for those that may be trained on */
    size_t run_capacity;
    mf_earlier_run *earlier; /* from other work; every fit and fold sees them */
    size_t earlier_count, earlier_capacity;
};

static inline void mf_destroy_state(const mf_member *member, void *state) {
    if (state && member->unfitted.family->destroy) {
        member->unfitted.family->destroy(state);
    }
}

static inline mf_cheap_model mf_with_state(const mf_member *member, void *state) {
    return (mf_cheap_model){member->unfitted.family, state, member->unfitted.needs,
                            member->unfitted.name};
}

static inline bool mf_owns_records(const mf_models *models, size_t m) {
    return models->members[m].unfitted.family->digest && models->members[m].record_owner == m;
}

/* Whether a model may train on the run. */
bool mf_trains_on(const mf_models *models, const mf_evidence *evidence, size_t run);
/* Fills in the parameters, and the baseline unless it is NULL, of an input that has its sample. */
mfss_status mf_complete_input(mf_model_input *input, double *parameters, double *baseline);
mfss_status mf_variable_of(mf_sampler sampler, uint32_t sample, double *variable);

/* As mf_models_predict, for any models. One with no family leaves its column alone. */
mfss_status mf_predict(const mf_model_context *context, const mf_cheap_model *each, size_t columns,
                       mf_subjects subjects, double *severities);
/* By the last wave's runs, which no model had seen. */
bool mf_is_losing(const mf_models *models, size_t m, const mf_evidence *evidence);
/* Whether some limit has no good model. */
mfss_status mf_reserves_are_needed(const mf_models *models, const mf_model_context *context,
                                   bool is_rough, bool *are_needed);
/* Makes again a fit that cannot be stored. */
mfss_status mf_refit(mf_models *models, size_t m, const mf_model_context *context);

#endif
