/* A peak as a weighted sum of a few of a model's own, all under signed square roots. The root keeps
   proportion and zeros, and evens out errors that grow with the response. */
#ifndef MF_STATESPACE_REGRESSION_H
#define MF_STATESPACE_REGRESSION_H

#include <math.h>

#include "core/bytes.h"

enum { MF_MOST_REGRESSORS = 6 };

typedef struct mf_regressors {
    uint32_t count;
    uint32_t features[MF_MOST_REGRESSORS];
    float weights[1 + MF_MOST_REGRESSORS]; /* the first is the constant */
    float largest[1 + MF_MOST_REGRESSORS]; /* root in the runs; the first is the target's */
} mf_regressors;

static inline float mf_root(float value) {
    return copysignf(sqrtf(fabsf(value)), value);
}

/* Feature f is features[f * spacing]. It gives the root. */
static inline float mf_regressed(const mf_regressors *own, const float *features, size_t spacing) {
    float sum = own->weights[0];
    for (size_t k = 0; k < own->count; k++) {
        sum += own->weights[1 + k] * mf_root(features[own->features[k] * spacing]);
    }
    return sum;
}

/* The same for samples that may be unlike any run. A model that has run away must not look mild,
   as it would through a negative weight. */
static inline float mf_extrapolated(const mf_regressors *own, const float *features,
                                    size_t spacing) {
    float sum = own->weights[0], least = -INFINITY;
    for (size_t k = 0; k < own->count; k++) {
        float root = mf_root(features[own->features[k] * spacing]), largest = own->largest[1 + k];
        sum += own->weights[1 + k] * (own->weights[1 + k] < 0 ? fminf(root, largest) : root);
        if (largest > 0 && root > 2 * largest) {
            least = own->largest[0];
        }
    }
    return fmaxf(sum, least);
}

/* The features that may be chosen, in some runs. */
typedef struct mf_feature_table {
    size_t runs, count;
    const uint32_t *features; /* [count] */
    float *values;            /* [count][runs] */
} mf_feature_table;

/* Replaces the values by their roots, as the next call needs them. */
void mf_root_features(mf_feature_table table);
/* Adds up to `most` features while each earns its place. A root that is not finite is left out. */
mfss_status mf_regress(mf_feature_table table, const float *roots, size_t most,
                       mf_regressors *regressors);
/* Whether stored ones read no more than that many features. */
bool mf_regressors_are_sound(const mf_regressors *regressors, size_t features);

#endif
