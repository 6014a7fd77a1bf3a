#include "kernels/kriging.h"

#include <math.h>

#include "kernels/vector.h"

/* Four vectors abreast hide the latency of a sum. */
enum { ABREAST = 4, GROUP = ABREAST * MF_DOUBLE_LANES };

/* sums = the sum over rows of factors[row] times that row of a block. */
MF_INLINE void combine_rows(const double *factors, size_t rows, const double *block,
                            mf_doubles sums[ABREAST]) {
    for (size_t v = 0; v < ABREAST; v++) {
        sums[v] = (mf_doubles){0};
    }
    for (size_t row = 0; row < rows; row++, block += MF_KRIGING_BLOCK) {
        for (size_t v = 0; v < ABREAST; v++) {
            sums[v] += factors[row] * mf_load_doubles(block + v * MF_DOUBLE_LANES);
        }
    }
}

MF_INLINE void find_covariances(const mf_posterior *posterior, const double *x,
                                const mf_doubles norms[ABREAST], double *covariances) {
    mf_covariance own = posterior->covariance;
    for (size_t p = 0; p < posterior->points; p++, covariances += MF_KRIGING_BLOCK) {
        double norm = posterior->norms[p];
        mf_doubles products[ABREAST];
        combine_rows(posterior->x + p * posterior->width, posterior->width, x, products);
        for (size_t v = 0; v < ABREAST; v++) {
            mf_doubles root = 1 / (1 + 0.25 * (norms[v] + norm - 2 * products[v]));
            mf_store_doubles(covariances + v * MF_DOUBLE_LANES,
                             own.level + own.trend * products[v] + own.signal * root * root);
        }
    }
}

MF_INLINE void add_deviations(const mf_posterior *posterior, const mf_doubles norms[ABREAST],
                              const double *covariances, double deviations, double *values) {
    mf_covariance own = posterior->covariance;
    mf_doubles left[ABREAST], whitened[ABREAST];
    for (size_t v = 0; v < ABREAST; v++) {
        left[v] = own.level + own.signal + own.trend * norms[v];
    }
    for (size_t p = 0; p < posterior->points; p++) {
        combine_rows(posterior->whitener + p * posterior->points, p + 1, covariances, whitened);
        for (size_t v = 0; v < ABREAST; v++) {
            left[v] -= whitened[v] * whitened[v];
        }
    }
    double variances[GROUP];
    memcpy(variances, left, sizeof variances);
    for (size_t n = 0; n < GROUP; n++) {
        values[n] += deviations * sqrt(fabs(variances[n]));
    }
}

static void predict(const mf_posterior *posterior, const double *x, double deviations,
                    double *scratch, double *values) {
    for (size_t first = 0; first < MF_KRIGING_BLOCK; first += GROUP) {
        mf_doubles norms[ABREAST] = {0}, means[ABREAST];
        for (size_t k = 0; k < posterior->width; k++) {
            for (size_t v = 0; v < ABREAST; v++) {
                mf_doubles own =
                    mf_load_doubles(x + k * MF_KRIGING_BLOCK + first + v * MF_DOUBLE_LANES);
                norms[v] += own * own;
            }
        }
        find_covariances(posterior, x + first, norms, scratch + first);
        combine_rows(posterior->weights, posterior->points, scratch + first, means);
        memcpy(values + first, means, sizeof means);
        if (deviations != 0) {
            add_deviations(posterior, norms, scratch + first, deviations, values + first);
        }
    }
}

const mf_kriging_kernels MF_KERNEL(mf_kriging_kernel) = {predict};
