/* Telling the caller's progress callback how the study stands. */
#ifndef MF_STUDY_PARTS_ANNOUNCE_H
#define MF_STUDY_PARTS_ANNOUNCE_H

#include "study/parts/options.h"

/* MFSS_ERROR_STOPPED if the callback cancels. */
mfss_status mf_announce(const mf_options *options, mfss_event event, size_t done, size_t total,
                        const char *text);
mfss_status mf_announce_runs(const mf_options *options, size_t done);
/* For long work below the study. The event is Phase I's, training's or a pool's. */
mf_progress mf_progress_of(const mf_options *options, mfss_event event);

#endif
