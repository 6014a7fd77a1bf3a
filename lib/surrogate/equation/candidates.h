/* The terms that a search tries. */
#ifndef MF_SURROGATE_EQUATION_CANDIDATES_H
#define MF_SURROGATE_EQUATION_CANDIDATES_H

#include "core/random.h"
#include "surrogate/equation/moments.h"

/* Adds the terms that every equation begins with, which are linear, and says how many they are. */
size_t mf_add_linear_terms(mf_equation *equation);

/* Adds about `count` terms: the field's ordinary nonlinearities, and variations on the terms after
   the first `fixed`. */
mfss_status mf_add_candidates(mf_equation *equation, const mf_steps *steps, size_t fixed,
                              size_t count, mf_random *random);

#endif
