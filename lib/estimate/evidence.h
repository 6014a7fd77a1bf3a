/* Everything that an estimate is computed from. Estimates are pure functions of it. */
#ifndef MF_ESTIMATE_EVIDENCE_H
#define MF_ESTIMATE_EVIDENCE_H

#include <mfss/result.h>

#include "core/bytes.h"
#include "estimate/forecast.h"
#include "stratify/strata.h"

/* Study files depend on these values. */
typedef enum mf_run_state {
    MF_RUN_PENDING = 0,
    MF_RUN_SOLVED = 1,
    MF_RUN_FAILED = 2,
    MF_RUN_COLLAPSED = 3
} mf_run_state;

typedef enum mf_run_role {
    MF_RUN_COUNTS = 0,
    MF_RUN_TRAINS = 1, /* a random sample of its stratum, which counts in no later estimate */
    MF_RUN_PROBES =
        2, /* the pilot's look at an end, first the variable's; it counts in none at all */
    MF_RUN_SCOUTS =
        3 /* it was picked to learn a variable; the same, and it need not be in Phase I */
} mf_run_role;

typedef struct mf_run {
    uint32_t sample, stratum, attempts;
    uint32_t steps; /* that a collapsed run lasted */
    uint32_t twin;  /* 1 + an earlier run with the same inputs, whose outcome it takes; or 0 */
    uint8_t state, role;
    double variable, seconds;
    double ended; /* by the calendar's clock, in seconds; 0 if that is not known */
    char *reason; /* why its last try failed, or NULL; the evidence owns it */
} mf_run;

static inline bool mf_has_response(const mf_run *run) {
    return run->state == MF_RUN_SOLVED || run->state == MF_RUN_COLLAPSED;
}

static inline bool mf_is_pilot(const mf_run *run) {
    return run->role == MF_RUN_TRAINS || run->role == MF_RUN_PROBES;
}

/* Whether the solver is to run it now. */
static inline bool mf_is_due(const mf_run *run) {
    return run->state == MF_RUN_PENDING && !run->twin;
}

/* A member of a wave's pool, and the run that solved it. */
typedef struct mf_link {
    uint32_t member, run;
} mf_link;

typedef struct mf_wave_plan {
    size_t pool, known, drawn;
    size_t trained_runs, modes; /* of its models, if they learn */
    unsigned models; /* a bit for each that predicted; with none it has only the variable */
    size_t budget, runs_after;
    mfss_stop_reason ends; /* why it was to be the last */
    double share;          /* of the estimate, fixed before the draws */
    double rescale; /* what it multiplied all earlier shares by; 1 unless it extends the study, or a
                       target COV cut them */
} mf_wave_plan;

/* One wave of the guided estimator: a fresh stratified pool, and draws from it. */
typedef struct mf_wave {
    mf_arena arena;
    mf_wave_plan plan;
    size_t *starts;               /* of each stratum in the pool */
    double *variable;             /* [pool] */
    double *predicted;            /* severities, [pool][models][limits], if it has any */
    double *inclusion;            /* each member's chance of being drawn; 0 if it was known */
    mf_link *links;               /* the members known before the wave, then those drawn */
    mf_calibration *calibrations; /* [limits], as the draws were made */
    mf_calibration *refitted;     /* the same from all runs, if mf_refit_waves has been called */
} mf_wave;

/* One stratum's samples for the other estimators. The first `solved` have solver runs. */
typedef struct mf_tally {
    size_t solved, count;
    size_t cursor;     /* how far the stratum's random order has been read */
    uint32_t *samples; /* [count] */
    uint32_t *runs;    /* [solved] */
    double *predicted; /* severities, [count][limits], if there is a control variate */
} mf_tally;

