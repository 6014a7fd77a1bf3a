#include "study/parts/announce.h"

mfss_status mf_announce(const mf_options *options, mfss_event event, size_t done, size_t total,
                        const char *text) {
    if (options->progress && options->progress(options->progress_user, event, done, total, text)) {
        return mf_fail(MFSS_ERROR_STOPPED, "the progress callback cancelled the study");
    }
    return MFSS_OK;
}

mfss_status mf_announce_runs(const mf_options *options, size_t done) {
    return mf_announce(options, MFSS_EVENT_SOLVER, done, mf_max(options->budget, done), "");
}

static mfss_status report_phase_one(void *options, size_t done, size_t total) {
    return mf_announce(options, MFSS_EVENT_PHASE_ONE, done, total, "");
}

static mfss_status report_training(void *options, size_t done, size_t total) {
    return mf_announce(options, MFSS_EVENT_TRAINING, done, total, "");
}

static mfss_status report_pool(void *options, size_t done, size_t total) {
    return mf_announce(options, MFSS_EVENT_POOL, done, total, "");
}

mf_progress mf_progress_of(const mf_options *options, mfss_event event) {
    return (mf_progress){event == MFSS_EVENT_PHASE_ONE  ? report_phase_one
                         : event == MFSS_EVENT_TRAINING ? report_training
                                                        : report_pool,
                         (void *)options};
}
