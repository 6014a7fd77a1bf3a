#include "store/vfs.h"

#include <string.h>

#include "core/text.h"

/* Paths are from the root already. */
static int full_path(sqlite3_vfs *base, const char *path, int size, char *full) {
    (void)base;
    mf_format(full, (size_t)size, "%s", path);
    return SQLITE_OK;
}

/* The system's own gives the time and random numbers. */
void mf_vfs_prepare(mf_vfs *vfs) {
    const sqlite3_vfs *system = sqlite3_vfs_find("unix");
    mf_format(vfs->label, sizeof vfs->label, "mfss %p", (void *)vfs);
    vfs->base = (sqlite3_vfs){.iVersion = 1,
                              .szOsFile = sizeof(mf_vfs_file),
                              .mxPathname = MF_LONGEST_PATH,
                              .zName = vfs->label,
                              .pAppData = vfs,
                              .xFullPathname = full_path};
    if (system) { /* if not, SQLite could not start, and will open nothing */
        vfs->base.xRandomness = system->xRandomness;
        vfs->base.xSleep = system->xSleep;
        vfs->base.xCurrentTime = system->xCurrentTime;
    }
}

int mf_vfs_code(mf_vfs *vfs, mfss_status status) {
    if (status == MFSS_OK) {
        return SQLITE_OK;
    }
    vfs->failure = status;
    return SQLITE_IOERR;
}

int mf_vfs_read(mf_vfs *vfs, int file, void *data, int size, sqlite3_int64 offset) {
    ssize_t count = mf_read_at(file, data, (size_t)size, offset);
    if (count < 0) {
        return mf_vfs_code(vfs, mf_disk_failure(vfs->name));
    }
    memset((char *)data + count, 0, (size_t)(size - count));
    return count < size ? SQLITE_IOERR_SHORT_READ : SQLITE_OK;
}

/* A file that another program has set to a write-ahead log is taken for a plain one too. */
void mf_vfs_unmark(mf_vfs *vfs, unsigned char *data, int size, sqlite3_int64 offset) {
    if (offset != 0 || size < MF_HEADER_SIZE) {
        return;
    }
    vfs->saw_half_commit =
        data[MF_WRITE_VERSION] == MF_KEEP_OUT && data[MF_READ_VERSION] == MF_KEEP_OUT;
    if (data[MF_WRITE_VERSION] == MF_KEEP_OUT || data[MF_WRITE_VERSION] == MF_WAL_VERSION) {
        data[MF_WRITE_VERSION] = MF_ROLLBACK_VERSION;
    }
    if (data[MF_READ_VERSION] == MF_WAL_VERSION) {
        data[MF_READ_VERSION] = MF_ROLLBACK_VERSION;
    }
}

mfss_status mf_vfs_check_no_log(const mf_vfs *vfs) {
    if (mf_size_at(mf_beside(vfs->path, "-wal").text) > 0) {
        return mf_fail(MFSS_ERROR_BUSY,
                       "the study file %s is in use by another program, which has changes in its "
                       "write-ahead log. Close that program; if it has ended, open and close the "
                       "file once with any SQLite client",
                       vfs->name);
    }
    return MFSS_OK;
}

int mf_vfs_no_other_writer(sqlite3_file *file, int *is_reserved) {
    (void)file;
    *is_reserved = 0;
    return SQLITE_OK;
}

int mf_vfs_no_control(sqlite3_file *file, int operation, void *argument) {
    (void)file;
    (void)operation;
    (void)argument;
    return SQLITE_NOTFOUND;
}

/* As SQLite assumes of any file on Linux. */
int mf_vfs_characteristics(sqlite3_file *file) {
    (void)file;
    return SQLITE_IOCAP_POWERSAFE_OVERWRITE;
}
