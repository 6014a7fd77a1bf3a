/* Pools of Phase-I samples, and the calibrations that judge them. */
#ifndef MF_STUDY_PLANNERS_POOL_H
#define MF_STUDY_PLANNERS_POOL_H

#include "estimate/design.h"
#include "study/planners/parts.h"

/* Fits every limit's calibration of a wave's scores to the finished runs. `earlier` are the wave's
   own, or NULL. */
mfss_status mf_calibrate_limits(const mf_parts *parts, const mf_wave *wave,
                                const mf_calibration *earlier, mf_calibration *calibrations);
/* Neyman's weights for the strata, from the stratification variable alone. */
mfss_status mf_neyman_from_variable(const mf_parts *parts, mf_neyman *neyman);
/* A wave's pool: `counts` samples of each stratum, with the members that are solved already.
   `samples` has room for them all. */
mfss_status mf_draw_pool(const mf_parts *parts, uint64_t purpose, const size_t *counts,
                         mf_wave_plan plan, uint32_t *samples, mf_wave **wave);

#endif
