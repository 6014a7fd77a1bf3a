/* The writer hides its journal from other SQLite clients, and marks the header so that they may not
   write the file while it is open, or read it in the midst of a commit. It confirms its claim
   before every change, so that a study which was taken for dead does no harm when it wakes. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "store/vfs.h"

static mf_path journal_path(const mf_vfs *vfs) {
    return mf_beside(vfs->path, MF_JOURNAL_ENDING);
}

static bool is_database(sqlite3_file *file) {
    return ((mf_vfs_file *)file)->journal < 0;
}

static int descriptor_of(sqlite3_file *file) {
    return is_database(file) ? mf_vfs_of(file)->claim.file : ((mf_vfs_file *)file)->journal;
}

static int code_of_call(sqlite3_file *file, bool succeeded) {
    mf_vfs *vfs = mf_vfs_of(file);
    return succeeded ? SQLITE_OK : mf_vfs_code(vfs, mf_disk_failure(vfs->name));
}

static mfss_status put(mf_vfs *vfs, int file, const void *data, size_t size, off_t offset) {
    MF_TRY(mf_claim_confirm_after_pause(&vfs->claim));
    return mf_write_at(file, data, size, offset) ? MFSS_OK : mf_disk_failure(vfs->name);
}

/* ---- The marks in the header. ---- */

static mfss_status put_versions(mf_vfs *vfs, unsigned char write_version) {
    const unsigned char versions[] = {write_version, MF_ROLLBACK_VERSION};
    return put(vfs, vfs->claim.file, versions, sizeof versions, MF_WRITE_VERSION);
}

/* Before there is a journal, which another's change of the file would make false. A mark that a
   killed study left stays until this one commits, so that a refusal changes nothing. */
static mfss_status keep_out_writers(mf_vfs *vfs) {
    unsigned char version;
    if (vfs->keeps_out_writers || mf_read_at(vfs->claim.file, &version, 1, MF_WRITE_VERSION) < 1) {
        return MFSS_OK;
    }
    MF_TRY(put_versions(vfs, MF_KEEP_OUT));
    vfs->keeps_out_writers = true;
    vfs->unmarks_at_close |= version != MF_KEEP_OUT;
    return MFSS_OK;
}

/* A commit writes the first page first. Its count of commits is false too until the others are
   written, so that a client which has cached the page reads it again both times. */
static mfss_status put_first_page(mf_vfs *vfs, const unsigned char *page, size_t size) {
    unsigned char marked[MF_HEADER_SIZE];
    memcpy(vfs->header, page, MF_HEADER_SIZE);
    vfs->header[MF_WRITE_VERSION] = MF_KEEP_OUT;
    memcpy(marked, vfs->header, MF_HEADER_SIZE);
    marked[MF_READ_VERSION] = MF_KEEP_OUT;
    marked[MF_COMMIT_COUNT] ^= 0x80;
    vfs->keeps_out_readers = vfs->unmarks_at_close = true;
    MF_TRY(put(vfs, vfs->claim.file, marked, MF_HEADER_SIZE, 0));
    return put(vfs, vfs->claim.file, page + MF_HEADER_SIZE, size - MF_HEADER_SIZE, MF_HEADER_SIZE);
}

static mfss_status let_in_readers(mf_vfs *vfs) {
    if (vfs->keeps_out_readers) {
        MF_TRY(put(vfs, vfs->claim.file, vfs->header, MF_HEADER_SIZE, 0));
        vfs->keeps_out_readers = false;
    }
    return MFSS_OK;
}

/* ---- The database and its journal. ---- */

static int close_file(sqlite3_file *file) {
    if (!is_database(file)) {
        close(descriptor_of(file));
    }
    return SQLITE_OK;
}

static int read_file(sqlite3_file *file, void *data, int size, sqlite3_int64 offset) {
    int code = mf_vfs_read(mf_vfs_of(file), descriptor_of(file), data, size, offset);
    if (is_database(file)) {
        mf_vfs_unmark(mf_vfs_of(file), data, size, offset);
    }
    return code;
}

