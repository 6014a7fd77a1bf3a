/* The table of records. Each carries a checksum, as SQLite has none. */
#include <string.h>

#include "store/database.h"

/* Below SQLite's limit on one value, whatever the build. */
static const size_t PART_BYTES = (size_t)64 << 20;

static mfss_status prepare_for_record(mf_store *store, const char *sql, const char *kind,
                                      size_t number, sqlite3_stmt **statement) {
    MF_TRY(mf_database_prepare(store, sql, statement));
    sqlite3_bind_text(*statement, 1, kind, -1, SQLITE_STATIC);
    sqlite3_bind_int64(*statement, 2, (int64_t)number);
    return MFSS_OK;
}

static int64_t record_checksum(const char *kind, size_t number, const mf_writer *contents) {
    return (int64_t)mf_checksum(mf_checksum(number, kind, strlen(kind)), contents->data,
                                contents->size);
}

/* With this checksum, unless that is NULL. */
static mfss_status holds_already(mf_store *store, const char *kind, size_t number,
                                 const int64_t *checksum, bool *holds) {
    sqlite3_stmt *select;
    MF_TRY(prepare_for_record(store, "SELECT checksum FROM records WHERE kind = ? AND number = ?",
                              kind, number, &select));
    int code = sqlite3_step(select);
    *holds = code == SQLITE_ROW && (!checksum || sqlite3_column_int64(select, 0) == *checksum);
    mfss_status status = mf_database_status(store, code);
    sqlite3_finalize(select);
    return status;
}

static mfss_status put_parts(mf_store *store, const char *kind, size_t number,
                             const mf_writer *writer) {
    MF_TRY(mf_writer_status(writer));
    int64_t checksum = record_checksum(kind, number, writer);
    bool holds;
    MF_TRY(mf_database_begin(store));
    MF_TRY(holds_already(store, kind, number, &checksum, &holds));
    if (holds) {
        return MFSS_OK;
    }
    sqlite3_stmt *statement;
    MF_TRY(prepare_for_record(store, "DELETE FROM records WHERE kind = ? AND number = ?", kind,
                              number, &statement));
    MF_TRY(mf_database_finish(store, statement));
    for (size_t at = 0; at == 0 || at < writer->size; at += PART_BYTES) {
        MF_TRY(prepare_for_record(store, "INSERT INTO records VALUES (?, ?, ?, ?, ?, ?)", kind,
                                  number, &statement));
        sqlite3_bind_int64(statement, 3, (int64_t)(at / PART_BYTES));
        sqlite3_bind_int64(statement, 4, (int64_t)writer->size);
        sqlite3_bind_int64(statement, 5, checksum);
        sqlite3_bind_blob64(statement, 6, at ? writer->data + at : writer->data,
                            mf_min(PART_BYTES, writer->size - at), SQLITE_STATIC);
        MF_TRY(mf_database_finish(store, statement));
    }
    return MFSS_OK;
}

mfss_status mf_store_put(mf_store *store, const char *kind, size_t number, mf_writer *writer) {
    mfss_status status = put_parts(store, kind, number, writer);
    mf_writer_free(writer);
    return status;
}

static mfss_status get_parts(mf_store *store, sqlite3_stmt *select, const char *kind, size_t number,
                             mf_writer *contents) {
    do {
        MF_TRY(mf_database_row(store, select, "a record is missing"));
        const void *data = sqlite3_column_blob(select, 2);
        mf_put(contents, data, data ? (size_t)sqlite3_column_bytes(select, 2) : 0, 1);
        MF_TRY(mf_writer_status(contents));
    } while ((int64_t)contents->size < sqlite3_column_int64(select, 0));
    return sqlite3_column_int64(select, 1) == record_checksum(kind, number, contents)
               ? MFSS_OK
               : mf_store_damage(store, "a record fails its checksum");
}

mfss_status mf_store_get(mf_store *store, const char *kind, size_t number, mf_record_reader decode,
                         void *context) {
    sqlite3_stmt *select;
    MF_TRY(prepare_for_record(
        store,
        "SELECT total, checksum, data FROM records WHERE kind = ? AND number = ? ORDER BY part",
        kind, number, &select));
    mf_writer contents = {0};
    mfss_status status = get_parts(store, select, kind, number, &contents);
    sqlite3_finalize(select);
    if (status == MFSS_OK) {
        mf_reader reader = {contents.data, contents.size, MFSS_OK};
        if ((status = decode(&reader, context)) == MFSS_ERROR_FORMAT) {
            mf_set_error("the study file %s, in its %s: %s", store->path, kind, mfss_last_error());
        }
    }
    mf_writer_free(&contents);
    return status;
}

mfss_status mf_store_get_if_any(mf_store *store, const char *kind, size_t number,
                                mf_record_reader decode, void *context) {
    bool holds;
    MF_TRY(holds_already(store, kind, number, NULL, &holds));
    return holds ? mf_store_get(store, kind, number, decode, context) : MFSS_OK;
}

mfss_status mf_store_remove(mf_store *store, const char *pattern) {
    sqlite3_stmt *statement;
    MF_TRY(mf_database_begin(store));
    MF_TRY(mf_database_prepare(store, "DELETE FROM records WHERE kind GLOB ?", &statement));
    sqlite3_bind_text(statement, 1, pattern, -1, SQLITE_STATIC);
    return mf_database_finish(store, statement);
}
