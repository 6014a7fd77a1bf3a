/* What the families with hidden states share. They learn from the same traces. Each gives some
   peaks of its own for a run, and every limit's severity is regressed on those. */
#ifndef MF_MODELS_TRACED_H
#define MF_MODELS_TRACED_H

#include "models/model.h"
#include "statespace/search.h"

typedef struct mf_traced mf_traced;

/* Up to MF_SYSTEM_RUNS runs, as mf_take_stimulus writes each. */
typedef struct mf_stimuli {
    size_t count;
    const float *each[MF_SYSTEM_RUNS];
} mf_stimuli;

/* A model's own part is `size` bytes with no pointer in them, and starts as zeros. */
typedef struct mf_traced_kind {
    size_t size;
    const mf_repertoire *repertoire; /* if it is a system */
    mfss_status (*learn)(mf_traced *model, mf_lessons lessons, mf_effort effort);
    /* Writes the histories' extremes, in their scales, and any further peaks; [MF_PEAKS]. */
    mfss_status (*run)(const mf_traced *model, const mf_stimuli *stimuli, mf_lanes *peaks);
    /* Both NULL if it has no further peaks: which they are, and each track's regression on them. */
    uint32_t (*list_peaks)(const mf_traced *model, uint32_t peaks[MF_PEAKS]);
    const mf_regressors *(*track_peaks)(const mf_traced *model);
    double (*cost)(const mf_traced *model); /* of a step of one run */
    void (*encode)(const mf_traced *model, mf_writer *writer);
    void (*decode)(mf_traced *model, mf_reader *reader);
} mf_traced_kind;

struct mf_traced {
    const mf_traced_kind *kind;
    mf_tracks tracks;
    mf_scales scales;
    double effort;
    uint64_t seed, fits, runs;
    float root_sizes[MF_MOST_TRACKS]; /* the units of the tracks' regressions */
    mf_regressors *limits;
    void *own;
};

extern const mf_traced_kind MF_CHAIN_KIND, MF_LOOP_KIND, MF_GRU_KIND;

#endif
