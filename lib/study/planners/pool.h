/* Pools of Phase-I samples, and the calibrations that judge them. */
#ifndef MF_STUDY_PLANNERS_POOL_H
#define MF_STUDY_PLANNERS_POOL_H

#include "estimate/design.h"
#include "study/planners/parts.h"

/* Fits every limit's calibration to the finished runs, with or without their predictions. */
mfss_status mf_calibrate_limits(const mf_parts *parts, bool with_model,
                                mf_calibration *calibrations, mf_aim *aims);
/* Neyman's weights for the strata, from the stratification variable alone. */
mfss_status mf_neyman_from_variable(const mf_parts *parts, mf_neyman *neyman);
/* A wave's pool: `counts` samples of each stratum, with the members that are solved already.
   `samples` has room for them all. */
mfss_status mf_draw_pool(const mf_parts *parts, uint64_t purpose, const size_t *counts,
                         mf_wave_plan plan, uint32_t *samples, mf_wave **wave);

#endif
