/* Least squares from a Gram matrix: which terms to keep, and their weights. */
#ifndef MF_SURROGATE_EQUATION_REGRESSION_H
#define MF_SURROGATE_EQUATION_REGRESSION_H

#include "surrogate/equation/moments.h"

/* Keeps the first `fixed` terms and at most `most` of the others, and prunes the equation. */
mfss_status mf_select_terms(mf_equation *equation, const mf_gram *gram, size_t fixed, size_t most);

/* Sets the weights of the first `count` terms, by a ridge that is this share of each one's own
   square. `residuals`, one for each coordinate, are the sums of squares that are left. */
mfss_status mf_fit_weights(mf_equation *equation, const mf_gram *gram, size_t count, double ridge,
                           double *residuals);

/* Moves the constants inside the nodes by Gauss-Newton steps, the weights being refitted for
   each. */
mfss_status mf_refine_constants(mf_equation *equation, const mf_steps *steps);

#endif
