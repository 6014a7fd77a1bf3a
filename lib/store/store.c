/* Statements, transactions, and what their failures mean. */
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
        if (store->vfs.saw_half_commit) {
            return mf_fail(MFSS_ERROR_FORMAT,
                           "the study file %s was left or copied in the midst of a commit, and "
                           "needs its journal %s" MF_JOURNAL_ENDING " beside it",
                           path, path);
        }
        return mf_fail(MFSS_ERROR_FORMAT,
                       "%s is not a study file: it is foreign, or its header is corrupt", path);
    case SQLITE_CORRUPT:
    case SQLITE_ERROR: /* the statements are fixed, so it is the tables that are wrong */
        return mf_store_damage(store, sqlite3_errmsg(store->database));
    default:
        if ((code & 0xFF) == SQLITE_IOERR && store->vfs.failure != MFSS_OK) {
            return store->vfs.failure;
        }
        return mf_fail(MFSS_ERROR_IO, "cannot use the study file %s: %s", path,
                       sqlite3_errstr(code));
    }
}

static mfss_status check_owner(const mf_store *store) {
    return mf_claim_is_inherited(&store->vfs.claim)
               ? mf_fail(MFSS_ERROR_STATE,
                         "the study file %s was opened before this process was forked, and only "
                         "its parent may use it",
                         store->path)
               : MFSS_OK;
}

mfss_status mf_database_execute(mf_store *store, const char *sql) {
    MF_TRY(check_owner(store));
    return mf_database_status(store, sqlite3_exec(store->database, sql, NULL, NULL, NULL));
}

mfss_status mf_database_prepare(mf_store *store, const char *sql, sqlite3_stmt **statement) {
    MF_TRY(check_owner(store));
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

mfss_status mf_database_begin(mf_store *store) {
    if (!sqlite3_get_autocommit(store->database)) {
        return MFSS_OK;
    }
    MF_TRY(check_owner(store));
    if (store->vfs.claim.owner) {
        MF_TRY(mf_claim_confirm(&store->vfs.claim));
    }
    return mf_database_execute(store, "BEGIN");
}

mfss_status mf_store_mark(mf_store *store, size_t *place, size_t value) {
    MF_TRY(mf_reserve(&store->marks, &store->mark_capacity, store->mark_count + 1,
                      sizeof *store->marks));
    store->marks[store->mark_count++] = (mf_mark){place, value};
    return MFSS_OK;
}

mfss_status mf_store_commit(mf_store *store, mfss_status status) {
    MF_TRY(check_owner(store));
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
