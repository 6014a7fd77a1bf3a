/* Between whole histories and the short, narrow sequences of about unit size that are learned. */
#ifndef MF_SURROGATE_REDUCTION_H
#define MF_SURROGATE_REDUCTION_H

#include "surrogate/basis.h"
#include "surrogate/time_grid.h"

typedef struct mf_reduction {
    size_t level, rows;
    mf_basis load, baseline, response;
    size_t parameters;
    double *centres, *spreads; /* [parameters] */
    size_t inputs;             /* the load's modes, then the baseline's, then the parameters */
    mf_band band;
    float *phases;
} mf_reduction;

/* Runs in reduced form. */
typedef struct mf_sequences {
    size_t count, steps, inputs, outputs;
    float **x;       /* [count][steps][inputs] */
    float **y;       /* [count][steps][outputs] */
    float **whole;   /* y with the baseline put back; only from mf_reduction_fit */
    size_t *lengths; /* [count], the steps of each that are to be learned */
    size_t loads;    /* the first inputs, which are the load's */
} mf_sequences;

/* Fits a reduction to the runs, and reduces them into `scratch`. The level, the offsets and the
   parameters' scales are those of `earlier`, unless it is NULL. An equation's constants cannot be
   carried into new coordinates, so for one the whole of `earlier` is kept. */
mfss_status mf_reduction_fit(const mfss_surrogate *surrogate, mf_runs runs, bool for_equation,
                             const mf_reduction *earlier, size_t threads, mf_arena *arena,
                             mf_reduction *reduction, mf_arena *scratch, mf_sequences *sequences);

/* NULL if the arena has failed. */
float **mf_take_arrays(size_t count, size_t length, mf_arena *arena);
mfss_status mf_take_sequences(const mf_reduction *reduction, size_t count, mf_arena *arena,
                              mf_sequences *sequences);
mfss_status mf_reduce_runs(const mfss_surrogate *surrogate, const mf_reduction *reduction,
                           mf_runs runs, size_t threads, const mf_sequences *sequences);

/* A coordinate as the learners take it. NaN comes out as the lowest. */
static inline float mf_narrow(double value) {
    value = value > -MF_LARGEST_REDUCED ? value : -MF_LARGEST_REDUCED;
    return (float)(value < MF_LARGEST_REDUCED ? value : MF_LARGEST_REDUCED);
}

static inline float mf_reduced_parameter(const mf_reduction *reduction, const double *parameters,
                                         size_t p) {
    double spread = reduction->spreads[p];
    return spread > 0 ? mf_narrow((parameters[p] - reduction->centres[p]) / spread) : 0;
}

/* Modes flip, turn and come and go between fits. These carry what was learned across. */
typedef struct mf_change {
    size_t old_inputs, new_inputs, old_outputs, new_outputs;
    double *inputs;       /* [old][new]: old inputs = inputs . new inputs */
    double *outputs_back; /* [old][new]: the same for outputs */
    double *outputs;      /* [new][old]: new outputs = outputs . old outputs */
} mf_change;

mfss_status mf_reduction_change(const mf_reduction *from, const mf_reduction *to, mf_arena *arena,
                                mf_change *change);

void mf_reduction_encode(const mf_reduction *reduction, mf_writer *writer);
void mf_reduction_decode(const mfss_surrogate *surrogate, mf_reader *reader, mf_arena *arena,
                         mf_reduction *reduction);

#endif
