/* What the three files show of a result, computed once and in the same way for each. */
#ifndef MF_REPORT_SUMMARY_H
#define MF_REPORT_SUMMARY_H

#include "result/result.h"

#define MF_FILE_CONFIDENCE 0.95
#define MF_FILE_YEARS 50

enum { MF_QUANTILES = 3 };
static const double MF_FILE_SHARES[MF_QUANTILES] = {0.05, 0.5, 0.95};

enum {
    MF_FIGURES = MFSS_FIGURE_PROBABILITY_IF_FAILED_RUNS_EXCEED + 1,
    MF_CURVES = MFSS_CURVE_LOW_FIDELITY + 1,
    MF_CURVE_LEVELS = 61 /* 60 evenly spaced, and the threshold */
};

/* NaN throughout if the study has no such curve. */
typedef struct mf_traced_curve {
    bool exists;
    double probability[MF_CURVE_LEVELS], low[MF_CURVE_LEVELS], high[MF_CURVE_LEVELS];
} mf_traced_curve;

typedef struct mf_checkpoints {
    size_t count;
    double runs[MF_MAX_CHECKPOINTS], probability[MF_MAX_CHECKPOINTS], cov[MF_MAX_CHECKPOINTS];
} mf_checkpoints;

typedef struct mf_model_skill {
    double correlation, error, weight;
} mf_model_skill;

/* NaN where it is not known, as in the two below. */
typedef struct mf_ranged {
    double value, low, high;
} mf_ranged;

typedef struct mf_cautious {
    mf_ranged rate;
    const char *caution;
} mf_cautious;

/* A limit's rates over the branches: the mean, these fractiles, and then each branch's. */
enum { MF_FRACTILES = 3, MF_FIRST_BRANCH = 1 + MF_FRACTILES };
static const double MF_FILE_FRACTILES[MF_FRACTILES] = {0.16, 0.5, 0.84};

typedef struct mf_risk_summary {
    mf_ranged rate, period, probability, index, median, dispersion;
    double weakest, beyond;
    mf_cautious *branches; /* NULL with none */
} mf_risk_summary;

typedef struct mf_factor_summary {
    mf_ranged index;
    double quantiles[MF_QUANTILES]; /* given failure */
} mf_factor_summary;

typedef struct mf_design_summary {
    mf_traced_curve curve; /* at the summary's designs */
    mf_ranged for_target;
} mf_design_summary;

typedef struct mf_limit_summary {
    const char *name;
    bool below, is_collapse;
    bool logarithmic; /* the levels are spaced by ratio */
    double threshold, bandwidth, probability, cov, low, high;
    double figures[MF_FIGURES];
    double missed;
    const char *assumption;
    mf_ranged level; /* at the rate that it was aimed at */
    double parts[MF_MAX_STRATA], correlations[MF_MAX_STRATA];
    double levels[MF_CURVE_LEVELS];
    mf_traced_curve curves[MF_CURVES];
    mf_checkpoints checkpoints;
    mf_model_skill skills[MF_MAX_MODELS];
    mf_risk_summary risk;               /* with a hazard */
    const mf_design_summary *by_design; /* or NULL */
    mf_factor_summary *factors;
    size_t *ranking; /* the factors, largest index first */
} mf_limit_summary;

typedef struct mf_mean_summary {
    const mf_answer *answer;
    mf_ranged in_an_event, annual;
    mf_ranged equivalent; /* of fatigue: the range of one cycle that does an event's damage */
    bool is_logarithmic;
    double levels[MF_CURVE_LEVELS];
    mf_traced_curve curve;
} mf_mean_summary;

typedef struct mf_stratum_summary {
    double low, high, probability;
    size_t samples, runs;
} mf_stratum_summary;

typedef struct mf_run_summary {
    size_t index, stratum;
    double variable;
    int training, failed, collapsed;
    size_t steps;
    const char *reason;
} mf_run_summary;

typedef struct mf_summary {
    const mfss_result *result;
    mf_arena arena;
    char date[32]; /* when the last run ended, in UTC; "" if that is not known */
    size_t limit_count, mean_count, stratum_count, run_count;
    mf_limit_summary *limits;
    mf_mean_summary *means;
    size_t design_count; /* at most MF_CURVE_LEVELS */
    mf_place *designs;
    mf_stratum_summary *strata;
    mf_run_summary *runs;
    double *high_fidelity, *low_fidelity; /* quantities, [run][limit] */
} mf_summary;

static inline bool mf_has_hazard(const mf_summary *summary) {
    return summary->result->factors.event_rate > 0;
}

/* What turns a probability into the answer: the events in a year, or 1. */
static inline double mf_answer_scale(const mf_summary *summary) {
    return mf_has_hazard(summary) ? summary->result->factors.event_rate : 1;
}

/* Whether any run that counts was drawn from the strata of a Phase I. */
bool mf_uses_strata(const mf_summary *summary);

/* A distribution's name, and those of the parameters that it was given. */
typedef struct mf_law_words {
    const char *name, *parameters[4];
} mf_law_words;
const mf_law_words *mf_words_for(const mf_law *law);

mfss_status mf_summarise_risk(mf_summary *summary, size_t i);
mfss_status mf_summarise_designs(mf_summary *summary);
mfss_status mf_summarise_means(mf_summary *summary);

/* Summarises the result, and replaces the file with what `compose` makes of it. */
mfss_status mf_write_summary(const mfss_result *result, const char *path,
                             void (*compose)(mf_writer *out, const mf_summary *summary));

#endif
