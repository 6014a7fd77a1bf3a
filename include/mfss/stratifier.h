/* Phase I: values of the stratification variable in; strata, their probabilities and draws out. */
#ifndef MFSS_STRATIFIER_H
#define MFSS_STRATIFIER_H

#include <mfss/common.h>
#include <mfss/problem.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mfss_stratifier mfss_stratifier;

/* How bounds are placed below the top stratum. The equal spacings start at the least value. */
typedef enum mfss_bounds_rule {
    MFSS_BOUNDS_GEOMETRIC = 0,    /* exceedance probabilities fall by one factor; the default */
    MFSS_BOUNDS_EQUAL = 1,        /* equally spaced in the variable */
    MFSS_BOUNDS_EQUAL_SQUARED = 2 /* equally spaced in its signed square, as published */
} mfss_bounds_rule;

MFSS_API mfss_status mfss_stratifier_create(mfss_stratifier **stratifier);
MFSS_API void mfss_stratifier_destroy(mfss_stratifier *stratifier);

/* ---- Settings, read by the next fit. ---- */

/* Default: 10 strata, geometric. Ties and gaps can leave fewer: no stratum is ever empty. */
MFSS_API mfss_status mfss_stratifier_set_strata(mfss_stratifier *stratifier, size_t count,
                                                mfss_bounds_rule rule);
/* Explicit, increasing bounds between `count` + 1 strata, in place of a rule. A fit refuses them
   if they leave a stratum empty. */
MFSS_API mfss_status mfss_stratifier_set_bounds(mfss_stratifier *stratifier, const double *bounds,
                                                size_t count);
/* The top stratum's probability under a rule. Default 1e-3. */
MFSS_API mfss_status mfss_stratifier_set_rarest_stratum(mfss_stratifier *stratifier,
                                                        double probability);
/* Threads for re-entrant callbacks. Default 0: the cores that the process may use. */
MFSS_API mfss_status mfss_stratifier_set_threads(mfss_stratifier *stratifier, size_t threads);

/* ---- Fitting. ---- */

/* From equally likely values that the caller computed; value i belongs to sample i. */
MFSS_API mfss_status mfss_stratifier_fit_values(mfss_stratifier *stratifier, const double *values,
                                                size_t count);
/* From `count` samples of a problem. Where fewer than 100 would fall in the top stratum, subset
   simulation adds samples, and about one stratum for each further factor of ten. */
MFSS_API mfss_status mfss_stratifier_fit_problem(mfss_stratifier *stratifier,
                                                 const mfss_problem *problem, uint64_t seed,
                                                 size_t count);

/* ---- After a fit. ---- */

/* 0 before a fit. */
MFSS_API size_t mfss_stratifier_stratum_count(const mfss_stratifier *stratifier);
/* A stratum holds the values in (low, high]. Any output may be NULL. */
MFSS_API mfss_status mfss_stratifier_stratum(const mfss_stratifier *stratifier, size_t stratum,
                                             double *low, double *high, double *probability,
                                             size_t *samples);
/* Draws `first` to `first` + length - 1 of a random order of the stratum's samples, which the seed
   fixes: draws without replacement, which a later call can continue. */
MFSS_API mfss_status mfss_stratifier_draw(const mfss_stratifier *stratifier, size_t stratum,
                                          uint64_t seed, size_t first, size_t *indices,
                                          size_t length);
MFSS_API mfss_status mfss_stratifier_value(const mfss_stratifier *stratifier, size_t index,
                                           double *value);
/* A drawn sample's inputs, after mfss_stratifier_fit_problem with this problem. */
MFSS_API mfss_status mfss_stratifier_inputs(const mfss_stratifier *stratifier,
                                            const mfss_problem *problem, size_t index,
                                            double *inputs, size_t length);

/* The file holds the fit; a loaded stratifier has the default settings. */
MFSS_API mfss_status mfss_stratifier_save(const mfss_stratifier *stratifier, const char *path);
MFSS_API mfss_status mfss_stratifier_load(const char *path, mfss_stratifier **stratifier);

#ifdef __cplusplus
}
#endif

#endif
