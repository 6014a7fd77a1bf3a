/* Everything that an estimate is computed from. Estimates are pure functions of it. */
#ifndef MF_ESTIMATE_EVIDENCE_H
#define MF_ESTIMATE_EVIDENCE_H

#include "estimate/wave.h"

/* Study files depend on these values. */
typedef enum mf_run_state {
    MF_RUN_PENDING = 0,
    MF_RUN_SOLVED = 1,
    MF_RUN_FAILED = 2,
    MF_RUN_COLLAPSED = 3
} mf_run_state;

typedef enum mf_run_role {
    MF_RUN_COUNTS = 0,
    MF_RUN_TRAINS = 1,  /* it was drawn at random, but has no share in the estimate */
    MF_RUN_PROBES = 2,  /* format 2's look at an extreme of Phase I */
    MF_RUN_EXPLORES = 3 /* it was picked, and is in no population; its inputs are always kept */
} mf_run_role;

typedef struct mf_run {
    uint32_t sample, stratum, attempts;
    uint32_t steps;  /* that a collapsed run lasted */
    uint32_t twin;   /* 1 + an earlier run with the same inputs, whose outcome it takes; or 0 */
    uint32_t wave;   /* 1 + the wave that issued it; or 0 */
    uint32_t member; /* of that wave's pool, unless it explores */
    uint8_t state, role;
    double variable, seconds;
    double ended;   /* by the calendar's clock, in seconds; 0 if that is not known */
    double started; /* by the same clock, while it is out with a worker; else 0 */
    char *reason;   /* why its last try failed, or NULL; the evidence owns it */
} mf_run;

static inline bool mf_has_response(const mf_run *run) {
    return run->state == MF_RUN_SOLVED || run->state == MF_RUN_COLLAPSED;
}

/* Of a published scheme, or of an older guided study. */
static inline bool mf_is_pilot(const mf_run *run) {
    return !run->wave && (run->role == MF_RUN_TRAINS || run->role == MF_RUN_PROBES);
}

/* Whether the solver is to run it now. */
static inline bool mf_is_due(const mf_run *run) {
    return run->state == MF_RUN_PENDING && !run->twin;
}

/* One stratum's samples for the other estimators. The first `solved` have solver runs. */
typedef struct mf_tally {
    size_t solved, count;
    size_t cursor;     /* how far the stratum's random order has been read */
    uint32_t *samples; /* [count] */
    uint32_t *runs;    /* [solved] */
    double *predicted; /* severities, [count][limits], if there is a control variate */
} mf_tally;

typedef struct mf_evidence {
    size_t limits, models;  /* with no model there is one all the same, which predicts NaN */
    mf_partition partition; /* with no Phase I, one stratum and no covariance */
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
    bool is_predicted_anew;    /* by the present fits, each run being left out */
    bool failures_are_unknown; /* a failed run says nothing; else it exceeds every limit */
    double correlation;        /* the published scheme's one figure for all strata and limits */
} mf_evidence;

static inline bool mf_says_nothing(const mf_evidence *evidence, size_t run) {
    uint8_t state = evidence->runs[run].state;
    return state == MF_RUN_PENDING || (state == MF_RUN_FAILED && evidence->failures_are_unknown);
}

/* The predictions of one sample. */
static inline size_t mf_prediction_row(const mf_evidence *evidence) {
    return evidence->models * evidence->limits;
}

static inline double mf_predicted(const mf_evidence *evidence, size_t run, size_t model,
                                  size_t limit) {
    return evidence
        ->predicted[run * mf_prediction_row(evidence) + model * evidence->limits + limit];
}

/* Copies the partition; NULL means that there is no Phase I. */
mfss_status mf_evidence_set_partition(mf_evidence *evidence, const mf_partition *partition);
mfss_status mf_evidence_reserve_runs(mf_evidence *evidence, size_t count);
/* The run itself, or the twin that the solver ran in its place. */
static inline size_t mf_solved_run(const mf_evidence *evidence, size_t run) {
    return evidence->runs[run].twin ? evidence->runs[run].twin - 1 : run;
}
/* Later runs keep no inputs, so that a long study's memory and file stay small. */
size_t mf_most_runs_with_inputs(const mf_evidence *evidence);
/* A run's inputs: those that are kept if it explores, and otherwise as its sample is drawn. */
mfss_status mf_run_inputs(const mf_evidence *evidence, mf_sampler sampler, size_t run,
                          double *inputs);
/* Its sample, with the load. */
mfss_status mf_run_sample(const mf_evidence *evidence, mf_sampler sampler, size_t run,
                          size_t worker, mfss_sample **sample);
mfss_status mf_evidence_copy(const mf_evidence *source, mf_evidence *copy);
void mf_evidence_free(mf_evidence *evidence);

/* After this, a wave can be added without failing. */
mfss_status mf_evidence_reserve_wave(mf_evidence *evidence);
/* Takes over the wave, whose runs have been issued. */
void mf_evidence_add_wave(mf_evidence *evidence, mf_wave *wave);
/* Appends a stored wave. */
mfss_status mf_evidence_decode_wave(mf_evidence *evidence, mf_sampler sampler, mf_reader *reader);

void mf_tallies_destroy(mf_tally *tallies, size_t strata);
void mf_tallies_encode(const mf_evidence *evidence, mf_writer *writer);
mfss_status mf_tallies_decode(mf_evidence *evidence, mf_reader *reader);

/* NULL if there is none. */
static inline const mf_wave *mf_last_wave(const mf_evidence *evidence) {
    return evidence->wave_count ? evidence->waves[evidence->wave_count - 1] : NULL;
}

/* The runs before the first that counts, or that a wave issued. */
static inline size_t mf_pilot_runs(const mf_evidence *evidence) {
    size_t count = 0;
    while (count < evidence->run_count && evidence->runs[count].role != MF_RUN_COUNTS &&
           !evidence->runs[count].wave) {
        count++;
    }
    return count;
}

#endif
