/* Opening and closing a study file. */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/parallel.h"
#include "core/text.h"
#include "store/database.h"

/* SQLite's limit on a path, less room for "-journal". Its other clients must reach the file. */
enum { LONGEST_FOR_SQLITE = 504 };
/* In seconds, the wait for readers before a commit: this long and about as long as a copy of the
   file would take, and the most if no copy can be made. */
static const double PATIENCE = 2, BYTES_COPIED_A_SECOND = 1e8, LONGEST_WAIT = 600;

/* A reader that stays is left with the file as it is, so it neither stops the study nor sees a part
   of a commit. */
static int wait_for_readers(void *context, int waits) {
    enum { WAITS_A_TRY = 200 };
    mf_store *store = context;
    if (waits == 0) {
        store->blocked_since = mf_seconds();
    }
    usleep(1000);
    double waited = mf_seconds() - store->blocked_since;
    if (waits % WAITS_A_TRY == 0 &&
        waited > PATIENCE + (double)mf_size_at(store->absolute) / BYTES_COPIED_A_SECOND) {
        mf_claim_move_to_copy(&store->vfs.claim);
    }
    return waited < LONGEST_WAIT;
}

static mfss_status connect_and_attach(mf_store *store, const char *name, const char *attached) {
    MF_TRY(mf_database_status(
        store, sqlite3_open_v2(name, &store->database, SQLITE_OPEN_READWRITE, store->vfs.label)));
    /* A study file has neither, and a damaged or foreign one must not run its own SQL. */
    sqlite3_db_config(store->database, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, NULL);
    sqlite3_db_config(store->database, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
    MF_TRY(mf_database_execute(store, "PRAGMA trusted_schema = OFF; PRAGMA cell_size_check = ON;"
                                      "PRAGMA temp_store = MEMORY"));
    if (!attached) {
        return MFSS_OK;
    }
    sqlite3_stmt *statement;
    MF_TRY(mf_database_prepare(store, "ATTACH ? AS file", &statement));
    sqlite3_bind_text(statement, 1, attached, -1, SQLITE_STATIC);
    return mf_database_finish(store, statement);
}

/* SQLite needs the VFS in its list only to find it. The host may share that list, and outlive this
   library. */
mfss_status mf_database_connect(mf_store *store, const char *name, const char *attached) {
    store->database = NULL;
    MF_TRY(mf_database_status(store, sqlite3_vfs_register(&store->vfs.base, 0)));
    mfss_status status = connect_and_attach(store, name, attached);
    sqlite3_vfs_unregister(&store->vfs.base);
    return status;
}

static mfss_status ask_number(mf_store *store, const char *format, const char *schema,
                              int64_t *number) {
    char sql[128];
    sqlite3_stmt *statement;
    sqlite3_snprintf(sizeof sql, sql, format, schema);
    MF_TRY(mf_database_prepare(store, sql, &statement));
    mfss_status status = mf_database_row(store, statement, "its header is unreadable");
    *number = status == MFSS_OK ? sqlite3_column_int64(statement, 0) : 0;
    sqlite3_finalize(statement);
    return status;
}

mfss_status mf_database_check_header(mf_store *store, const char *schema, bool *is_new) {
    int64_t application, version, tables;
    MF_TRY(ask_number(store, "PRAGMA %s.application_id", schema, &application));
    MF_TRY(ask_number(store, "PRAGMA %s.user_version", schema, &version));
    MF_TRY(ask_number(store, "SELECT count(*) FROM %s.sqlite_master", schema, &tables));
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
    return version < 1 ? mf_store_damage(store, "it has no format") : MFSS_OK;
}

/* A path from the root is never read as ":memory:" or as a URI, and outlasts a change of folder. */
static mfss_status make_absolute(mf_store *store) {
    char folder[MF_LONGEST_PATH] = "";
    if (!realpath(store->path, store->absolute)) {
        if (store->path[0] != '/' && !getcwd(folder, sizeof folder)) {
            return mf_fail(MFSS_ERROR_IO, "cannot use the study file %s: %m", store->path);
        }
        mf_format(store->absolute, sizeof store->absolute, "%s%s%s", folder, *folder ? "/" : "",
                  store->path);
    }
    size_t length = strlen(store->absolute);
    if (length > LONGEST_FOR_SQLITE) {
        return mf_fail(MFSS_ERROR_IO,
                       "the study file's whole path is too long: it has %zu bytes, and SQLite "
                       "takes %d. It ends in %s",
                       length, LONGEST_FOR_SQLITE, store->absolute + length - 100);
    }
    struct stat file;
    if (stat(store->absolute, &file) == 0 && (!S_ISREG(file.st_mode) || file.st_size == 1)) {
        /* SQLite would take a file of one byte for an empty one, and overwrite it. */
        return mf_fail(MFSS_ERROR_FORMAT, "%s is not a study file", store->path);
    }
    return MFSS_OK;
}

mfss_status mf_store_find(mf_store *store) {
    MF_TRY(make_absolute(store));
    return faccessat(AT_FDCWD, store->absolute, R_OK, AT_EACCESS) == 0
               ? MFSS_OK
               : mf_fail(MFSS_ERROR_IO, "cannot open the study file %s: %m", store->path);
}

static mfss_status check_pages(mf_store *store) {
    int64_t faults;
    MF_TRY(ask_number(store, "SELECT count(*) FROM %s.pragma_quick_check WHERE quick_check <> 'ok'",
                      "main", &faults));
    return faults ? mf_store_damage(store, "SQLite's own check fails") : MFSS_OK;
}

/* Finds out that the journal cannot be written now, and not after the first run of an hour. */
static mfss_status try_writing(mf_store *store) {
    mfss_status status = mf_database_execute(store, "BEGIN; PRAGMA user_version = 0");
    sqlite3_exec(store->database, "ROLLBACK", NULL, NULL, NULL);
    return status;
}

static mfss_status open_to_write(mf_store *store) {
    bool is_new;
    MF_TRY(make_absolute(store));
    MF_TRY(mf_vfs_start_writer(&store->vfs));
    MF_TRY(mf_database_connect(store, store->vfs.path, NULL));
    sqlite3_busy_handler(store->database, wait_for_readers, store);
    MF_TRY(mf_database_check_header(store, "main", &is_new));
    /* Emptying the journal is quicker than deleting it, and as durable. With no spilling, a commit
       writes the first page first, which readers rely on. */
    MF_TRY(mf_database_execute(store, "PRAGMA journal_mode = TRUNCATE; PRAGMA synchronous = FULL;"
                                      "PRAGMA cache_spill = OFF"));
    if (is_new) {
        return MFSS_OK;
    }
    MF_TRY(check_pages(store));
    return try_writing(store);
}

mfss_status mf_store_make(const char *path, mfss_status (*open)(mf_store *store),
                          mf_store **store) {
    mf_store *made = mf_alloc(1, sizeof *made + strlen(path) + 1);
    if (!made) {
        return MFSS_ERROR_MEMORY;
    }
    memcpy(made->path, path, strlen(path) + 1);
    made->vfs.name = made->path;
    made->vfs.path = made->absolute;
    mfss_status status = open(made);
    if (status != MFSS_OK) {
        mf_store_close(made);
        return status;
    }
    *store = made;
    return MFSS_OK;
}

mfss_status mf_store_open(const char *path, mf_store **store, bool *is_new) {
    MF_TRY(mf_store_make(path, open_to_write, store));
    *is_new = (*store)->version == 0;
    return MFSS_OK;
}

bool mf_store_exists(const char *path) {
    return access(path, F_OK) == 0;
}

const char *mf_store_path(const mf_store *store) {
    return store->absolute;
}

void mf_store_close(mf_store *store) {
    if (!store) {
        return;
    }
    /* A forked child that closed the connection could delete or play back its parent's journal. */
    if (!mf_claim_is_inherited(&store->vfs.claim)) {
        sqlite3_close(store->database);
        mf_vfs_end_writer(&store->vfs);
    }
    mf_free(store->marks);
    mf_free(store);
}
