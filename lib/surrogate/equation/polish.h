/* Fitting an equation's weights and constants to whole simulations. */
#ifndef MF_SURROGATE_EQUATION_POLISH_H
#define MF_SURROGATE_EQUATION_POLISH_H

#include "core/random.h"
#include "surrogate/equation/moments.h"

typedef struct mf_polish {
    const mf_steps *steps; /* the runs that give the step */
    mf_convoys judges;     /* and those that say how far to go */
    mf_random *random;
} mf_polish;

/* One step. `error` is mf_simulated_error on the judges, and the equation changes only if that
   falls. */
mfss_status mf_polish_equation(mf_equation *equation, const mf_polish *plan, double *error);

#endif
