/* Running an equation on groups of runs. */
#ifndef MF_SURROGATE_EQUATION_SIMULATE_H
#define MF_SURROGATE_EQUATION_SIMULATE_H

#include "surrogate/equation/equation.h"

/* Up to MF_ABREAST runs, interleaved for the kernels. A place with no run has a length of 0. */
typedef struct mf_convoy {
    size_t lengths[MF_ABREAST];
    float *x, *q; /* [steps][inputs or coordinates][MF_ABREAST] */
} mf_convoy;

typedef struct mf_convoys {
    size_t count, steps;
    mf_convoy *each;
} mf_convoys;

/* Those of the sequences that `runs` lists, in the arena. */
mfss_status mf_convoys_take(const mf_sequences *sequences, const size_t *runs, size_t count,
                            mf_arena *arena, mf_convoys *convoys);

/* The kernels' view of an equation, with room in the arena. */
mf_difference_job mf_job_take(const mf_equation *equation, mf_arena *arena);

/* What the first two steps are regressed on, for one place of a convoy. Returns how many. */
size_t mf_start_terms(const mf_equation *equation, const float *x, size_t place,
                      double terms[MF_START_TERMS]);

/* Fills q from x, both interleaved. The job is the equation's. */
void mf_simulate_convoy(const mf_equation *equation, const mf_difference_job *job, size_t steps,
                        const float *x, float *q);

/* The mean over the runs of the simulation's relative error, which is mostly that of the peaks,
   and is at most 1 in any run. */
mfss_status mf_simulated_error(const mf_equation *equation, mf_convoys convoys, size_t threads,
                               double *error);

#endif
