/* Threads that are joined before the call returns, and reports of progress. */
#ifndef MF_CORE_PARALLEL_H
#define MF_CORE_PARALLEL_H

#include "core/error.h"

/* `requested`, or for 0 the cores that this process may use. */
size_t mf_thread_count(size_t requested);

typedef mfss_status (*mf_task)(void *context, size_t item, size_t worker);

/* Runs items 0 to count - 1, handed out in order as threads become free. Worker 0 is the calling
   thread, and worker < threads. After a failure no more items start; the status and message are
   those of the lowest item that failed. If a thread cannot start, the others do its share. */
mfss_status mf_parallel_for(size_t threads, size_t count, mf_task task, void *context);

/* Runs the task once on each thread, all at once. In place of an item, the calling thread is told
   how many could start. The status is that of the first thread that failed. */
mfss_status mf_run_team(size_t threads, mf_task task, void *context);

/* Lets long work say how far it is, and be cancelled. Use it on the calling thread only. */
typedef struct mf_progress {
    mfss_status (*report)(void *context, size_t done, size_t total);
    void *context;
} mf_progress;

static inline mfss_status mf_report(const mf_progress *progress, size_t done, size_t total) {
    return progress && progress->report ? progress->report(progress->context, done, total)
                                        : MFSS_OK;
}

/* A monotonic clock. */
double mf_seconds(void);
/* Seconds since 1970. */
double mf_calendar_seconds(void);

#endif
