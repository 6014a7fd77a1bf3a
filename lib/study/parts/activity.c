#include "study/parts/activity.h"

/* Between two writes to the file that only show progress. */
static const double SECONDS_A_REPORT = 2;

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

static void count_time(mf_activity *activity) {
    double now = mf_seconds();
    if (activity->since > 0) {
        activity->doing.seconds[activity->doing.stage] += now - activity->since;
    }
    activity->since = now;
}

static mfss_status report(void *context, size_t done, size_t total) {
    mf_activity *activity = context;
    activity->doing.done = done;
    activity->doing.total = total;
    if (activity->store && mf_seconds() - activity->written > SECONDS_A_REPORT) {
        count_time(activity);
        activity->is_unsaved = true;
        /* Nothing is lost if this fails, and the next commit that matters will say why. */
        mf_store_commit(activity->store, mf_activity_save(activity, activity->store));
    }
    if (activity->options->overlap && activity->dispatcher.call) {
        activity->is_dispatching = true;
        mfss_status status = activity->dispatcher.call(activity->dispatcher.context);
        activity->is_dispatching = false;
        MF_TRY(status);
    }
    return mf_announce(activity->options, activity->doing.stage, done, total, "");
}

mf_progress mf_begin_stage(mf_activity *activity, mfss_event stage) {
    count_time(activity);
    activity->doing.stage = stage;
    activity->doing.done = activity->doing.total = 0;
    return (mf_progress){report, activity};
}

void mf_end_stage(mf_activity *activity) {
    count_time(activity);
    activity->since = 0;
}

mfss_status mf_activity_save(mf_activity *activity, mf_store *store) {
    if (!activity->is_unsaved) {
        return MFSS_OK;
    }
    mf_doing *doing = &activity->doing;
    mf_writer writer = {0};
    doing->time = mf_calendar_seconds();
    activity->written = mf_seconds();
    mf_put(&writer, (uint64_t[]){doing->stage, doing->done, doing->total}, 3, sizeof(uint64_t));
    mf_put_double(&writer, doing->time);
    mf_put_doubles(&writer, doing->seconds, MF_STAGES);
    MF_TRY(mf_store_put(store, "activity", 0, &writer));
    return mf_store_mark(store, &activity->is_unsaved, false);
}

static mfss_status get_activity(mf_reader *reader, void *context) {
    mf_doing *doing = context;
    doing->stage = (mfss_event)mf_get_count(reader, "stage", 0, MF_STAGES - 1);
    doing->done = mf_get_u64(reader);
    doing->total = mf_get_u64(reader);
    doing->time = mf_get_finite(reader, "time");
    mf_get_all_finite(reader, "time", doing->seconds, MF_STAGES);
    return mf_reader_finish(reader);
}

mfss_status mf_activity_load(mf_activity *activity, mf_store *store) {
    return mf_store_get_if_any(store, "activity", 0, get_activity, &activity->doing);
}