static int write_file(sqlite3_file *file, const void *data, int size, sqlite3_int64 offset) {
    mf_vfs *vfs = mf_vfs_of(file);
    if (is_database(file) && offset == 0) {
        return mf_vfs_code(vfs, put_first_page(vfs, data, (size_t)size));
    }
    return mf_vfs_code(vfs, put(vfs, descriptor_of(file), data, (size_t)size, offset));
}

static int truncate_file(sqlite3_file *file, sqlite3_int64 size) {
    mf_vfs *vfs = mf_vfs_of(file);
    mfss_status status = mf_claim_confirm_after_pause(&vfs->claim);
    if (status != MFSS_OK) {
        return mf_vfs_code(vfs, status);
    }
    return code_of_call(file, ftruncate(descriptor_of(file), size) == 0);
}

/* SQLite syncs the database once all of a commit's pages are written. */
static int sync_file(sqlite3_file *file, int flags) {
    (void)flags;
    mfss_status status = is_database(file) ? let_in_readers(mf_vfs_of(file)) : MFSS_OK;
    if (status != MFSS_OK) {
        return mf_vfs_code(mf_vfs_of(file), status);
    }
    return code_of_call(file, fdatasync(descriptor_of(file)) == 0);
}

static int size_of_file(sqlite3_file *file, sqlite3_int64 *size) {
    struct stat found = {0};
    int code = code_of_call(file, fstat(descriptor_of(file), &found) == 0);
    *size = found.st_size;
    return code;
}

/* The claim keeps other writers out. These locks only let readers finish before a commit. */
static int lock(sqlite3_file *file, int level) {
    mf_vfs *vfs = mf_vfs_of(file);
    mfss_status status = mf_claim_confirm_after_pause(&vfs->claim);
    if (status == MFSS_OK && level == SQLITE_LOCK_RESERVED) {
        status = keep_out_writers(vfs);
    }
    if (status == MFSS_OK && level == SQLITE_LOCK_EXCLUSIVE &&
        !(mf_try_lock(vfs->claim.file, MF_LOCK_PENDING, F_WRLCK) &&
          mf_try_lock(vfs->claim.file, MF_LOCK_SHARED, F_WRLCK))) {
        return SQLITE_BUSY;
    }
    return mf_vfs_code(vfs, status);
}

static int unlock(sqlite3_file *file, int level) {
    (void)level;
    mf_try_lock(descriptor_of(file), MF_LOCK_SHARED, F_UNLCK);
    mf_try_lock(descriptor_of(file), MF_LOCK_PENDING, F_UNLCK);
    return SQLITE_OK;
}

static mfss_status open_journal(mf_vfs *vfs, int *journal) {
    mf_path path = journal_path(vfs);
    MF_TRY(mf_claim_confirm_after_pause(&vfs->claim));
    if ((*journal = mf_open(path.text, O_RDWR)) < 0 && errno == ENOENT &&
        (*journal = mf_create_like(path.text, vfs->claim.file)) >= 0) {
        mf_sync_folder_of(path.text);
    }
    return *journal < 0 ? mf_disk_failure(vfs->name) : MFSS_OK;
}

static int open_file(sqlite3_vfs *base, const char *path, sqlite3_file *file, int flags,
                     int *granted) {
    static const sqlite3_io_methods methods = {.iVersion = 1,
                                               .xClose = close_file,
                                               .xRead = read_file,
                                               .xWrite = write_file,
                                               .xTruncate = truncate_file,
                                               .xSync = sync_file,
                                               .xFileSize = size_of_file,
                                               .xLock = lock,
                                               .xUnlock = unlock,
                                               .xCheckReservedLock = mf_vfs_no_other_writer,
                                               .xFileControl = mf_vfs_no_control,
                                               .xDeviceCharacteristics = mf_vfs_characteristics};
    (void)path;
    mf_vfs_file *own = (mf_vfs_file *)file;
    *own = (mf_vfs_file){.vfs = base->pAppData, .journal = -1};
    if (!(flags & (SQLITE_OPEN_MAIN_DB | SQLITE_OPEN_MAIN_JOURNAL))) {
        return SQLITE_CANTOPEN;
    }
    mfss_status status =
        flags & SQLITE_OPEN_MAIN_DB ? MFSS_OK : open_journal(own->vfs, &own->journal);
    file->pMethods = status == MFSS_OK ? &methods : NULL;
    MF_OUTPUT(granted, flags);
    return mf_vfs_code(own->vfs, status);
}

