/* Ordinal logistic regression. Pair j lies in grade g if its latent variable,
       slopes . x_j + stretch_j e,   with e standard logistic,
   is between cuts g - 1 and g. */
#ifndef MF_ESTIMATE_ORDINAL_H
#define MF_ESTIMATE_ORDINAL_H

#include "estimate/forecast.h"

/* Each cut takes two knots of a map, and each end one. */
enum { MF_MAX_CUTS = MF_FITTED_KNOTS / 2 - 1, MF_MAX_FEATURES = MF_MAX_SCORES };

/* A finished run, and what was said of it before any model had seen it. */
typedef struct mf_pair {
    double x[MF_MAX_FEATURES];
    double severity;
    double age; /* the runs behind the models in question, over those behind this pair's */
    size_t grade;
    double weight, stretch;
} mf_pair;

typedef struct mf_ordinal {
    size_t features, cut_count;
    double likely[MF_MAX_FEATURES]; /* each slope, before any pair is seen */
    double slopes[MF_MAX_FEATURES], cuts[MF_MAX_CUTS];
} mf_ordinal;

static inline double mf_ordinal_centre(const mf_ordinal *model, const mf_pair *pair) {
    double sum = 0;
    for (size_t f = 0; f < model->features; f++) {
        sum += model->slopes[f] * pair->x[f];
    }
    return sum;
}

/* First slopes and cuts. Every grade must hold a pair of some weight. */
void mf_ordinal_start(mf_ordinal *model, const mf_pair *pairs, size_t count);
/* Goes on to the most probable ones. */
void mf_ordinal_fit(mf_ordinal *model, const mf_pair *pairs, size_t count);

/* The log of the chance that a standard logistic variable is below `value`. */
static inline double mf_log_logistic(double value) {
    return fmin(value, 0) - log1p(exp(-fabs(value)));
}

/* The same for lying between two values, either of which may be infinite. */
static inline double mf_log_between(double low, double high) {
    return mf_log_logistic(high) + mf_log_logistic(-low) + log(-expm1(low - high));
}

/* A pair's errors lie between these two, before they are divided by its stretch. */
static inline void mf_error_bounds(const mf_ordinal *model, const mf_pair *pair, double ends[2]) {
    double centre = mf_ordinal_centre(model, pair);
    ends[0] = pair->grade > 0 ? model->cuts[pair->grade - 1] - centre : -INFINITY;
    ends[1] = pair->grade < model->cut_count ? model->cuts[pair->grade] - centre : INFINITY;
}

#endif
