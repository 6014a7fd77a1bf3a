/* A reader writes nothing, and need not know whether the study is alive. It sees the file as of the
   last commit that ended, by laying the journal over what it reads. A commit changes the header
   before anything else, so that view is true for as long as the header stays the same. */
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "store/vfs.h"

static mfss_status check_header_is_same(const mf_vfs *vfs) {
    unsigned char now[MF_HEADER_SIZE] = {0};
    if (mf_read_at(vfs->file, now, sizeof now, 0) < 0) {
        return mf_disk_failure(vfs->name);
    }
    return memcmp(now, vfs->header, sizeof now) == 0 ? MFSS_OK : MFSS_ERROR_BUSY;
}

/* Where locks work, this makes the next commit wait, and so saves reading again. */
static void ask_commits_to_wait(int file) {
    if (mf_try_lock(file, MF_LOCK_PENDING, F_RDLCK)) {
        mf_try_lock(file, MF_LOCK_SHARED, F_RDLCK);
        mf_try_lock(file, MF_LOCK_PENDING, F_UNLCK);
    }
}

/* The file is opened anew, so that a network file system drops what it has cached. */
static mfss_status begin_view(mf_vfs *vfs) {
    struct stat found;
    if ((vfs->file = mf_open(vfs->path, O_RDONLY)) < 0) {
        return mf_disk_failure(vfs->name);
    }
    ask_commits_to_wait(vfs->file);
    memset(vfs->header, 0, sizeof vfs->header);
    if (mf_read_at(vfs->file, vfs->header, sizeof vfs->header, 0) < 0 ||
        fstat(vfs->file, &found) != 0) {
        return mf_disk_failure(vfs->name);
    }
    vfs->size = (size_t)found.st_size;
    MF_TRY(mf_journal_load(vfs->name, vfs->path, vfs->size, &vfs->journal));
    if (vfs->journal.page_size) {
        vfs->size = vfs->journal.page_count * vfs->journal.page_size;
    }
    /* If the study has moved to a copy, the journal was the copy's. */
    return mf_is_at(vfs->file, vfs->path) ? check_header_is_same(vfs) : MFSS_ERROR_BUSY;
}

static int end_view(sqlite3_file *file) {
    mf_vfs *vfs = mf_vfs_of(file);
    if (vfs->file >= 0) {
        mf_try_lock(vfs->file, MF_LOCK_SHARED, F_UNLCK); /* a forked child may share it */
        close(vfs->file);
    }
    vfs->file = -1;
    mf_journal_free(&vfs->journal);
    return SQLITE_OK;
}

static int lock(sqlite3_file *file, int level) {
    (void)level;
    end_view(file);
    mfss_status status = begin_view(mf_vfs_of(file));
    if (status != MFSS_OK) {
        end_view(file);
    }
    return mf_vfs_code(mf_vfs_of(file), status);
}

static int unlock(sqlite3_file *file, int level) {
    return level == SQLITE_LOCK_NONE ? end_view(file) : SQLITE_OK;
}

static int read_view(sqlite3_file *file, void *data, int size, sqlite3_int64 offset) {
    mf_vfs *vfs = mf_vfs_of(file);
    if (vfs->file < 0) { /* SQLite's first look, for a hint of the page size */
        memset(data, 0, (size_t)size);
        return SQLITE_IOERR_SHORT_READ;
    }
    int code = mf_vfs_read(vfs, vfs->file, data, size, offset);
    mf_journal_restore(&vfs->journal, data, (size_t)size, (size_t)offset);
    mf_vfs_unmark(vfs, data, size, offset);
    mfss_status status = check_header_is_same(vfs);
    return status == MFSS_OK ? code : mf_vfs_code(vfs, status);
}

static int size_of_view(sqlite3_file *file, sqlite3_int64 *size) {
    *size = (sqlite3_int64)mf_vfs_of(file)->size;
    return SQLITE_OK;
}

static int open_view(sqlite3_vfs *base, const char *path, sqlite3_file *file, int flags,
                     int *granted) {
    /* SQLite asks for nothing else of a file that it is told is read-only. */
    static const sqlite3_io_methods methods = {.iVersion = 1,
                                               .xClose = end_view,
                                               .xRead = read_view,
                                               .xFileSize = size_of_view,
                                               .xLock = lock,
                                               .xUnlock = unlock,
                                               .xCheckReservedLock = mf_vfs_no_other_writer,
                                               .xFileControl = mf_vfs_no_control,
                                               .xDeviceCharacteristics = mf_vfs_characteristics};
    (void)path;
    *(mf_vfs_file *)file = (mf_vfs_file){.vfs = base->pAppData};
    if (!(flags & SQLITE_OPEN_MAIN_DB)) {
        return SQLITE_CANTOPEN;
    }
    file->pMethods = &methods;
    MF_OUTPUT(granted, SQLITE_OPEN_READONLY);
    return SQLITE_OK;
}

/* So SQLite never plays back or deletes a journal. */
static int find_nothing(sqlite3_vfs *base, const char *path, int flags, int *exists) {
    (void)base;
    (void)path;
    (void)flags;
    *exists = 0;
    return SQLITE_OK;
}

void mf_vfs_start_reader(mf_vfs *vfs) {
    mf_vfs_prepare(vfs);
    vfs->base.xOpen = open_view;
    vfs->base.xAccess = find_nothing;
    vfs->file = -1;
}
