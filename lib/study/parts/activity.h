/* What the study is doing, and the time that each stage has taken. It tells the caller's progress
   callback, and now and then the study file, so that a reader sees a long stage move. */
#ifndef MF_STUDY_PARTS_ACTIVITY_H
#define MF_STUDY_PARTS_ACTIVITY_H

#include "result/result.h"
#include "store/store.h"
#include "study/parts/options.h"

/* With overlap, it is called whenever planning reports progress, and may tell and take runs. */
typedef struct mf_dispatcher {
    mfss_status (*call)(void *context);
    void *context;
} mf_dispatcher;

/* Start with only the options set. */
typedef struct mf_activity {
    const mf_options *options;
    mf_store *store; /* NULL until the file is open, and with none */
    mf_doing doing;
    double since, written; /* by mf_seconds; the first is 0 while no stage is timed */
    size_t is_unsaved;
    mf_dispatcher dispatcher;
    bool is_dispatching;
} mf_activity;

/* From now on, time counts for this stage: one of the events up to MFSS_EVENT_POOL. The result
   reports its progress. */
mf_progress mf_begin_stage(mf_activity *activity, mfss_event stage);
/* Counts the time so far, and then no more. */
void mf_end_stage(mf_activity *activity);

/* MFSS_ERROR_STOPPED if the caller cancels. */
mfss_status mf_announce(const mf_options *options, mfss_event event, size_t done, size_t total,
                        const char *text);
mfss_status mf_announce_runs(const mf_options *options, size_t done);

mfss_status mf_activity_save(mf_activity *activity, mf_store *store);
mfss_status mf_activity_load(mf_activity *activity, mf_store *store);

#endif
