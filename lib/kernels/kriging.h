/* A Gaussian process' prediction, with samples in the vector lanes. */
#ifndef MF_KERNELS_KRIGING_H
#define MF_KERNELS_KRIGING_H

#include <stddef.h>

#include "core/cpu.h"

enum { MF_KRIGING_BLOCK = 32 };

/* Between two points, in coordinates that are divided by their lengths, the covariance is
   level + trend a.b + signal mf_kriging_decay(|a - b|^2). */
typedef struct mf_covariance {
    double level, trend, signal;
} mf_covariance;

/* The rational quadratic of order 2. It mixes many lengths, and needs no exponential. */
static inline double mf_kriging_decay(double squared_distance) {
    double root = 1 / (1 + 0.25 * squared_distance);
    return root * root;
}

typedef struct mf_posterior {
    mf_covariance covariance;
    size_t points, width;
    double *x;        /* [points][width] */
    double *norms;    /* each point's x.x */
    double *weights;  /* [points] */
    double *whitener; /* the inverse of the covariance's lower Cholesky factor, [points][points] */
} mf_posterior;

typedef struct mf_kriging_kernels {
    /* The mean plus `deviations` standard deviations, at a block of points, [width][block].
       `scratch` is [points][block]. */
    void (*predict)(const mf_posterior *posterior, const double *x, double deviations,
                    double *scratch, double *values);
} mf_kriging_kernels;

MF_DECLARE_KERNELS(mf_kriging_kernels, mf_kriging_kernel);

#endif
