/* The callback loop: workers take pending runs as they become free. */
#include <pthread.h>

#include "study/study.h"

typedef struct bench {
    double *response; /* made on first use, as there may be more workers than runs */
    mf_digest digest;
} bench;

typedef struct batch {
    mf_study *study;
    size_t *runs;
    bench *benches;
    pthread_mutex_t lock; /* guards the study's runs and its file */
    pthread_cond_t committed;
    size_t commits;
    atomic_size_t arriving; /* workers with a run, on their way to the lock */
} batch;

/* A commit may take tens of milliseconds, so workers that end together share one: the last of them
   makes it. Each then flushes for itself, which does nothing unless that commit failed. */
static mfss_status commit_together(batch *shared) {
    if (--shared->arriving == 0) {
        shared->commits++;
        pthread_cond_broadcast(&shared->committed);
    } else {
        for (size_t before = shared->commits; shared->commits == before;) {
            pthread_cond_wait(&shared->committed, &shared->lock);
        }
    }
    return mf_flush(shared->study);
}

/* One try. `again` says whether the run is still pending, with a retry to come. */
static mfss_status attempt(batch *shared, size_t run, const mfss_sample *sample, bench *own,
                           bool *again) {
    mf_study *study = shared->study;
    double start = mf_seconds();
    mfss_status status = mfss_sample_solve(sample, own->response, sample->output_length);
    double seconds = mf_seconds() - start;
    bool failed = status == MFSS_ERROR_SOLVER;
    if (!failed) {
        MF_TRY(status);
        MF_TRY(mf_digest_make(study, run, sample, own->response, &own->digest));
    }
    shared->arriving++;
    pthread_mutex_lock(&shared->lock);
    study->evidence.runs[run].seconds += seconds;
    status = failed ? mf_accept_failure(study, run) : mf_accept_run(study, run, &own->digest);
    *again = study->evidence.runs[run].state == MF_RUN_PENDING;
    mfss_status stored = commit_together(shared);
    pthread_mutex_unlock(&shared->lock);
    return stored == MFSS_OK ? status : stored;
}

static mfss_status announce_runs(batch *shared) {
    pthread_mutex_lock(&shared->lock);
    size_t done = shared->study->evidence.run_count - shared->study->pending;
    pthread_mutex_unlock(&shared->lock);
    return mf_announce_runs(shared->study, done);
}

static mfss_status solve_run(void *context, size_t item, size_t worker) {
    batch *shared = context;
    const mf_study *study = shared->study;
    bench *own = &shared->benches[worker];
    if (!own->response) {
        size_t length = mf_shape_length(study->problem->response_shape);
        if (!(own->response = mf_alloc_raw(length + study->evidence.limits, sizeof(double)))) {
            return MFSS_ERROR_MEMORY;
        }
        own->digest.severities = own->response + length;
    }
    size_t run = shared->runs[item];
    const mf_run *issued = &study->evidence.runs[run];
    mfss_sample *sample;
    MF_TRY(
        mf_make_sample(study, issued->sample, issued->stratum, worker, issued->attempts, &sample));
    mfss_status status = MFSS_OK;
    for (bool again = true; again && status == MFSS_OK; sample->attempt++) {
        status = attempt(shared, run, sample, own, &again);
    }
    mfss_sample_destroy(sample);
    MF_TRY(status);
    return worker == 0 ? announce_runs(shared) : MFSS_OK;
}

mfss_status mf_solve_pending(mf_study *study) {
    size_t count = study->pending, workers = mf_min(study->options->concurrency.workers, count);
    mf_arena arena = {0};
    batch shared = {.study = study,
                    .runs = MF_TAKE(&arena, size_t, count),
                    .benches = MF_TAKE(&arena, bench, workers),
                    .lock = PTHREAD_MUTEX_INITIALIZER,
                    .committed = PTHREAD_COND_INITIALIZER};
    mfss_status status = arena.failed ? MFSS_ERROR_MEMORY : announce_runs(&shared);
    if (status == MFSS_OK) {
        for (size_t run = study->evidence.run_count, left = count; left > 0;) {
            if (study->evidence.runs[--run].state == MF_RUN_PENDING) {
                shared.runs[--left] = run;
            }
        }
        double start = mf_seconds();
        status = mf_parallel_for(workers, count, solve_run, &shared);
        study->seconds[MFSS_TIMER_SOLVER] += mf_seconds() - start;
        for (size_t w = 0; w < workers; w++) {
            mf_free(shared.benches[w].response);
        }
    }
    if (status == MFSS_OK) {
        status = announce_runs(&shared);
    }
    mf_arena_free(&arena);
    mf_forgive_broken_solver(study);
    return status;
}
