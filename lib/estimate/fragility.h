/* The lognormal fit to the chance of failing at each intensity. */
#ifndef MF_ESTIMATE_FRAGILITY_H
#define MF_ESTIMATE_FRAGILITY_H

#include "estimate/histogram.h"

typedef struct mf_fragility {
    double median, dispersion;
    double median_error, dispersion_error; /* standard errors of their logarithms */
    double resolution;                     /* a dispersion that the bins cannot tell from 0 */
} mf_fragility;

/* From the intensity's histogram. False if no such curve fits. */
bool mf_fit_fragility(const mf_histogram *histogram, mf_fragility *fragility);

/* The value, then the ends of an interval of so many standard errors each way. */
void mf_median_interval(const mf_fragility *fragility, double deviations, double answer[3]);
void mf_dispersion_interval(const mf_fragility *fragility, double deviations, double answer[3]);

#endif
