/* A limit that is aimed at a rate. Its threshold is only a first guess: before each wave's draws
   the aim moves to the level that the calibrated models put at that rate. A wave is unbiased at
   every level whatever its aim, so this changes only the variance. */
#ifndef MF_ESTIMATE_AIMS_H
#define MF_ESTIMATE_AIMS_H

#include "estimate/calibration.h"

/* Where the last wave left a limit's aim. That of a limit with no rate is always its own. */
mf_aim mf_latest_aim(const mf_evidence *evidence, const mfss_problem *problem, size_t limit);
/* Each limit's, in the arena. NULL if that has failed. */
mf_aim *mf_take_latest_aims(const mf_evidence *evidence, const mfss_problem *problem,
                            mf_arena *arena);

/* Moves the aims that have a rate, by a wave's pool and its calibrations at those aims, and
   calibrates them anew. The wave has drawn nothing by these calibrations. */
mfss_status mf_follow_rates(const mf_evidence *evidence, const mfss_problem *problem,
                            const mf_wave *wave, mf_aim *aims, mf_calibration *calibrations);

#endif
