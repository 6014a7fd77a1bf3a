/* Between this folder's files. */
#ifndef MF_STORE_DATABASE_H
#define MF_STORE_DATABASE_H

#include "store/store.h"
#include "store/vfs.h"

enum { MF_APPLICATION_ID = 0x4D465353 /* "MFSS" */, MF_STUDY_FORMAT = 3 };

typedef struct mf_mark {
    size_t *place, value;
} mf_mark;

struct mf_store {
    sqlite3 *database;
    size_t version; /* of the file's format; 0 while it holds no study */
    mf_mark *marks; /* to set at the next commit */
    size_t mark_count, mark_capacity;
    mf_vfs vfs;
    double blocked_since; /* when a commit began to wait for readers */
    char absolute[MF_LONGEST_PATH];
    char path[]; /* as it was given, for messages */
};

/* A store that `open` has connected, or none. */
mfss_status mf_store_make(const char *path, mfss_status (*open)(mf_store *store), mf_store **store);
/* Fills in the absolute path of a file that must be there. */
mfss_status mf_store_find(mf_store *store);
/* Through the store's VFS. `attached`, unless it is NULL, becomes the schema "file". */
mfss_status mf_database_connect(mf_store *store, const char *name, const char *attached);
/* Of the database with this schema's name. It sets the store's version. */
mfss_status mf_database_check_header(mf_store *store, const char *schema, bool *is_new);

/* An SQLite result code as a status, with a message that names the file and the cause. */
mfss_status mf_database_status(const mf_store *store, int code);
mfss_status mf_database_execute(mf_store *store, const char *sql);
mfss_status mf_database_prepare(mf_store *store, const char *sql, sqlite3_stmt **statement);
/* Begins a transaction, unless one is open. Every write calls it first. */
mfss_status mf_database_begin(mf_store *store);
/* Steps a statement that gives no rows, and finalises it. */
mfss_status mf_database_finish(const mf_store *store, sqlite3_stmt *statement);
/* Steps to a row that must be there. */
mfss_status mf_database_row(const mf_store *store, sqlite3_stmt *statement, const char *what);

/* To format 2, as part of the transaction. */
mfss_status mf_migrate_version_1(mf_store *store);

#endif
