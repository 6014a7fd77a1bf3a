/* Between this folder's files. */
#ifndef MF_STORE_DATABASE_H
#define MF_STORE_DATABASE_H

#include <sqlite3.h>

#include "store/store.h"

enum { MF_APPLICATION_ID = 0x4D465353 /* "MFSS" */, MF_STUDY_FORMAT = 2 };

typedef struct mf_mark {
    size_t *place, value;
} mf_mark;

struct mf_store {
    sqlite3 *database;
    size_t version; /* of the file's format; 0 while it holds no study */
    mf_mark *marks; /* to set at the next commit */
    size_t mark_count, mark_capacity;
    char path[];
};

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

#endif
