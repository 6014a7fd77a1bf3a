/* The standard normal distribution. */
#ifndef MF_CORE_NORMAL_H
#define MF_CORE_NORMAL_H

double mf_normal_cdf(double x);
/* For 0 < probability < 1. */
double mf_normal_quantile(double probability);

#endif
