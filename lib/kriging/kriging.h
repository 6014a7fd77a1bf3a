/* Gaussian processes from a sample's features to one severity. It is fitted twice, to the values as
   they are and to their logarithms, and the fit that better predicts the runs left out is kept. */
#ifndef MF_KRIGING_KRIGING_H
#define MF_KRIGING_KRIGING_H

#include "core/error.h"

typedef struct mf_kriging mf_kriging;

/* `features` is [count][width]. Severities may tie, jump or be infinite. */
mfss_status mf_kriging_fit(const double *features, size_t width, const double *severities,
                           size_t count, mf_kriging **kriging);
void mf_kriging_destroy(mf_kriging *kriging);
/* Roughly the microseconds of a mean. */
double mf_kriging_cost(const mf_kriging *kriging);

/* The severities that lie `deviations` standard deviations above the mean. */
mfss_status mf_kriging_predict(const mf_kriging *kriging, const double *features, size_t count,
                               double deviations, double *severities);

/* Roughly how many of the inputs' deviations each sample lies beyond a level, by the nearest way of
   failing. */
mfss_status mf_kriging_distances(const mf_kriging *kriging, const double *features, size_t count,
                                 double level, double *distances);
size_t mf_kriging_ways(const mf_kriging *kriging);
/* The severity that the other runs give one. */
double mf_kriging_left_out(const mf_kriging *kriging, size_t run);

#endif
