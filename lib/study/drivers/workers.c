/* The callback loop: each thread takes a run when it is free, and the calling thread plans. */
#include <pthread.h>

#include "study/drivers/estimator.h"
#include "study/parts/activity.h"

typedef struct crew {
    mf_study *study;
    const mfss_problem *problem;
    const mf_options *options;
    bool planner_solves;
    /* Planning holds this for writing, and lets go whenever it reports progress. Workers hold it
       for reading while they use the study, which is never while the solver runs. */
    pthread_rwlock_t planning;
    pthread_mutex_t lock; /* guards the study's runs, its file, and all below */
    pthread_cond_t committed, changed;
    size_t commits, changes;
    bool is_stopping;
    atomic_size_t arriving; /* workers with a run, on their way to the lock */
} crew;

typedef struct worker {
    crew *shared;
    size_t number;
    bool plans, solves;
    size_t announced;
    mf_arena arena; /* filled on first use, as there may be more workers than runs */
    mf_digest digest;
} worker;

static void note_change(crew *shared, bool stops) {
    pthread_mutex_lock(&shared->lock);
    shared->changes++;
    shared->is_stopping |= stops;
    pthread_cond_broadcast(&shared->changed);
    pthread_mutex_unlock(&shared->lock);
}

/* A commit may take tens of milliseconds, so workers that end together share one: the last of them
   makes it. Each then flushes for itself, which does nothing unless that commit failed. */
static mfss_status commit_together(crew *shared) {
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

/* `sample` is NULL for a run that failed. */
static mfss_status accept(worker *own, size_t run, const mfss_sample *sample, double seconds) {
    crew *shared = own->shared;
    if (sample) {
        own->digest.collapse = *sample->collapse;
        MF_TRY(mf_study_digest(shared->study, run, sample, &own->digest));
    }
    shared->arriving++;
    pthread_mutex_lock(&shared->lock);
    mf_study_add_seconds(shared->study, run, seconds);
    mfss_status status = sample ? mf_study_accept_run(shared->study, run, &own->digest)
                                : mf_study_accept_failure(shared->study, run);
    shared->is_stopping |= status != MFSS_OK;
    mfss_status stored = commit_together(shared);
    pthread_mutex_unlock(&shared->lock);
    return stored == MFSS_OK ? status : stored;
}

static mfss_status solve(worker *own, size_t run, const mfss_sample *sample) {
    crew *shared = own->shared;
    if (!own->digest.response) {
        own->digest = mf_digest_take(shared->problem, &own->arena);
        own->digest.response = MF_TAKE_RAW(&own->arena, double, mf_response_room(shared->problem));
    }
    MF_TRY(own->arena.failed ? MFSS_ERROR_MEMORY : MFSS_OK);
    double start = mf_seconds();
    mfss_status status = mfss_sample_solve(sample, own->digest.response, sample->output_length);
    double seconds = mf_seconds() - start;
    MF_TRY(status == MFSS_ERROR_SOLVER ? MFSS_OK : status);
    pthread_rwlock_rdlock(&shared->planning);
    status = accept(own, run, status == MFSS_OK ? sample : NULL, seconds);
    pthread_rwlock_unlock(&shared->planning);
    return status;
}

static mfss_status let_workers_in(void *context) {
    crew *shared = context;
    pthread_rwlock_unlock(&shared->planning);
    pthread_rwlock_wrlock(&shared->planning);
    return MFSS_OK;
}

static mfss_status plan(crew *shared) {
    pthread_rwlock_wrlock(&shared->planning);
    mfss_status status = mf_study_advance(shared->study);
    pthread_rwlock_unlock(&shared->planning);
    return status;
}

typedef enum duty { WAIT, ANNOUNCE, PLAN, SOLVE, LEAVE } duty;

static duty find_duty(worker *own, size_t *run) {
    mf_study *study = own->shared->study;
    if (own->shared->is_stopping) {
        return LEAVE;
    }
    if (own->plans && own->announced != mf_study_done(study)) {
        own->announced = mf_study_done(study);
        return ANNOUNCE;
    }
    if (own->solves && mf_study_take(study, run)) {
        return SOLVE;
    }
    if (own->plans && mf_study_is_due(study)) {
        return PLAN;
    }
    return mf_study_has_ended(study) ? LEAVE : WAIT;
}

static mfss_status take_turn(worker *own, bool *leaves) {
    crew *shared = own->shared;
    mfss_sample *sample = NULL;
    size_t run = 0;
    pthread_rwlock_rdlock(&shared->planning);
    pthread_mutex_lock(&shared->lock);
    duty next = find_duty(own, &run);
    size_t changes = shared->changes;
    mfss_status status = next == SOLVE ? mf_study_show_runs_out(shared->study) : MFSS_OK;
    pthread_mutex_unlock(&shared->lock);
    if (next == SOLVE && status == MFSS_OK) {
        status = mf_study_sample(shared->study, run, own->number, &sample);
    }
    pthread_rwlock_unlock(&shared->planning);
    MF_TRY(status);
    *leaves = next == LEAVE;
    if (next == WAIT) {
        pthread_mutex_lock(&shared->lock);
        while (shared->changes == changes) {
            pthread_cond_wait(&shared->changed, &shared->lock);
        }
        pthread_mutex_unlock(&shared->lock);
    } else if (next == ANNOUNCE) {
        status = mf_announce_runs(shared->options, own->announced);
    } else if (next == PLAN || next == SOLVE) {
        status = next == PLAN ? plan(shared) : solve(own, run, sample);
        own->announced = next == PLAN ? SIZE_MAX : own->announced;
        note_change(shared, status != MFSS_OK);
    }
    mfss_sample_destroy(sample);
    return status;
}

static mfss_status work(void *context, size_t count, size_t thread) {
    crew *shared = context;
    bool solves = thread > 0 || shared->planner_solves || count == 1;
    worker own = {.shared = shared,
                  .number = shared->planner_solves || thread == 0 ? thread : thread - 1,
                  .plans = thread == 0,
                  .solves = solves,
                  .announced = SIZE_MAX};
    mfss_status status = MFSS_OK;
    for (bool leaves = false; !leaves && status == MFSS_OK;) {
        status = take_turn(&own, &leaves);
    }
    note_change(shared, true);
    mf_arena_free(&own.arena);
    return status;
}

mfss_status mf_solve_to_the_end(mf_study *study, const mfss_problem *problem,
                                const mf_options *options) {
    size_t workers = options->concurrency.workers;
    crew shared = {.study = study,
                   .problem = problem,
                   .options = options,
                   .planner_solves = !options->overlap || workers == 1,
                   .planning = PTHREAD_RWLOCK_INITIALIZER,
                   .lock = PTHREAD_MUTEX_INITIALIZER,
                   .committed = PTHREAD_COND_INITIALIZER,
                   .changed = PTHREAD_COND_INITIALIZER};
    mf_study_recall(study);
    MF_TRY(mf_study_advance(study));
    if (mf_study_has_ended(study)) {
        return MFSS_OK;
    }
    size_t threads = workers + !shared.planner_solves;
    mf_study_set_dispatcher(study, (mf_dispatcher){let_workers_in, &shared});
    mfss_status status = mf_run_team(threads, work, &shared);
    mf_study_set_dispatcher(study, (mf_dispatcher){0});
    mf_study_rest(study);
    mf_study_recall(study);
    mf_study_forgive_broken_solver(study);
    return status;
}
