#include "store/claim.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <sys/stat.h>
#include <unistd.h>

/* SQLite locks the 512 bytes from 2^30 on. */
static const off_t CLAIMED_BYTE = ((off_t)1 << 30) + 1024;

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

bool mf_claim_is_at(const mf_claim *claim, const char *path) {
    struct stat file;
    return stat(path, &file) == 0 && file.st_dev == claim->device && file.st_ino == claim->inode;
}

static mfss_status in_use(const char *path) {
    return mf_fail(MFSS_ERROR_BUSY, "the study file %s is in use by another study or program",
                   path);
}

/* A killed study's child holds the claim until it first runs, which on a busy node is not at once.
 */
static bool lock_patiently(int file) {
    enum { TRIES = 100, PAUSE_IN_MICROSECONDS = 10000 };
    struct flock byte = {
        .l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = CLAIMED_BYTE, .l_len = 1};
    for (int tried = 1; fcntl(file, F_OFD_SETLK, &byte) != 0; tried++) {
        if (tried == TRIES || (errno != EAGAIN && errno != EACCES)) {
            return false;
        }
        usleep(PAUSE_IN_MICROSECONDS);
    }
    return true;
}

/* A claim of this process is found without opening the file, as closing it again would drop the
   locks that SQLite holds in the middle of that study's commit. */
static mfss_status take(const char *path, mf_claim *claim) {
    for (const mf_claim *other = held; other; other = other->next) {
        if (mf_claim_is_at(other, path)) {
            return in_use(path);
        }
    }
    struct stat found;
    int file = open(path, O_RDWR | O_CLOEXEC);
    if (file < 0) {
        return mf_fail(MFSS_ERROR_IO, "cannot use the study file %s: %m", path);
    }
    if (fstat(file, &found) != 0 || !lock_patiently(file)) {
        mfss_status status =
            errno == EAGAIN || errno == EACCES
                ? in_use(path)
                : mf_fail(MFSS_ERROR_IO,
                          "cannot lock the study file %s: %m. Its file system must support locks: "
                          "mount it with them, or keep the file on another",
                          path);
        close(file);
        return status;
    }
    *claim = (mf_claim){getpid(), file, found.st_dev, found.st_ino, held};
    held = claim;
    return MFSS_OK;
}

mfss_status mf_claim_take(const char *path, mf_claim *claim) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, watch_forks);
    pthread_mutex_lock(&lock);
    mfss_status status = take(path, claim);
    pthread_mutex_unlock(&lock);
    return status;
}

bool mf_claim_is_inherited(const mf_claim *claim) {
    return claim->owner && claim->owner != getpid();
}

void mf_claim_release(mf_claim *claim) {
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