/* SQLite asks only for its journal and for a write-ahead log. */
static bool names_journal(const mf_vfs *vfs, const char *path) {
    return strcmp(path, mf_beside(vfs->path, MF_SQLITE_JOURNAL_ENDING).text) == 0;
}

static int find_file(sqlite3_vfs *base, const char *path, int flags, int *exists) {
    (void)flags;
    const mf_vfs *vfs = base->pAppData;
    *exists = names_journal(vfs, path) && mf_size_at(journal_path(vfs).text) > 0;
    return SQLITE_OK;
}

static mfss_status remove_journal(mf_vfs *vfs) {
    MF_TRY(mf_claim_confirm_after_pause(&vfs->claim));
    if (unlink(journal_path(vfs).text) != 0 && errno != ENOENT) {
        return mf_disk_failure(vfs->name);
    }
    return MFSS_OK;
}

static int delete_file(sqlite3_vfs *base, const char *path, int syncs_folder) {
    (void)syncs_folder;
    mf_vfs *vfs = base->pAppData;
    return names_journal(vfs, path) ? mf_vfs_code(vfs, remove_journal(vfs)) : SQLITE_OK;
}

/* ---- Starting and ending. ---- */

/* So that it is played back as any other, and out of the sight of SQLite's clients. */
static mfss_status adopt_sqlite_journal(const mf_vfs *vfs) {
    mf_path usual = mf_beside(vfs->path, MF_SQLITE_JOURNAL_ENDING), own = journal_path(vfs);
    if (mf_size_at(usual.text) == 0) {
        unlink(usual.text);
    } else if (rename(usual.text, own.text) != 0) {
        return mf_disk_failure(vfs->name);
    }
    return MFSS_OK;
}

mfss_status mf_vfs_start_writer(mf_vfs *vfs) {
    mf_vfs_prepare(vfs);
    vfs->base.xOpen = open_file;
    vfs->base.xAccess = find_file;
    vfs->base.xDelete = delete_file;
    MF_TRY(mf_claim_take(vfs->name, vfs->path, &vfs->claim));
    vfs->path = vfs->claim.path.text;
    MF_TRY(mf_vfs_check_no_log(vfs));
    return adopt_sqlite_journal(vfs);
}

/* A journal that a failed commit could not play back stays for the next study, as do the marks. */
static mfss_status tidy_up(mf_vfs *vfs) {
    mf_journal left = {0};
    MF_TRY(mf_claim_confirm(&vfs->claim));
    mfss_status status = mf_journal_load(vfs->name, vfs->path, 0, &left);
    bool is_needed = left.page_size > 0;
    mf_journal_free(&left);
    if (status != MFSS_OK || is_needed) {
        return status;
    }
    MF_TRY(remove_journal(vfs));
    if (vfs->unmarks_at_close && mf_size_at(vfs->path) > 0) {
        return put_versions(vfs, MF_ROLLBACK_VERSION);
    }
    return MFSS_OK;
}

void mf_vfs_end_writer(mf_vfs *vfs) {
    /* Closing cannot fail, and must not replace the message of what did. */
    char message[MF_MESSAGE_SIZE];
    snprintf(message, sizeof message, "%s", mfss_last_error());
    if (vfs->claim.lease.is_held && tidy_up(vfs) != MFSS_OK) {
        mf_set_error("%s", message);
    }
    mf_claim_release(&vfs->claim);
}
