/* A study's settings, and the rules between them. */
#ifndef MF_STUDY_PARTS_OPTIONS_H
#define MF_STUDY_PARTS_OPTIONS_H

#include "models/lineup.h"

#define MF_MAX_BUDGET ((size_t)100000000)

/* The settings that define a study and that its file can supply. */
typedef enum mf_setting {
    MF_SET_METHOD,
    MF_SET_SEED,
    MF_SET_LOW_FIDELITY,
    MF_SET_SURROGATE,
    MF_SET_EFFORT,
    MF_SET_FAMILIES, /* only a file gives these three */
    MF_SET_KRIGING,
    MF_SET_FREEDOM,
    MF_SET_STRATA,
    MF_SET_RAREST,
    MF_SET_PHASE_ONE_SAMPLES,
    MF_SET_WAVE_SIZE,
    MF_SET_POOL_SIZE,
    MF_SET_TRAINING_RUNS,
    MF_SET_STRATIFIED_TRAINING,
    MF_SET_TRAINING_TARGET,
    MF_SET_TRAINING_SHARE,
    MF_SET_COST_RATIO,
    MF_SETTINGS
} mf_setting;

typedef struct mf_options {
    bool given[MF_SETTINGS]; /* by the caller or by the file, and so not a default */
    uint64_t seed;
    mfss_method method;
    mf_lineup lineup;
    size_t phase_one_samples, wave_size, pool_size;
    mf_strata_settings strata;
    unsigned freedom; /* of mf_freedom, if a file gave it */
    size_t initial_runs, added_runs, folds;
    double target_correlation, target_correlation_cov, training_share, cost_ratio;
    bool stratified_training;
    char *path, *tag;
    size_t *kept_channels, kept_count; /* NULL for the default */
    size_t budget;
    double cost_budget, target_cov, convergence_index; /* 0 if not set */
    mf_concurrency concurrency;
    mfss_failure_policy failure_policy;
    size_t retries;
    mfss_progress_callback progress;
    void *progress_user;
} mf_options;

mf_options mf_default_options(void);
/* Changes the defaults that depend on the problem. */
void mf_suit_options_to(const mfss_problem *problem, mf_options *options);

static inline bool mf_has_phase_one(const mf_options *options) {
    return options->method != MFSS_METHOD_MONTE_CARLO && options->method != MFSS_METHOD_MFMC;
}

static inline bool mf_has_control_variate(const mf_options *options) {
    return options->method == MFSS_METHOD_MFSS || options->method == MFSS_METHOD_MFMC;
}

/* What a guided study may choose for itself, because the caller did not. */
typedef enum mf_freedom {
    MF_CHOOSES_VARIABLE = 1,
    MF_CHOOSES_SAMPLES = 2,
    MF_CHOOSES_STRATA = 4,
    MF_CHOOSES_RAREST = 8
} mf_freedom;
unsigned mf_left_to_study(const mf_options *options);

mf_strata_settings mf_strata_settings_of(const mf_options *options);
/* That the stopping rules suit the method, and the budget this many strata. */
mfss_status mf_check_budget(const mf_options *options, size_t strata);

/* Each checks its values, and then notes that they were given. */
mfss_status mf_give_phase_one_samples(mf_options *options, size_t count);
mfss_status mf_give_wave_size(mf_options *options, size_t runs);
mfss_status mf_give_pool_size(mf_options *options, size_t samples);
mfss_status mf_give_training_runs(mf_options *options, size_t initial, size_t added);
mfss_status mf_give_training_target(mf_options *options, size_t folds, double correlation,
                                    double cov);
mfss_status mf_give_training_share(mf_options *options, double share);
mfss_status mf_give_cost_ratio(mf_options *options, double ratio);
mfss_status mf_give_strata(mf_options *options, size_t count, mfss_bounds_rule rule);
mfss_status mf_give_bounds(mf_options *options, const double *bounds, size_t count);
mfss_status mf_give_effort(mf_options *options, double effort);
mfss_status mf_give_rarest(mf_options *options, double probability);

#endif
