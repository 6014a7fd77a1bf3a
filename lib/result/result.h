/* A result as the study fills it in. */
#ifndef MF_RESULT_RESULT_H
#define MF_RESULT_RESULT_H

#include <mfss/estimator.h>
#include <mfss/risk.h>

#include "core/notes.h"
#include "estimate/estimand.h"
#include "estimate/histogram.h"

enum { MF_HISTORY_STEPS = 1500, MF_MAX_CHECKPOINTS = 24 };

/* A study's stages are the first events, and the timers of the same numbers. */
enum { MF_STAGES = MFSS_EVENT_POOL + 1 };

typedef struct mf_doing {
    mfss_event stage;
    size_t done, total;
    double time; /* by the calendar, when the file was told of it; 0 if it never was */
    double seconds[MF_STAGES];
} mf_doing;

typedef struct mf_round {
    size_t runs, modes;
    double correlation, cov;
} mf_round;

typedef struct mf_history {
    size_t run, steps, stride;
    bool solved;
    double high_fidelity[MF_HISTORY_STEPS], low_fidelity[MF_HISTORY_STEPS];
} mf_history;

/* Only the first limits get histograms, and so fragility and Sobol indices. */
enum { MF_MOST_LIMITS_RANKED = 50 };

/* Of failing samples that kept a group's inputs and drew the others anew, how many failed again. */
typedef struct mf_redraws {
    double count, failing;
} mf_redraws;

typedef struct mf_answer {
    const char *name, *unit;
    double target_rate;
    double aimed_rate; /* 0 for none; else the threshold is its level, or the last guess at it */
    bool has_found_level;
    size_t quantity;          /* the first limit that reads the same one */
    mf_histogram *histograms; /* by factor, as is the next; either may be NULL */
    const mf_redraws *redraws;
    double sign; /* severity = sign * quantity */
    mf_aim aim;
    bool is_collapse, ignores_collapse;
    mf_estimate estimate;
    double if_failures_safe, if_failures_exceed; /* the probability */
    mf_window window;                            /* in a study of designs */
    /* Of a mean. Its estimate above is only for its curve. */
    mf_mean mean;
    mf_sum sum;
    double unit_of_sum, least; /* the least value of a run */
    bool is_constant;
} mf_answer;

struct mfss_result {
    mf_arena arena;
    mf_evidence evidence;
    mf_factors factors;
    mf_brief brief;
    /* What draws a pool's members again. The problem has only its count of inputs and copulas. */
    mfss_problem inputs;
    uint64_t seed;
    mf_answer *answers; /* the limits', and then the means' */
    size_t limit_count;
    uint32_t *design_cells; /* see mf_find_design_cells; NULL with no design input */
    double *weights;        /* by run */
    uint32_t *finished;     /* the runs that are not pending */
    size_t finished_count, training_count, failed_count, collapsed_count;
    mf_round *rounds;
    size_t round_count, steps; /* the steps by which the evidence grew */
    size_t first_runs;         /* they span Phase I's strata; 0 if they do not */
    mf_calls calls;
    size_t low_fidelity_runs;
    const char *model_names[MF_MAX_MODELS];
    size_t model_count;
    unsigned dropped_models;
    bool has_estimate;
    size_t budget;
    const char *path; /* of the study file, or NULL */
    mf_shape response_shape, load_shape;
    double cost_ratio, solver_seconds;
    mf_doing doing;
    mfss_stop_reason stop_reason;
    mf_history history;
    mf_notes settings, warnings;
};

/* A result with a copy of the evidence, and its answers if that gives any. */
mfss_status mf_result_create(mf_sampler sampler, const mf_factors *factors,
                             const mf_evidence *evidence, mfss_result **result);
/* Adds the warnings that follow from the evidence, once the rest is filled in. */
void mf_result_warn(mfss_result *result);

/* `workers` is the least that there were. */
void mf_warn_of_idling(mfss_result *result, size_t workers);
size_t mf_count_runs_out(const mfss_result *result);

mfss_status mf_check_estimate(const mfss_result *result);
/* That the limit exists, and has an estimate. The first takes a mean's quantity too. */
mfss_status mf_check_quantity(const mfss_result *result, size_t limit);
mfss_status mf_check_limit(const mfss_result *result, size_t limit);

/* Where a limit's failures lie along a single input. The first gives NULL if that is not known. */
const mf_histogram *mf_histogram_in(const mfss_result *result, size_t limit, size_t factor);
mfss_status mf_failures_along(const mfss_result *result, size_t limit, size_t factor,
                              const mf_histogram **histogram);
/* How many standard errors an interval reaches each way. */
mfss_status mf_deviations_for(double confidence, double *deviations);

/* Beyond this COV an estimate gives little more than its order of magnitude, and its variance is
   too unsure to compare with another method's. */
static const double MF_ROUGH_COV = 0.5;

static inline mfss_status mf_open_answer(const mfss_result *result, size_t limit, mf_view *view) {
    mfss_status status = mf_view_open(&result->evidence, limit, view);
    view->may_miss_all = result->answers[limit].estimate.counted_exceeding < 0.5;
    return status;
}

#endif
