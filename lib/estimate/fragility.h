/* The lognormal fit to the chance of failing at each intensity. */
#ifndef MF_ESTIMATE_FRAGILITY_H
#define MF_ESTIMATE_FRAGILITY_H

#include "estimate/histogram.h"

/* The logarithms of the median and of the dispersion, and their standard errors. */
enum { MF_MEDIAN, MF_DISPERSION };
typedef struct mf_fragility {
    double logs[2], errors[2];
} mf_fragility;

/* `edges` are the intensity's. False if no such curve fits. */
bool mf_fit_fragility(const mf_histogram *histogram, const double *edges, mf_fragility *fragility);

#endif
