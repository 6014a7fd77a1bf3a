/* A problem whose answer is a closed form: the response is c x0 + sqrt(1 - c^2) x1, a standard
   normal, and x0 is the stratification variable. */
#ifndef MFSS_TESTS_LINEAR_H
#define MFSS_TESTS_LINEAR_H

#include "support/check.h"

typedef struct linear_case {
    double correlation, threshold;
    double (*distort)(double variable); /* optional: what the study sees of x0 */
    mfss_callback cheap_model, solver;  /* optional; `user` is the case */
    mfss_method method;
    size_t budget, phase_one; /* 0 for 120 and 100,000 */
} linear_case;

double linear_response(const linear_case *own, const mfss_sample *sample);
double normal_tail(double level);

/* The case must outlive both. The limit is the response above the threshold. */
mfss_problem *linear_problem(linear_case *own);
/* Takes over the problem; NULL means the case's own. */
mfss_estimator *linear_estimator(linear_case *own, mfss_problem *problem, uint64_t seed);
/* Runs the estimator, and destroys it. */
mfss_result *finish_study(mfss_estimator *estimator);

double figure_of(const mfss_result *result, mfss_figure figure);
int has_warning(const mfss_result *result, const char *words);

/* What many seeds made of one truth. */
typedef struct scatter {
    double truth, studies, sum, squares, distances, stated_variance, covered;
} scatter;

/* Adds a result's first limit, and destroys the result. */
void add_study(scatter *seen, mfss_result *result, double confidence);
double relative_error(const scatter *seen);
/* Each within about three and a half standard errors. */
void assert_unbiased(const scatter *seen);
/* With few studies this catches only a gross fault: of 50, it passes 86% as 95%. */
void assert_roughly_covers(const scatter *seen, double confidence);
/* It needs COVERAGE_STUDIES. Then 95% must show as 91.6%, which a true 86% does once in 6,000. */
enum { COVERAGE_STUDIES = 500 };
void assert_covers(const scatter *seen, double confidence);

#endif
