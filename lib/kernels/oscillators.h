/* A few oscillators, coupled through yielding elements: simulation and its gradient. They have
   elastic displacements d and velocities v, and the inputs are x. At each step, each element in
   turn finds how far its force, sense . [d, v, 1, x], is beyond plus or minus its `reach`:

     a slider   first takes hardening p from the force, adds the excess to its slip p, and takes
                the excess times its row of `drive` from d, so that the force falls back;
     a stop     sets p to the excess, which gives a stiffness or damping that depends on amplitude.

   The outputs are then y = read . [d, v, 1, x, p], and the oscillators move:

     v += frequency (gain drive . [1, x, the stops' p] - d) - damping v,  then  d += frequency v

   Histories have their runs abreast. */
#ifndef MF_KERNELS_OSCILLATORS_H
#define MF_KERNELS_OSCILLATORS_H

#include "core/cpu.h"
#include "kernels/abreast.h"

enum { MF_STOPS = 4 };
/* A bank has 4, 8 or 12 oscillators. */
enum { MF_BANK_STEP = 4, MF_MOST_OSCILLATORS = 12, MF_MOST_STATES = 2 * MF_MOST_OSCILLATORS };
enum {
    MF_FEWEST_SLIDERS = 12,
    MF_MOST_SLIDERS = 20,
    MF_MOST_ELEMENTS = MF_MOST_SLIDERS + MF_STOPS
};
enum { MF_MOST_CONSTANTS = 3 * MF_MOST_OSCILLATORS + MF_MOST_ELEMENTS + MF_MOST_SLIDERS };

typedef struct mf_bank_size {
    size_t oscillators, states, sliders, elements;
    /* Where each kind starts among a run's constants, and their number. */
    size_t frequency, damping, gain, reach, hardening, constants;
} mf_bank_size;

static inline mf_bank_size mf_bank_of(size_t count) {
    size_t sliders = count > MF_BANK_STEP ? MF_MOST_SLIDERS : MF_FEWEST_SLIDERS;
    size_t elements = sliders + MF_STOPS;
    return (mf_bank_size){.oscillators = count,
                          .states = 2 * count,
                          .sliders = sliders,
                          .elements = elements,
                          .damping = count,
                          .gain = 2 * count,
                          .reach = 3 * count,
                          .hardening = 3 * count + elements,
                          .constants = 3 * count + elements + sliders};
}

/* Weights, or their gradient. Rows follow [d, v, 1, x, p]: `sense` has none for p, and `drive` none
   for d and v. */
typedef struct mf_oscillator_arrays {
    float *sense;     /* [][elements] */
    float *drive;     /* [][oscillators] */
    float *read;      /* [][outputs] */
    float *constants; /* [constants][MF_ABREAST] */
} mf_oscillator_arrays;

typedef struct mf_oscillator_job {
    size_t oscillators, inputs, outputs;
    mf_oscillator_arrays weights;
    float *tape; /* room to work in, aligned and at first finite */
} mf_oscillator_job;

/* Runs to learn from. A lane without one has no emphasis. */
typedef struct mf_group {
    size_t count, steps;
    float *x, *y;    /* [steps][inputs or outputs] */
    float *emphasis; /* [steps], each step's weight in the loss */
} mf_group;

static inline size_t mf_oscillator_terms(mf_bank_size bank, size_t inputs) {
    return bank.states + 1 + inputs + bank.elements;
}

static inline size_t mf_oscillator_tape_width(mf_bank_size bank, size_t inputs) {
    return mf_oscillator_terms(bank, inputs) + bank.oscillators;
}

/* Outputs are read, and gradients summed, this many steps at a time. */
enum { MF_CHUNK = 8 };

/* The floats of a tape: prediction keeps no steps, and training all. */
static inline size_t mf_tape_length(const mf_oscillator_job *job, size_t kept_steps) {
    size_t width = mf_oscillator_tape_width(mf_bank_of(job->oscillators), job->inputs);
    return ((kept_steps + MF_CHUNK + 2) * width + MF_CHUNK * job->outputs) * MF_ABREAST;
}

typedef struct mf_oscillator_kernels {
    /* From x, [steps][inputs], to y, [steps][outputs], which is added to if `adds`. */
    void (*predict)(const mf_oscillator_job *job, size_t steps, const float *x, bool adds,
                    float *y);
    /* Gives each run's sum of emphasis times squared error. Unless `gradient` is NULL, it also adds
       to that the derivatives of half of each run's sum: MF_ABREAST values for each weight. */
    void (*learn)(const mf_oscillator_job *job, const mf_group *group, float squares[MF_ABREAST],
                  const mf_oscillator_arrays *gradient);
} mf_oscillator_kernels;

MF_DECLARE_KERNELS(mf_oscillator_kernels, mf_oscillator_bank);

#endif
