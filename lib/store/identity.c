/* Making the tables, and the settings that say which study a file holds. */
#include "core/text.h"
#include "store/database.h"

static const char SCHEMA[] =
    "CREATE TABLE identity (name TEXT PRIMARY KEY, value TEXT NOT NULL);"
    "CREATE TABLE records (kind TEXT, number INTEGER, part INTEGER, total INTEGER NOT NULL,"
    " checksum INTEGER NOT NULL, data BLOB, PRIMARY KEY (kind, number, part));"
    "CREATE TABLE runs (number INTEGER PRIMARY KEY, sample INTEGER NOT NULL,"
    " stratum INTEGER NOT NULL, attempts INTEGER NOT NULL, state INTEGER NOT NULL,"
    " training INTEGER NOT NULL, seconds REAL NOT NULL, severities BLOB NOT NULL,"
    " predicted BLOB NOT NULL, checksum INTEGER NOT NULL, details BLOB);";

mfss_status mf_store_create(mf_store *store, const mf_notes *identity) {
    char header[96];
    mf_format(header, sizeof header, "PRAGMA application_id = %d; PRAGMA user_version = %d",
              MF_APPLICATION_ID, MF_STUDY_FORMAT);
    MF_TRY(mf_database_begin(store));
    MF_TRY(mf_database_execute(store, header));
    MF_TRY(mf_database_execute(store, SCHEMA));
    for (size_t i = 0; i < identity->count; i++) {
        sqlite3_stmt *insert;
        MF_TRY(mf_database_prepare(store, "INSERT INTO identity VALUES (?, ?)", &insert));
        sqlite3_bind_text(insert, 1, identity->items[i].name, -1, SQLITE_STATIC);
        sqlite3_bind_text(insert, 2, identity->items[i].text, -1, SQLITE_STATIC);
        MF_TRY(mf_database_finish(store, insert));
    }
    return mf_store_mark(store, &store->version, MF_STUDY_FORMAT);
}

mfss_status mf_store_get_settings(mf_store *store, mf_notes *notes) {
    sqlite3_stmt *select;
    MF_TRY(mf_database_prepare(store, "SELECT name, value FROM identity ORDER BY rowid", &select));
    int code;
    while ((code = sqlite3_step(select)) == SQLITE_ROW) {
        const char *name = (const char *)sqlite3_column_text(select, 0),
                   *text = (const char *)sqlite3_column_text(select, 1);
        mf_note_add(notes, name ? name : "", "%s", text ? text : "");
    }
    mfss_status status = notes->failed ? MFSS_ERROR_MEMORY : mf_database_status(store, code);
    sqlite3_finalize(select);
    return status;
}

mfss_status mf_store_put_setting(mf_store *store, const char *name, const char *text) {
    sqlite3_stmt *update;
    MF_TRY(mf_database_begin(store));
    MF_TRY(mf_database_prepare(store, "UPDATE identity SET value = ? WHERE name = ?", &update));
    sqlite3_bind_text(update, 1, text, -1, SQLITE_STATIC);
    sqlite3_bind_text(update, 2, name, -1, SQLITE_STATIC);
    return mf_database_finish(store, update);
}
