/* The callback loop: workers take pending runs as they become free. */
#include <pthread.h>

#include "study/drivers/estimator.h"
#include "study/parts/activity.h"

typedef struct workspace {
    double *response; /* made on first use, as there may be more workers than runs */
    mf_digest digest;
} workspace;

typedef struct batch {
    mf_study *study;
    const mfss_problem *problem;
    const mf_options *options;
    size_t *runs;
    workspace *workspaces;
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
    return mf_study_flush(shared->study);
}

/* One try. `again` says whether the run is still pending, with a retry to come. */
static mfss_status attempt(batch *shared, size_t run, const mfss_sample *sample, workspace *own,
                           bool *again) {
    mf_study *study = shared->study;
    double start = mf_seconds();
    mfss_status status = mfss_sample_solve(sample, own->response, sample->output_length);
    double seconds = mf_seconds() - start;
    bool failed = status == MFSS_ERROR_SOLVER;
    if (!failed) {
        MF_TRY(status);
        own->digest.collapse = *sample->collapse;
        MF_TRY(mf_study_digest(study, run, sample, &own->digest));
    }
    shared->arriving++;
    pthread_mutex_lock(&shared->lock);
    mf_study_add_seconds(study, run, seconds);
    status = failed ? mf_study_accept_failure(study, run)
                    : mf_study_accept_run(study, run, &own->digest);
    *again = mf_study_evidence(study)->runs[run].state == MF_RUN_PENDING;
    mfss_status stored = commit_together(shared);
    pthread_mutex_unlock(&shared->lock);
    return stored == MFSS_OK ? status : stored;
}

static mfss_status announce_runs(batch *shared) {
    pthread_mutex_lock(&shared->lock);
    size_t done = mf_study_evidence(shared->study)->run_count - mf_study_pending(shared->study);
    pthread_mutex_unlock(&shared->lock);
    return mf_announce_runs(shared->options, done);
}

static mfss_status solve_run(void *context, size_t item, size_t worker) {
    batch *shared = context;
    const mf_study *study = shared->study;
    workspace *own = &shared->workspaces[worker];
    if (!own->response) {
        size_t length = mf_response_room(shared->problem);
        if (!(own->response = mf_alloc_raw(length, sizeof(double)))) {
            return MFSS_ERROR_MEMORY;
        }
        own->digest.response = own->response;
    }
    size_t run = shared->runs[item];
    mfss_sample *sample;
    MF_TRY(mf_study_sample(study, run, worker, &sample));
    mfss_status status = MFSS_OK;
    for (bool again = true; again && status == MFSS_OK; sample->attempt++) {
        status = attempt(shared, run, sample, own, &again);
    }
    mfss_sample_destroy(sample);
    MF_TRY(status);
    return worker == 0 ? announce_runs(shared) : MFSS_OK;
}

mfss_status mf_solve_pending(mf_study *study, const mfss_problem *problem,
                             const mf_options *options) {
    size_t count = mf_study_pending(study), workers = mf_min(options->concurrency.workers, count);
    mf_arena arena = {0};
    batch shared = {.study = study,
                    .problem = problem,
                    .options = options,
                    .runs = MF_TAKE(&arena, size_t, count),
                    .workspaces = MF_TAKE(&arena, workspace, workers),
                    .lock = PTHREAD_MUTEX_INITIALIZER,
                    .committed = PTHREAD_COND_INITIALIZER};
    for (size_t w = 0; !arena.failed && w < workers; w++) {
        shared.workspaces[w].digest = mf_digest_take(problem, &arena);
    }
    mfss_status status = arena.failed ? MFSS_ERROR_MEMORY : announce_runs(&shared);
    if (status == MFSS_OK) {
        for (size_t run = mf_study_evidence(study)->run_count, left = count; left > 0;) {
            if (mf_is_due(&mf_study_evidence(study)->runs[--run])) {
                shared.runs[--left] = run;
            }
        }
        status = mf_parallel_for(workers, count, solve_run, &shared);
        mf_study_rest(study);
        for (size_t w = 0; w < workers; w++) {
            mf_free(shared.workspaces[w].response);
        }
    }
    if (status == MFSS_OK) {
        status = announce_runs(&shared);
    }
    mf_arena_free(&arena);
    mf_study_forgive_broken_solver(study);
    return status;
}
