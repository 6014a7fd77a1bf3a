/* A study's settings, and the rules between them. settings.def lists them. */
#ifndef MF_STUDY_PARTS_OPTIONS_H
#define MF_STUDY_PARTS_OPTIONS_H

#include "estimate/mechanisms.h"
#include "models/lineup.h"

#define MF_MAX_BUDGET ((size_t)100000000)

typedef enum mf_setting {
#define MF_SETTING(keyword, ...) MF_SET_##keyword,
#include "study/parts/settings.def"
#undef MF_SETTING
    MF_SETTINGS
} mf_setting;

/* What a guided study may choose for itself, because the caller did not. */
typedef enum mf_freedom {
    MF_CHOOSES_VARIABLE = 1,
    MF_CHOOSES_SAMPLES = 2,
    MF_CHOOSES_STRATA = 4,
    MF_CHOOSES_RAREST = 8
} mf_freedom;

typedef struct mf_options {
    bool given[MF_SETTINGS]; /* by the caller or by the file, and so not a default */
    bool has_stored_freedom;
    unsigned freedom; /* of mf_freedom, if a file gave it */
    uint64_t seed;
    mfss_method method;
    mf_lineup lineup;
    size_t phase_one_samples, wave_size, pool_size;
    mf_strata_settings strata;
    size_t initial_runs, added_runs, folds;
    double target_correlation, target_correlation_cov, training_share, cost_ratio;
    bool stratified_training;
    char *path, *tag;
    size_t *kept_channels, kept_count; /* NULL for the default */
    size_t budget;
    double cost_budget, target_cov, convergence_index; /* 0 if not set */
    mf_concurrency concurrency;
    bool overlap;
    mfss_failure_policy failure_policy;
    size_t retries;
    mfss_progress_callback progress;
    void *progress_user;
    mf_mechanisms mechanisms; /* only a benchmark changes these */
} mf_options;

/* ---- By the table. ---- */

mf_options mf_default_options(void);
/* Whether it may change once the study has begun. */
bool mf_is_free(mf_setting setting);
/* Each checks the value, and then notes that it was given. A choice or a flag is a count. */
mfss_status mf_give_count(mf_options *options, mf_setting setting, uint64_t value);
mfss_status mf_give_real(mf_options *options, mf_setting setting, double value);
/* Adds the stored form of the method's settings: the free ones, or the others. */
void mf_describe_settings(const mf_options *options, bool free_ones, mf_notes *notes);
/* Takes those that were not given from a stored text. One that cannot be read changes nothing. */
void mf_read_settings(mf_note stored, mf_options *options);

/* ---- The rules between them. ---- */

/* Changes the defaults that depend on the problem. */
void mf_suit_options_to(const mfss_problem *problem, mf_options *options);

static inline bool mf_has_phase_one(const mf_options *options) {
    return options->method != MFSS_METHOD_MONTE_CARLO && options->method != MFSS_METHOD_MFMC;
}

static inline bool mf_has_control_variate(const mf_options *options) {
    return options->method == MFSS_METHOD_MFSS || options->method == MFSS_METHOD_MFMC;
}

unsigned mf_left_to_study(const mf_options *options);
mf_strata_settings mf_strata_settings_of(const mf_options *options);
/* That the stopping rules suit the method, and the budget this many strata. */
mfss_status mf_check_budget(const mf_options *options, size_t strata);

#endif
