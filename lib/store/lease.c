#include "store/lease.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "core/bytes.h"
#include "core/parallel.h"
#include "core/text.h"

/* In seconds. A lease is over after this silence. One that looks older than that is still watched
   for a few touches, since the nodes' clocks may differ. */
enum { BETWEEN_TOUCHES = 1, SHORTEST_WATCH = 3, SILENCE = 15 };

/* ---- Who holds a lease. ---- */

typedef struct holder {
    uint64_t machine, inode;
    int process;
    char host[65];
} holder;

/* False if it cannot be read; the text is then empty. */
static bool read_text(const char *path, mf_lease_text *read, struct stat *found) {
    *read = (mf_lease_text){0};
    int file = mf_open(path, O_RDONLY);
    if (file < 0) {
        return false;
    }
    bool is_read = mf_read_at(file, read->text, sizeof read->text - 1, 0) >= 0 &&
                   (!found || fstat(file, found) == 0);
    close(file);
    return is_read;
}

/* Process numbers mean the same within one boot of one host, and one container. */
static holder this_process(int study) {
    holder own = {.process = getpid()};
    mf_lease_text boot;
    struct stat container = {0}, file = {0};
    gethostname(own.host, sizeof own.host - 1);
    read_text("/proc/sys/kernel/random/boot_id", &boot, NULL);
    stat("/proc/self/ns/pid", &container);
    fstat(study, &file);
    own.machine = mf_checksum(mf_checksum(container.st_ino, boot.text, strlen(boot.text)), own.host,
                              strlen(own.host));
    own.inode = file.st_ino;
    return own;
}

/* The time tells one process's leases apart. The length never changes. */
static mf_lease_text text_of(holder own) {
    mf_lease_text made = {0};
    mf_format(made.text, sizeof made.text, "mfss %016" PRIx64 " %016" PRIx64 " %020.9f %d %s\n",
              own.machine, own.inode, mf_seconds(), own.process, own.host);
    return made;
}

static bool parse(const mf_lease_text *read, holder *found) {
    return mf_scan(read->text, "mfss %" SCNx64 " %" SCNx64 " %*f %d %64s", &found->machine,
                   &found->inode, &found->process, found->host) >= 3;
}

static bool is_unfinished(const mf_lease_text *read) {
    return strncmp(read->text, "mfss ", mf_min(strlen(read->text), strlen("mfss "))) == 0 &&
           !strchr(read->text, '\n');
}

/* As ps shows it, with Z for one that is gone too. */
static int state_of(int process) {
    if (kill(process, 0) != 0 && errno == ESRCH) {
        return 'Z';
    }
    char path[32];
    mf_lease_text status;
    mf_format(path, sizeof path, "/proc/%d/stat", process);
    read_text(path, &status, NULL);
    const char *name_end = strrchr(status.text, ')');
    return name_end ? name_end[2] : '?';
}

/* ---- Waiting for another's lease to end. ---- */

typedef enum verdict { UNDECIDED, ALIVE, OVER } verdict;

/* On this machine a lease of another file came with a copy, or outlasted a deletion. */
static verdict judge_by_process(holder other, holder own) {
    if (other.machine != own.machine) {
        return UNDECIDED;
    }
    int state = state_of(other.process);
    if (state == 'Z' || other.inode != own.inode) {
        return OVER;
    }
    return state == 'T' ? ALIVE : UNDECIDED;
}

static verdict judge_by_touches(struct timespec first, struct timespec last, double watched) {
    if (last.tv_sec != first.tv_sec || last.tv_nsec != first.tv_nsec) {
        return ALIVE;
    }
    bool looks_old = time(NULL) - last.tv_sec > SILENCE;
    return watched > (looks_old ? SHORTEST_WATCH : SILENCE) ? OVER : UNDECIDED;
}

/* Two may find it over at once, and the slower must not remove the other's new lease. So it is
   moved aside, and put back if it is no longer the one that was judged. */
static mfss_status remove_lease(const mf_lease *lease, const mf_lease_text *judged) {
    char ending[16];
    mf_format(ending, sizeof ending, "%02x",
              (unsigned char)mf_checksum(0, lease->own.text, sizeof lease->own.text));
    mf_path aside = mf_beside(lease->path.text, ending);
    if (rename(lease->path.text, aside.text) != 0) {
        return errno == ENOENT ? MFSS_OK : mf_disk_failure(lease->name);
    }
    mf_lease_text moved;
    if (read_text(aside.text, &moved, NULL) && strcmp(moved.text, judged->text) == 0) {
        unlink(aside.text);
    } else {
        rename(aside.text, lease->path.text);
    }
    return MFSS_OK;
}

static mfss_status refuse(const mf_lease *lease, holder other) {
    return mf_fail(MFSS_ERROR_BUSY,
                   "the study file %s is in use by another study, in process %d on %s", lease->name,
                   other.process, other.host);
}

