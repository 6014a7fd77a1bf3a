/* An estimand is the mean of some function h of a run. All that the estimator needs of it is h
   itself, and what a calibration expects of h. Its estimate is then a sum of terms, one for each
   member of each wave's pool, and so is that of h times any function of the inputs. */
#ifndef MF_ESTIMATE_ESTIMAND_H
#define MF_ESTIMATE_ESTIMAND_H

#include "estimate/estimate.h"

/* The mean of h, and its second and fourth central moments. */
typedef struct mf_expectation {
    double mean, variance, fourth;
} mf_expectation;

/* The first member of each kind's own state. */
typedef struct mf_estimand {
    /* Comes before the next, for each calibration. */
    void (*prepare)(struct mf_estimand *self, const mf_calibration *calibration);
    mf_expectation (*expect)(const struct mf_estimand *self, mf_forecast forecast);
    /* The severity is infinite for a run that collapsed or failed. */
    double (*outcome)(const struct mf_estimand *self, double severity);
} mf_estimand;

/* Whether a limit is exceeded. */
typedef struct mf_exceeding {
    mf_estimand estimand;
    mf_question question;
    mf_target target;
} mf_exceeding;

mf_exceeding mf_exceeding_of(mf_aim aim);

/* With the weight w and the inclusion probability p: w, w m, w^2 variance / p and w^4 fourth / p^3.
 */
typedef struct mf_member_term {
    double weight, expected, variance, fourth;
    double deviation; /* w times that of h */
    uint32_t group;   /* of the pool; or with no waves, the stratum */
} mf_member_term;

/* w (h - m) / p, and the variance that the calibration gave that. */
typedef struct mf_draw_term {
    size_t member;
    double error, variance, inclusion;
    bool is_first, is_stand_in; /* of its wave; and for a run that says nothing */
} mf_draw_term;

/* With no waves, the members are the solver's runs, stratum by stratum, and there are no draws. */
typedef struct mf_terms {
    mf_arena arena;
    const mf_view *view;
    size_t count, draw_count;
    mf_member_term *members;
    mf_draw_term *draws;
} mf_terms;

size_t mf_count_members(const mf_view *view);
/* Free the arena in either case. */
mfss_status mf_terms_open(const mf_view *view, mf_estimand *estimand, mf_terms *terms);

/* `freedom` is the degrees of freedom of the variance. */
typedef struct mf_sum {
    double value, variance, freedom;
} mf_sum;

/* What multiplies a member's w m, its w, and its draw's error. */
typedef struct mf_factors_of_terms {
    double expected, weight, error;
} mf_factors_of_terms;

/* A member's factors are those of its cell. With no cells, the sum is the estimate itself. */
mf_sum mf_sum_terms(const mf_terms *terms, const uint32_t *cells,
                    const mf_factors_of_terms *factors);
/* How many standard errors its interval reaches each way: Student's quantile. */
double mf_reach_of(mf_sum sum, double confidence);

/* The independent normal behind one input, for each member of a pool, or of a view's terms. */
mfss_status mf_pool_normals(const mf_pool *pool, uint64_t seed, size_t input, double *normals);
mfss_status mf_view_normals(const mf_view *view, mf_sampler sampler, size_t input, double *normals);

#endif