typedef struct mf_evidence {
    size_t limits, models;    /* with no model there is one all the same, which predicts NaN */
    mf_population population; /* with no Phase I, one stratum and no covariance */
    mf_run *runs;
    double *severity;  /* [run][limit]; NaN while pending, infinite if failed; see mf_severities */
    int8_t *side;      /* [run][limit]: the sign of the response at that severity; 0 if unknown */
    double *predicted; /* [run][model][limit], from before the model saw the run; else NaN */
    size_t run_count, run_capacity;
    size_t input_count, runs_with_inputs, input_capacity;
    double *inputs; /* [run][input], of the first runs */
    mf_wave **waves;
    size_t wave_count, wave_capacity;
    mf_tally *tallies; /* one a stratum, or NULL */
    bool has_control;
    double correlation; /* the published scheme's one figure for all strata and limits */
} mf_evidence;

/* The predictions of one sample. */
static inline size_t mf_prediction_row(const mf_evidence *evidence) {
    return evidence->models * evidence->limits;
}

static inline double mf_predicted(const mf_evidence *evidence, size_t run, size_t model,
                                  size_t limit) {
    return evidence
        ->predicted[run * mf_prediction_row(evidence) + model * evidence->limits + limit];
}

/* Copies the population; NULL means that there is no Phase I. */
mfss_status mf_evidence_set_population(mf_evidence *evidence, const mf_population *population);
mfss_status mf_evidence_reserve_runs(mf_evidence *evidence, size_t count);
/* The run itself, or the twin that the solver ran in its place. */
static inline size_t mf_solved_run(const mf_evidence *evidence, size_t run) {
    return evidence->runs[run].twin ? evidence->runs[run].twin - 1 : run;
}
/* Later runs keep no inputs, so that a long study's memory and file stay small. */
size_t mf_most_runs_with_inputs(const mf_evidence *evidence);
/* Any sample's inputs: a scout's own, or as mf_sample_inputs. */
mfss_status mf_inputs_of(const mf_evidence *evidence, const mf_strata *strata,
                         const mfss_problem *problem, uint64_t seed, size_t sample, double *inputs);
/* A sample with those inputs and its load, and the index, stratum, worker and attempt of
   `labels`. */
mfss_status mf_make_sample(const mf_evidence *evidence, const mf_strata *strata,
                           const mfss_problem *problem, uint64_t seed, mfss_sample labels,
                           mfss_sample **sample);
void mf_evidence_clear_population(mf_evidence *evidence);
mfss_status mf_evidence_copy(const mf_evidence *source, mf_evidence *copy);
void mf_evidence_free(mf_evidence *evidence);

/* Allocates for the plan's pool, model and links. */
mfss_status mf_wave_create(const mf_evidence *evidence, mf_wave_plan plan, mf_wave **wave);
void mf_wave_destroy(mf_wave *wave);
bool mf_wave_is_complete(const mf_evidence *evidence, const mf_wave *wave);
void mf_wave_encode(const mf_evidence *evidence, const mf_wave *wave, mf_writer *writer);
/* Appends the wave. */
mfss_status mf_wave_decode(mf_evidence *evidence, mf_reader *reader);

static inline mf_scores mf_member_scores(const mf_evidence *evidence, const mf_wave *wave,
                                         size_t limit, size_t member) {
    size_t at = member * mf_prediction_row(evidence) + limit;
    return (mf_scores){wave->variable[member], wave->plan.models ? wave->predicted + at : NULL,
                       evidence->limits};
}

/* The probability that each member of a stratum's pool stands for. */
static inline double mf_member_weight(const mf_population *population, const mf_wave *wave,
                                      size_t stratum) {
    return population->strata[stratum].probability /
           (double)(wave->starts[stratum + 1] - wave->starts[stratum]);
}

void mf_tallies_destroy(mf_tally *tallies, size_t strata);
void mf_tallies_encode(const mf_evidence *evidence, mf_writer *writer);
mfss_status mf_tallies_decode(mf_evidence *evidence, mf_reader *reader);

/* NULL if there is none. */
static inline const mf_wave *mf_last_wave(const mf_evidence *evidence) {
    return evidence->wave_count ? evidence->waves[evidence->wave_count - 1] : NULL;
}

/* The runs before the first that counts. */
static inline size_t mf_uncounted_runs(const mf_evidence *evidence) {
    size_t count = 0;
    while (count < evidence->run_count && evidence->runs[count].role != MF_RUN_COUNTS) {
        count++;
    }
    return count;
}

#endif
