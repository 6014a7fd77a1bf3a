/* The runs as the kernel takes them, and a system's errors on them.

   Each track's peak is a target, and so is each history. A run's error on a target follows
   Student's t, with a scale of the target's own. So a target counts for more the better it can be
   fitted, noise does no harm, and neither do a few runs that no system follows. */
#ifndef MF_STATESPACE_BATCHES_H
#define MF_STATESPACE_BATCHES_H

#include "statespace/system.h"

enum { MF_MOST_TARGETS = MF_MOST_TRACKS + MF_MOST_READOUTS };

/* The peaks are targets 0 to tracks - 1, with one row each, and the histories follow. */
typedef struct mf_target_rows {
    mf_lanes *values;  /* [rows]; a peak's is its root, over the mean of those */
    mf_lanes *weights; /* [rows]: a run's squares add up to 1, or to 0 if it has no such target */
    mf_lanes is_known;
} mf_target_rows;

typedef struct mf_batch_of_runs {
    float *loads;
    mf_lanes parameters[MF_MOST_PARAMETERS];
    mf_lanes has_collapsed; /* its peaks are then at least the values */
    mf_target_rows targets[MF_MOST_TARGETS];
} mf_batch_of_runs;

/* Run r is in lane r / count of batch r % count, so that each batch is a fair sample. */
typedef struct mf_batches {
    const mf_tracks *tracks;
    size_t count, runs, targets;
    size_t steps, stride, rows;
    double worth;                   /* of all targets of all runs, in independent values */
    bool is_size[MF_MOST_READOUTS]; /* the history is never much below 0 */
    mf_batch_of_runs *each;
} mf_batches;

mfss_status mf_batches_make(mf_lessons lessons, const mf_scales *scales, mf_arena *arena,
                            mf_batches *batches);

static inline bool mf_is_peak(const mf_batches *batches, size_t target) {
    return target < batches->tracks->count;
}

static inline size_t mf_rows_of(const mf_batches *batches, size_t target) {
    return mf_is_peak(batches, target) ? 1 : batches->rows;
}

/* Of one run's, in independent values. */
double mf_worth_of(const mf_batches *batches, size_t target);

/* One thread's room, and the work that it has done. */
typedef struct mf_bench {
    const mf_batches *batches;
    double spent; /* in microseconds, as worked out and never as measured */
    mf_system_job job;
    mf_lanes peaks[MF_PEAKS];
    mf_lanes *outputs, *signals;
    mf_lanes *squares; /* [target][batch]: each run's mean squared error */
} mf_bench;

/* NULL if the arena has failed. */
mf_bench *mf_bench_take(const mf_batches *batches, mf_arena *arena);
/* Runs the bench's job on a batch. `signals` is NULL, or has room for [rows][MF_SIGNALS]. */
void mf_bench_run(mf_bench *bench, size_t batch, mf_lanes *signals);
/* Writes the last run's weighted errors on a target, [rows]. */
void mf_bench_errors(const mf_bench *bench, const mf_system *system, size_t batch, size_t target,
                     mf_lanes *errors);

typedef struct mf_score_card {
    double loss;                    /* minus the log of the posterior, less a price on constants */
    double errors[MF_MOST_TARGETS]; /* the scales, as parts of each target's size */
} mf_score_card;

/* On the first `count` batches, with the loss scaled up to all. */
mf_score_card mf_score_system(mf_bench *bench, const mf_system *system, size_t count);
/* What a run's squared error counts for in a step of least squares. */
double mf_weight_of_error(const mf_batches *batches, size_t target, double scale, double square);

#endif
