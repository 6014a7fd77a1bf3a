/* A few oscillators, coupled through yielding elements: simulation and its gradient. At each step,
   with inputs x, displacements d and velocities v:

     strain  s = sense . [d, v, 1, x]
     slip    p = the value within `reach` of s that is nearest the last p (a play operator), or
                 nearest 0 (a dead zone) for the elements after MF_PLAYS
     output  y = read . [d, v, 1, x, p]
     v += frequency (gain drive . [1, x, p] - d) - damping v,  then  d += frequency v

   MF_RUNS runs go through together, and are the fastest index of every history. */
#ifndef MF_KERNELS_OSCILLATORS_H
#define MF_KERNELS_OSCILLATORS_H

#include <stddef.h>

#include "core/cpu.h"

enum { MF_RUNS = 8, MF_OSCILLATORS = 4, MF_STATES = 2 * MF_OSCILLATORS };
enum { MF_ELEMENTS = 16, MF_PLAYS = 12 };

/* Where each kind starts among a run's constants. */
enum {
    MF_FREQUENCY = 0,
    MF_DAMPING = MF_OSCILLATORS,
    MF_GAIN = 2 * MF_OSCILLATORS,
    MF_REACH = 3 * MF_OSCILLATORS,
    MF_CONSTANTS = MF_REACH + MF_ELEMENTS
};

/* Weights, or their gradient. A matrix has one row for each term of its product above. */
typedef struct mf_oscillator_arrays {
    float *sense;     /* [][MF_ELEMENTS] */
    float *drive;     /* [][MF_OSCILLATORS] */
    float *read;      /* [][outputs] */
    float *constants; /* [MF_CONSTANTS][MF_RUNS] */
} mf_oscillator_arrays;

typedef struct mf_oscillator_job {
    size_t steps, inputs, outputs; /* outputs is a multiple of 4 */
    mf_oscillator_arrays weights;
    const float *x; /* [steps][inputs][MF_RUNS] */
    float *y;       /* [steps][outputs][MF_RUNS] */
    /* Rows of [d, v, 1, x, p, drive . [1, x, p]][MF_RUNS]: steps + 1 if `taped`, else 2. */
    float *tape;
    bool taped;
} mf_oscillator_job;

static inline size_t mf_oscillator_terms(size_t inputs) {
    return MF_STATES + 1 + inputs + MF_ELEMENTS;
}

static inline size_t mf_oscillator_tape_width(size_t inputs) {
    return mf_oscillator_terms(inputs) + MF_OSCILLATORS;
}

typedef struct mf_oscillator_kernels {
    void (*simulate)(const mf_oscillator_job *job);
    /* After a taped simulation, with y replaced by the loss's derivative by it. `gradient` is added
       to. Its matrices have one spare row, and MF_RUNS values for each weight. */
    void (*differentiate)(const mf_oscillator_job *job, const mf_oscillator_arrays *gradient);
} mf_oscillator_kernels;

MF_DECLARE_KERNELS(mf_oscillator_kernels, mf_oscillator_bank);

#endif
