/* Opening, locking and transactions. */
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/text.h"
#include "store/database.h"

mfss_status mf_store_damage(const mf_store *store, const char *what) {
    return mf_fail(MFSS_ERROR_FORMAT, "the study file %s is truncated or corrupt: %s", store->path,
                   what);
}

mfss_status mf_database_status(const mf_store *store, int code) {
    const char *path = store->path;
    switch (code & 0xFF) {
    case SQLITE_OK:
    case SQLITE_ROW:
    case SQLITE_DONE:
        return MFSS_OK;
    case SQLITE_BUSY:
    case SQLITE_LOCKED:
        return mf_fail(MFSS_ERROR_BUSY, "the study file %s is in use by another study or program",
                       path);
    case SQLITE_NOMEM:
        return mf_fail(MFSS_ERROR_MEMORY, "out of memory in the study file %s", path);
    case SQLITE_NOTADB:
        return mf_fail(MFSS_ERROR_FORMAT,
                       "%s is not a study file: it is foreign, or its header is corrupt", path);
    case SQLITE_CORRUPT:
    case SQLITE_ERROR: /* the statements are fixed, so it is the tables that are wrong */
        return mf_store_damage(store, sqlite3_errmsg(store->database));
    case SQLITE_FULL:
        return mf_fail(MFSS_ERROR_IO, "cannot write the study file %s: the disk is full", path);
    case SQLITE_READONLY:
        return mf_fail(MFSS_ERROR_IO, "the study file %s, or its folder, is read-only", path);
    default: {
        int cause = sqlite3_system_errno(store->database);
        errno = cause;
        if (cause == ENOSPC || cause == EDQUOT || cause == EFBIG ||
            (cause == 0 && code == SQLITE_IOERR_WRITE)) {
            return mf_fail(MFSS_ERROR_IO,
                           "cannot write the study file %s: the disk is full, or a quota or a size "
                           "limit is reached",
                           path);
        }
        return cause ? mf_fail(MFSS_ERROR_IO, "cannot use the study file %s: %m", path)
                     : mf_fail(MFSS_ERROR_IO, "cannot use the study file %s: %s", path,
                               sqlite3_errstr(code));
    }
    }
}

mfss_status mf_database_execute(mf_store *store, const char *sql) {
    return mf_database_status(store, sqlite3_exec(store->database, sql, NULL, NULL, NULL));
}

mfss_status mf_database_prepare(mf_store *store, const char *sql, sqlite3_stmt **statement) {
    return mf_database_status(store, sqlite3_prepare_v2(store->database, sql, -1, statement, NULL));
}

mfss_status mf_database_row(const mf_store *store, sqlite3_stmt *statement, const char *what) {
    int code = sqlite3_step(statement);
    return code == SQLITE_DONE ? mf_store_damage(store, what) : mf_database_status(store, code);
}

mfss_status mf_database_finish(const mf_store *store, sqlite3_stmt *statement) {
    mfss_status status = mf_database_status(store, sqlite3_step(statement));
    sqlite3_finalize(statement);
    return status;
}

static mfss_status ask_number(mf_store *store, const char *sql, int64_t *number) {
    sqlite3_stmt *statement;
    MF_TRY(mf_database_prepare(store, sql, &statement));
    mfss_status status = mf_database_row(store, statement, "its header is unreadable");
    *number = status == MFSS_OK ? sqlite3_column_int64(statement, 0) : 0;
    sqlite3_finalize(statement);
    return status;
}

static mfss_status check_header(mf_store *store, bool *is_new) {
    int64_t application, version, tables, faults;
    MF_TRY(ask_number(store, "PRAGMA application_id", &application));
    MF_TRY(ask_number(store, "PRAGMA user_version", &version));
    MF_TRY(ask_number(store, "SELECT count(*) FROM sqlite_master", &tables));
    *is_new = application == 0 && version == 0 && tables == 0;
    if (*is_new) {
        return MFSS_OK;
    }
    if (application != MF_APPLICATION_ID) {
        return mf_fail(MFSS_ERROR_FORMAT,
                       "%s is not a study file: it is another program's database", store->path);
    }
    if (version > MF_STUDY_FORMAT) {
        return mf_fail(MFSS_ERROR_FORMAT,
                       "the study file %s has the newer format %lld; this release reads up to %d",
                       store->path, (long long)version, MF_STUDY_FORMAT);
    }
    store->version = (size_t)version;
    MF_TRY(ask_number(store, "SELECT count(*) FROM pragma_quick_check WHERE quick_check <> 'ok'",
                      &faults));
    return faults || version < 1 ? mf_store_damage(store, "SQLite's own check fails") : MFSS_OK;
}

