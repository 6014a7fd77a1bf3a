/* Fitting the forecasts of forecast.h to the finished runs. See docs/method.md. */
#ifndef MF_ESTIMATE_CALIBRATION_H
#define MF_ESTIMATE_CALIBRATION_H

#include "estimate/evidence.h"
#include "estimate/ordinal.h"

/* What a limit's runs are aimed at, in severities. The range holds the threshold. */
typedef struct mf_aim {
    double threshold, range[2], bandwidth;
    bool is_of_a_pilot; /* a published scheme allocates by it, and must keep its answers */
    bool is_mean;       /* its levels then follow from the runs; see mf_settled_aim */
    double at_collapse;
    const struct mf_design_grid
        *grid; /* while a wave of a study of designs is drafted; else NULL */
} mf_aim;

static inline mf_aim mf_aim_of(const mf_limit *limit) {
    double sign = mf_limit_sign(limit);
    return (mf_aim){.threshold = sign * limit->threshold,
                    .range = {sign * limit->range[sign < 0], sign * limit->range[sign > 0]},
                    .bandwidth = limit->bandwidth,
                    .is_mean = limit->mean.kind != MF_NO_MEAN,
                    .at_collapse = limit->mean.at_collapse};
}

/* Each limit's, in the arena. NULL if that has failed. */
mf_aim *mf_take_aims(const mfss_problem *problem, mf_arena *arena);

/* The calibration of a wave's scores of one limit, from every finished run that has such scores.
   The wave needs its pool and predictions, and need not be in the evidence yet. `earlier` is NULL,
   or a calibration of the same wave and limit, whose maps of the scores are then reused. */
mfss_status mf_calibrate(const mf_evidence *evidence, const mf_wave *wave, size_t limit, mf_aim aim,
                         const mf_calibration *earlier, mf_calibration *calibration);

/* A mean's range is that of the runs so far, and its threshold a middling value that some run
   exceeds. A limit's aim stays as it is. */
mf_aim mf_settled_aim(const mf_evidence *evidence, size_t limit, mf_aim aim);

/* How many finished runs exceed the limit's threshold. */
size_t mf_runs_beyond(const mf_evidence *evidence, size_t limit, mf_aim aim);

/* ---- Between this folder's files. ---- */

/* Fills in all of a calibration but its maps of the scores and its slopes, which are left in the
   model. The model has its count of features and its likely slopes. It needs a pair. */
mfss_status mf_fit_pairs(mf_pair *pairs, size_t count, mf_aim aim, mf_ordinal *model,
                         mf_calibration *calibration);

#endif
