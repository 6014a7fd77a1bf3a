/* The products of an equation's terms with one another and with the runs' second differences, along
   the runs' own histories. Every regression is solved from these alone. */
#ifndef MF_SURROGATE_EQUATION_MOMENTS_H
#define MF_SURROGATE_EQUATION_MOMENTS_H

#include "surrogate/equation/simulate.h"

/* Which steps are looked at, and how. */
typedef struct mf_steps {
    mf_convoys convoys;
    size_t stride;
    /* Both sides of the equation are summed over time, and the sums leak at this rate. That weighs
       the slow errors, which a simulation gathers, above the quick ones, which cancel. */
    float leak;
    size_t threads;
} mf_steps;

typedef struct mf_gram {
    size_t terms, width; /* the coordinates follow the terms */
    double *values;      /* [width][width] */
} mf_gram;

mfss_status mf_gram_take(const mf_equation *equation, const mf_steps *steps, mf_arena *arena,
                         mf_gram *gram);
/* Each signal's largest absolute value at those steps. */
mfss_status mf_signal_peaks(const mf_equation *equation, const mf_steps *steps, float *peaks);

#endif
