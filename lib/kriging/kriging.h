/* A Gaussian process from a sample's features to one severity. It is fitted twice, to the values as
   they are and to their logarithms, and the fit that better predicts the runs left out is kept. */
#ifndef MF_KRIGING_KRIGING_H
#define MF_KRIGING_KRIGING_H

#include "core/error.h"

typedef struct mf_kriging mf_kriging;

/* `features` is [count][width]. Severities may tie, jump or be infinite. */
mfss_status mf_kriging_fit(const double *features, size_t width, const double *severities,
                           size_t count, mf_kriging **kriging);
void mf_kriging_destroy(mf_kriging *kriging);

/* The severities that lie `deviations` standard deviations above the mean, `stride` apart. */
mfss_status mf_kriging_predict(const mf_kriging *kriging, const double *features, size_t count,
                               double deviations, double *severities, size_t stride);

#endif
