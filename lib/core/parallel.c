#include "core/parallel.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>

#include "core/blas.h"
#include "core/memory.h"
#include "core/text.h"

typedef struct team {
    mf_task task;
    void *context;
    size_t count, threads;
    bool is_one_each;
    bool uses_blas; /* the calling thread is inside it */
    atomic_size_t next_item, next_worker;
    pthread_mutex_t lock; /* guards the failure */
    size_t failed_item;
    mfss_status status;
    char message[MF_MESSAGE_SIZE];
} team;

size_t mf_thread_count(size_t requested) {
    if (requested) {
        return requested;
    }
    cpu_set_t allowed;
    long cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                     ? CPU_COUNT(&allowed)
                     : sysconf(_SC_NPROCESSORS_ONLN);
    return cores > 0 ? (size_t)cores : 1;
}

static void note_failure(team *shared, size_t item, mfss_status status) {
    atomic_store(&shared->next_item, shared->count);
    pthread_mutex_lock(&shared->lock);
    if (item < shared->failed_item) {
        shared->failed_item = item;
        shared->status = status;
        mf_format(shared->message, sizeof shared->message, "%s", mfss_last_error());
    }
    pthread_mutex_unlock(&shared->lock);
}

static void work(team *shared, size_t worker) {
    if (shared->is_one_each) {
        mfss_status status = shared->task(shared->context, worker ? 0 : shared->threads, worker);
        if (status != MFSS_OK) {
            note_failure(shared, 0, status);
        }
        return;
    }
    for (size_t item; (item = atomic_fetch_add(&shared->next_item, 1)) < shared->count;) {
        mfss_status status = shared->task(shared->context, item, worker);
        if (status != MFSS_OK) {
            note_failure(shared, item, status);
        }
    }
}

static void *start_worker(void *argument) {
    team *shared = argument;
    if (shared->uses_blas) {
        mf_blas_enter();
    }
    work(shared, atomic_fetch_add(&shared->next_worker, 1));
    if (shared->uses_blas) {
        mf_blas_leave();
    }
    return NULL;
}

static mfss_status run(size_t threads, size_t count, bool is_one_each, mf_task task,
                       void *context) {
    team shared = {.task = task,
                   .is_one_each = is_one_each,
                   .context = context,
                   .count = count,
                   .uses_blas = mf_blas_is_inside(),
                   .next_worker = 1,
                   .lock = PTHREAD_MUTEX_INITIALIZER,
                   .failed_item = SIZE_MAX};
    size_t wanted = mf_min(threads, count), started = 0;
    pthread_t *others = wanted > 1 ? mf_alloc(wanted - 1, sizeof *others) : NULL;
    if (wanted > 1 && !others) {
        return MFSS_ERROR_MEMORY;
    }
    while (started + 1 < wanted &&
           pthread_create(&others[started], NULL, start_worker, &shared) == 0) {
        started++;
    }
    shared.threads = started + 1;
    work(&shared, 0);
    if (started) {
        mf_blas_step_aside();
        for (size_t i = 0; i < started; i++) {
            pthread_join(others[i], NULL);
        }
        mf_blas_step_back();
    }
    mf_free(others);
    return shared.status == MFSS_OK ? MFSS_OK : mf_fail(shared.status, "%s", shared.message);
}

mfss_status mf_parallel_for(size_t threads, size_t count, mf_task task, void *context) {
    return run(threads, count, false, task, context);
}

mfss_status mf_run_team(size_t threads, mf_task task, void *context) {
    return run(threads, threads, true, task, context);
}

double mf_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double mf_calendar_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
