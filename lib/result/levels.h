/* The levels of a limit's quantity, as severities. */
#ifndef MF_RESULT_LEVELS_H
#define MF_RESULT_LEVELS_H

#include "result/result.h"

/* The probability, and its interval unless the confidence is 0. */
void mf_answer_at(const mf_view *view, mf_question question, double confidence, double point[3]);

/* The finite severities of the runs and the threshold, in order, and one more a little beyond each
   end. They come from mf_alloc. */
typedef struct mf_explored {
    double *levels;
    size_t count;
} mf_explored;

mfss_status mf_explore_levels(const mfss_result *result, size_t limit, mf_explored *seen);
/* A positive quantity stays positive, so that it can be drawn on a logarithmic axis. */
void mf_widen_levels(double *first, double *last);

/* The level with that probability, and its interval unless the confidence is 0. With an
   `event_rate`, a refusal speaks of annual rates. */
mfss_status mf_find_level(const mfss_result *result, const mf_view *view, double probability,
                          double event_rate, double confidence, double levels[3]);

#endif