/* SQLite falls back on reading, so its own errno would say that a new file does not exist. */
static bool folder_is_read_only(char *name) {
    return faccessat(AT_FDCWD, dirname(name), W_OK, AT_EACCESS) != 0 &&
           (errno == EACCES || errno == EROFS);
}

static mfss_status connect_to_file(mf_store *store) {
    /* A leading "./" keeps SQLite from reading a name as ":memory:" or as a URI. */
    char name[4200];
    mf_format(name, sizeof name, "%s%s", store->path[0] == '/' ? "" : "./", store->path);
    int code =
        sqlite3_open_v2(name, &store->database, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE, NULL);
    if (code == SQLITE_OK ? sqlite3_db_readonly(store->database, "main") == 1
                          : folder_is_read_only(name)) {
        code = SQLITE_READONLY;
    }
    MF_TRY(mf_database_status(store, code));
    sqlite3_extended_result_codes(store->database, 1);
    /* A study file has neither, and a damaged or foreign one must not run its own SQL. */
    sqlite3_db_config(store->database, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, NULL);
    sqlite3_db_config(store->database, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
    return MFSS_OK;
}

/* Finds out that the journal cannot be written now, and not after the first run of an hour. */
static mfss_status try_writing(mf_store *store) {
    mfss_status status = mf_database_execute(store, "BEGIN; PRAGMA user_version = 0");
    sqlite3_exec(store->database, "ROLLBACK", NULL, NULL, NULL);
    return status;
}

static mfss_status open_database(mf_store *store, bool *is_new) {
    struct stat file;
    if (stat(store->path, &file) == 0 && (!S_ISREG(file.st_mode) || file.st_size == 1)) {
        /* SQLite would take a file of one byte for an empty one, and overwrite it. */
        return mf_fail(MFSS_ERROR_FORMAT, "%s is not a study file", store->path);
    }
    MF_TRY(connect_to_file(store));
    /* In this locking mode the first transaction's lock is kept until the file is closed. The
       journal stays the rollback one: WAL is unsafe on network file systems. */
    MF_TRY(mf_database_execute(store, "PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = FULL;"
                                      "PRAGMA trusted_schema = OFF; PRAGMA cell_size_check = ON;"
                                      "BEGIN EXCLUSIVE; ROLLBACK"));
    MF_TRY(check_header(store, is_new));
    return *is_new ? MFSS_OK : try_writing(store);
}

bool mf_store_exists(const char *path) {
    return access(path, F_OK) == 0;
}

mfss_status mf_store_open(const char *path, mf_store **store, bool *is_new) {
    mf_store *made = mf_alloc(1, sizeof *made + strlen(path) + 1);
    if (!made) {
        return MFSS_ERROR_MEMORY;
    }
    memcpy(made->path, path, strlen(path) + 1);
    mfss_status status = open_database(made, is_new);
    if (status != MFSS_OK) {
        mf_store_close(made);
        return status;
    }
    *store = made;
    return MFSS_OK;
}

void mf_store_close(mf_store *store) {
    if (store) {
        sqlite3_close(store->database);
        mf_free(store->marks);
        mf_free(store);
    }
}

mfss_status mf_database_begin(mf_store *store) {
    return sqlite3_get_autocommit(store->database) ? mf_database_execute(store, "BEGIN") : MFSS_OK;
}

mfss_status mf_store_mark(mf_store *store, size_t *place, size_t value) {
    MF_TRY(mf_reserve(&store->marks, &store->mark_capacity, store->mark_count + 1,
                      sizeof *store->marks));
    store->marks[store->mark_count++] = (mf_mark){place, value};
    return MFSS_OK;
}

mfss_status mf_store_commit(mf_store *store, mfss_status status) {
    if (status == MFSS_OK && !sqlite3_get_autocommit(store->database)) {
        status = mf_database_execute(store, "COMMIT");
    }
    if (status != MFSS_OK) {
        sqlite3_exec(store->database, "ROLLBACK", NULL, NULL, NULL);
    }
    for (size_t m = 0; status == MFSS_OK && m < store->mark_count; m++) {
        *store->marks[m].place = store->marks[m].value;
    }
    store->mark_count = 0;
    return status;
}
