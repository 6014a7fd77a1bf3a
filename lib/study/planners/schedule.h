/* The sizes and shares of the guided method's waves. */
#ifndef MF_STUDY_PLANNERS_SCHEDULE_H
#define MF_STUDY_PLANNERS_SCHEDULE_H

#include "estimate/design.h"
#include "study/planners/parts.h"

size_t mf_pilot_size(const mf_options *options, size_t strata);
/* The next wave's runs, when `used` are spent and the study is to end at `horizon`. */
size_t mf_wave_size(const mf_options *options, size_t used, size_t horizon);
/* By the runs so far. */
mfss_status mf_estimate_limit(const mf_parts *parts, size_t i, mf_estimate *estimate);
/* Whether the guided study has ended, and why. */
mfss_status mf_guided_stop_reason(const mf_parts *parts, mfss_stop_reason *reason);
/* Fixes the wave's draws, its share, and whether it is the last. */
mfss_status mf_schedule_wave(const mf_parts *parts, const mf_design *design);

#endif