/* Returns once it is worth trying to make the lease's file again. */
static mfss_status outwait(const mf_lease *lease, holder own) {
    enum { PAUSE_IN_MICROSECONDS = 50000 };
    struct stat first, last;
    mf_lease_text seen, again;
    holder other = {0};
    if (!read_text(lease->path.text, &seen, &first)) {
        return errno == ENOENT ? MFSS_OK : mf_disk_failure(lease->name);
    }
    if (is_unfinished(&seen)) { /* its maker died, or will find it gone */
        return remove_lease(lease, &seen);
    }
    if (!parse(&seen, &other)) {
        return mf_fail(MFSS_ERROR_IO, "the study file %s needs the name %s, which another file has",
                       lease->name, lease->path.text);
    }
    double began = mf_seconds();
    verdict found = judge_by_process(other, own);
    while (found == UNDECIDED) {
        usleep(PAUSE_IN_MICROSECONDS);
        if (!read_text(lease->path.text, &again, &last) || strcmp(again.text, seen.text) != 0) {
            return MFSS_OK;
        }
        found = judge_by_process(other, own);
        if (found == UNDECIDED) {
            found = judge_by_touches(first.st_mtim, last.st_mtim, mf_seconds() - began);
        }
    }
    return found == OVER ? remove_lease(lease, &seen) : refuse(lease, other);
}

/* ---- Holding one. ---- */

static void *touch_until_the_end(void *context) {
    mf_lease *lease = context;
    struct timespec next;
    do {
        futimens(lease->file, NULL);
        clock_gettime(CLOCK_REALTIME, &next);
        next.tv_sec += BETWEEN_TOUCHES;
    } while (sem_timedwait(&lease->ending, &next) != 0);
    return NULL;
}

/* The host's signals are not for this thread. */
static mfss_status start_touching(mf_lease *lease) {
    sigset_t all, hosts;
    sem_init(&lease->ending, 0, 0);
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &hosts);
    errno = pthread_create(&lease->toucher, NULL, touch_until_the_end, lease);
    lease->is_held = errno == 0;
    pthread_sigmask(SIG_SETMASK, &hosts, NULL);
    if (!lease->is_held) {
        return mf_fail(MFSS_ERROR_MEMORY,
                       "cannot start the thread that holds the study file %s: %m", lease->name);
    }
    return MFSS_OK;
}

/* Other nodes see it only once it is synced. */
static mfss_status write_text(const mf_lease *lease) {
    if (!mf_write_at(lease->file, lease->own.text, strlen(lease->own.text), 0) ||
        fdatasync(lease->file) != 0) {
        return mf_disk_failure(lease->name);
    }
    return mf_lease_check(lease);
}

mfss_status mf_lease_take(mf_lease *lease, const char *name, const char *path, int study) {
    enum { MOST_TRIES = 8 };
    holder own = this_process(study);
    *lease = (mf_lease){.name = name, .path = mf_beside(path, "-lease"), .own = text_of(own)};
    for (int tries = 1; (lease->file = mf_create_like(lease->path.text, study)) < 0; tries++) {
        if (errno != EEXIST || tries == MOST_TRIES) {
            return mf_disk_failure(name);
        }
        MF_TRY(outwait(lease, own));
    }
    mfss_status status = write_text(lease);
    if (status == MFSS_OK) {
        status = start_touching(lease);
    }
    if (status != MFSS_OK) {
        if (mf_is_at(lease->file, lease->path.text)) {
            unlink(lease->path.text);
        }
        close(lease->file);
    }
    return status;
}

mfss_status mf_lease_transfer(mf_lease *lease, int study) {
    lease->own = text_of(this_process(study));
    return write_text(lease);
}

/* 0 if the file is still this lease's, and otherwise why not. */
static int loss_of(const mf_lease *lease) {
    mf_lease_text found;
    if (!read_text(lease->path.text, &found, NULL)) {
        return errno;
    }
    return strcmp(found.text, lease->own.text) == 0 ? 0 : ENOENT;
}

mfss_status mf_lease_check(const mf_lease *lease) {
    errno = loss_of(lease);
    if (errno == ENOENT) {
        return mf_fail(MFSS_ERROR_BUSY,
                       "another study has taken over the study file %s, or %s was removed. The "
                       "file has every run before this one; start the study again to go on",
                       lease->name, lease->path.text);
    }
    return errno ? mf_disk_failure(lease->name) : MFSS_OK;
}

void mf_lease_release(mf_lease *lease) {
    if (!lease->is_held) {
        return;
    }
    sem_post(&lease->ending);
    pthread_join(lease->toucher, NULL);
    sem_destroy(&lease->ending);
    close(lease->file);
    if (loss_of(lease) == 0) {
        unlink(lease->path.text);
    }
    lease->is_held = false;
}
