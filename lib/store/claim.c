#include "store/claim.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/sendfile.h>
#include <unistd.h>

#include "core/parallel.h"

static const char COPY_ENDING[] = "-copy~";
/* In seconds. Far less than another study watches a lease before it takes it over. */
static const double PAUSE = 0.25;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static mf_claim *held;

static void before_fork(void) {
    pthread_mutex_lock(&lock);
}

static void after_fork(void) {
    pthread_mutex_unlock(&lock);
}

/* Else a worker that outlived a killed study would keep it from resuming. */
static void in_forked_child(void) {
    for (; held; held = held->next) {
        close(held->file);
    }
    after_fork();
}

static void watch_forks(void) {
    pthread_atfork(before_fork, after_fork, in_forked_child);
}

static mfss_status in_use(const char *name) {
    return mf_fail(MFSS_ERROR_BUSY, "the study file %s is in use by another study or program",
                   name);
}

/* A claim of this process is found without opening the file, as closing it again would drop the
   locks of an SQLite client in the process. */
static mfss_status open_file(const char *path, mf_claim *claim) {
    for (const mf_claim *other = held; other; other = other->next) {
        if (mf_is_at(other->file, path)) {
            return in_use(claim->name);
        }
    }
    if ((claim->file = mf_open(path, O_RDWR | O_CREAT)) < 0) {
        return mf_disk_failure(claim->name);
    }
    claim->owner = getpid();
    claim->next = held;
    held = claim;
    return realpath(path, claim->path.text) ? MFSS_OK : mf_disk_failure(claim->name);
}

static bool lock_out_writers(int file) {
    return mf_try_lock(file, MF_LOCK_STUDY, F_WRLCK) &&
           mf_try_lock(file, MF_LOCK_RESERVED, F_WRLCK);
}

/* A killed study's child holds the locks until it first runs, which on a busy node is not at
   once. */
static mfss_status lock_patiently(const mf_claim *claim) {
    enum { TRIES = 100, PAUSE_IN_MICROSECONDS = 10000 };
    for (int tried = 1; !lock_out_writers(claim->file); tried++) {
        if (tried == TRIES) {
            return in_use(claim->name);
        }
        usleep(PAUSE_IN_MICROSECONDS);
    }
    return MFSS_OK;
}

mfss_status mf_claim_take(const char *name, const char *path, mf_claim *claim) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, watch_forks);
    claim->name = name;
    pthread_mutex_lock(&lock);
    mfss_status status = open_file(path, claim);
    pthread_mutex_unlock(&lock);
    MF_TRY(status);
    MF_TRY(lock_patiently(claim));
    if (!mf_is_at(claim->file, path)) { /* its study has moved to a copy */
        return in_use(name);
    }
    MF_TRY(mf_lease_take(&claim->lease, name, claim->path.text, claim->file));
    unlink(mf_beside(claim->path.text, COPY_ENDING).text); /* a kill may have left one */
    return mf_claim_confirm(claim);
}

bool mf_claim_is_inherited(const mf_claim *claim) {
    return claim->owner && claim->owner != getpid();
}

mfss_status mf_claim_confirm(mf_claim *claim) {
    double now = mf_seconds();
    claim->confirmed = -PAUSE;
    if (!mf_is_at(claim->file, claim->path.text)) {
        return mf_fail(MFSS_ERROR_IO,
                       "the study file %s was deleted, moved or replaced while its study ran, so "
                       "no more runs can be kept",
                       claim->name);
    }
    MF_TRY(mf_lease_check(&claim->lease));
    claim->confirmed = now;
    return MFSS_OK;
}

mfss_status mf_claim_confirm_after_pause(mf_claim *claim) {
    return mf_seconds() - claim->confirmed < PAUSE ? MFSS_OK : mf_claim_confirm(claim);
}

static mfss_status fill_and_rename(mf_claim *claim, int copy, const char *path) {
    off_t offset = 0;
    ssize_t sent;
    do {
        sent = sendfile(copy, claim->file, &offset, (size_t)1 << 30);
    } while (sent > 0);
    if (sent < 0 || fsync(copy) != 0 || !lock_out_writers(copy)) {
        return mf_disk_failure(claim->name);
    }
    MF_TRY(mf_claim_confirm(claim));
    return rename(path, claim->path.text) == 0 ? MFSS_OK : mf_disk_failure(claim->name);
}

static mfss_status move_to_copy(mf_claim *claim) {
    mf_path path = mf_beside(claim->path.text, COPY_ENDING);
    int copy = mf_create_like(path.text, claim->file);
    if (copy < 0) {
        return mf_disk_failure(claim->name);
    }
    mfss_status status = fill_and_rename(claim, copy, path.text);
    if (status != MFSS_OK) {
        unlink(path.text);
        close(copy);
        return status;
    }
    close(claim->file);
    claim->file = copy;
    mf_sync_folder_of(claim->path.text);
    return mf_lease_transfer(&claim->lease, copy);
}

mfss_status mf_claim_move_to_copy(mf_claim *claim) {
    pthread_mutex_lock(&lock); /* so that no child inherits the copy */
    mfss_status status = move_to_copy(claim);
    pthread_mutex_unlock(&lock);
    return status;
}

void mf_claim_release(mf_claim *claim) {
    mf_lease_release(&claim->lease);
    pthread_mutex_lock(&lock);
    mf_claim **link = &held;
    while (*link && *link != claim) {
        link = &(*link)->next;
    }
    if (*link) {
        *link = claim->next;
        close(claim->file);
    }
    pthread_mutex_unlock(&lock);
}
