/* One limit's answers at many designs. */
#ifndef MF_RESULT_DESIGNS_H
#define MF_RESULT_DESIGNS_H

#include "estimate/by_design.h"
#include "result/result.h"

/* It stays where it is opened. Close it in either case. */
typedef struct mf_design_answers {
    mf_view view;
    mf_by_design table;
    double confidence;
    double unseen; /* the most probability that designs with no failing run can hold together */
} mf_design_answers;

mfss_status mf_open_designs(const mfss_result *result, size_t limit, double confidence,
                            mf_design_answers *answers);
void mf_close_designs(mf_design_answers *answers);
/* The probability in one event, and its interval. */
void mf_answer_at_place(mf_design_answers *answers, mf_place place, double point[3]);

#endif
