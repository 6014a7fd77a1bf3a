#include "store/disk.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/text.h"

mf_path mf_beside(const char *path, const char *ending) {
    mf_path beside;
    mf_format(beside.text, sizeof beside.text, "%s%s", path, ending);
    return beside;
}

off_t mf_size_at(const char *path) {
    struct stat found;
    return stat(path, &found) == 0 ? found.st_size : 0;
}

bool mf_is_at(int file, const char *path) {
    struct stat own, found;
    return fstat(file, &own) == 0 && stat(path, &found) == 0 && own.st_dev == found.st_dev &&
           own.st_ino == found.st_ino;
}

int mf_open(const char *path, int flags) {
    int file = open(path, flags | O_CLOEXEC, 0644);
    if (file < 0 || file > STDERR_FILENO) {
        return file;
    }
    /* The host has closed a standard stream, and may still print to it. */
    int moved = fcntl(file, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    close(file);
    return moved;
}

int mf_create_like(const char *path, int like) {
    struct stat model;
    int file = mf_open(path, O_RDWR | O_CREAT | O_EXCL);
    if (file >= 0 && fstat(like, &model) == 0) {
        /* Not every user or file system may do these. */
        (void)!fchown(file, geteuid() == 0 ? model.st_uid : (uid_t)-1, model.st_gid);
        fchmod(file, model.st_mode & ACCESSPERMS);
    }
    return file;
}

ssize_t mf_read_at(int file, void *data, size_t size, off_t offset) {
    size_t done = 0;
    while (done < size) {
        ssize_t count = pread(file, (char *)data + done, size - done, offset + (off_t)done);
        if (count == 0) {
            break;
        }
        if (count > 0) {
            done += (size_t)count;
        } else if (errno != EINTR) {
            return -1;
        }
    }
    return (ssize_t)done;
}

bool mf_write_at(int file, const void *data, size_t size, off_t offset) {
    for (size_t done = 0; done < size;) {
        errno = ENOSPC; /* if nothing is written, and no cause is given */
        ssize_t count = pwrite(file, (const char *)data + done, size - done, offset + (off_t)done);
        if (count > 0) {
            done += (size_t)count;
        } else if (errno != EINTR) {
            return false;
        }
    }
    return true;
}

void mf_sync_folder_of(const char *path) {
    mf_path name = mf_beside(path, "");
    int folder = mf_open(dirname(name.text), O_RDONLY | O_DIRECTORY);
    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
}

bool mf_try_lock(int file, mf_lock lock, int type) {
    enum { FIRST_BYTE = 1 << 30 };
    static const struct {
        off_t start, length;
    } ranges[] = {[MF_LOCK_PENDING] = {0, 1},
                  [MF_LOCK_RESERVED] = {1, 1},
                  [MF_LOCK_SHARED] = {2, 510},
                  [MF_LOCK_STUDY] = {1024, 1}};
    struct flock bytes = {.l_type = (short)type,
                          .l_whence = SEEK_SET,
                          .l_start = FIRST_BYTE + ranges[lock].start,
                          .l_len = ranges[lock].length};
    return fcntl(file, F_OFD_SETLK, &bytes) == 0 || (errno != EAGAIN && errno != EACCES);
}

mfss_status mf_disk_failure(const char *path) {
    if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG) {
        return mf_fail(MFSS_ERROR_IO,
                       "cannot write the study file %s: the disk is full, or a quota or a size "
                       "limit is reached",
                       path);
    }
    if (errno == EACCES || errno == EROFS) {
        return mf_fail(MFSS_ERROR_IO, "the study file %s, or its folder, is read-only: %m", path);
    }
    return mf_fail(MFSS_ERROR_IO, "cannot use the study file %s: %m", path);
}
