/* The three tables. Every row of `records` and `runs` carries a checksum, as SQLite has none. */
#include <string.h>

#include "core/text.h"
#include "store/database.h"

/* Below SQLite's limit on one value, whatever the build. */
static const size_t PART_BYTES = (size_t)64 << 20;

static const char SCHEMA[] =
    "CREATE TABLE identity (name TEXT PRIMARY KEY, value TEXT NOT NULL);"
    "CREATE TABLE records (kind TEXT, number INTEGER, part INTEGER, total INTEGER NOT NULL,"
    " checksum INTEGER NOT NULL, data BLOB, PRIMARY KEY (kind, number, part));"
    "CREATE TABLE runs (number INTEGER PRIMARY KEY, sample INTEGER NOT NULL,"
    " stratum INTEGER NOT NULL, attempts INTEGER NOT NULL, state INTEGER NOT NULL,"
    " training INTEGER NOT NULL, seconds REAL NOT NULL, severities BLOB NOT NULL,"
    " predicted BLOB NOT NULL, checksum INTEGER NOT NULL);";

/* Steps a statement that gives no rows, and finalises it. */
static mfss_status finish(const mf_store *store, sqlite3_stmt *statement) {
    mfss_status status = mf_database_status(store, sqlite3_step(statement));
    sqlite3_finalize(statement);
    return status;
}

mfss_status mf_store_create(mf_store *store, const mf_notes *identity) {
    char header[96];
    mf_format(header, sizeof header, "PRAGMA application_id = %d; PRAGMA user_version = %d",
              MF_APPLICATION_ID, MF_STUDY_FORMAT);
    MF_TRY(mf_database_execute(store, header));
    MF_TRY(mf_database_execute(store, SCHEMA));
    for (size_t i = 0; i < identity->count; i++) {
        sqlite3_stmt *insert;
        MF_TRY(mf_database_prepare(store, "INSERT INTO identity VALUES (?, ?)", &insert));
        sqlite3_bind_text(insert, 1, identity->items[i].name, -1, SQLITE_STATIC);
        sqlite3_bind_text(insert, 2, identity->items[i].text, -1, SQLITE_STATIC);
        MF_TRY(finish(store, insert));
    }
    return MFSS_OK;
}

mfss_status mf_store_check_identity(mf_store *store, const mf_notes *identity) {
    for (const mf_note *own = identity->items; own < identity->items + identity->count; own++) {
        sqlite3_stmt *select;
        MF_TRY(mf_database_prepare(store, "SELECT value FROM identity WHERE name = ?", &select));
        sqlite3_bind_text(select, 1, own->name, -1, SQLITE_STATIC);
        mfss_status status = mf_database_row(store, select, "a setting is missing");
        const char *stored =
            status == MFSS_OK ? (const char *)sqlite3_column_text(select, 0) : NULL;
        if (status == MFSS_OK && (!stored || strcmp(stored, own->text) != 0)) {
            status = mf_fail(MFSS_ERROR_MISMATCH,
                             "the study file %s is from a different problem or study: its %s is "
                             "\"%s\", not \"%s\"",
                             store->path, own->name, stored ? stored : "", own->text);
        }
        sqlite3_finalize(select);
        MF_TRY(status);
    }
    return MFSS_OK;
}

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

static mfss_status put_parts(mf_store *store, const char *kind, size_t number,
                             const mf_writer *writer) {
    MF_TRY(mf_writer_status(writer));
    sqlite3_stmt *statement;
    MF_TRY(prepare_for_record(store, "DELETE FROM records WHERE kind = ? AND number = ?", kind,
                              number, &statement));
    MF_TRY(finish(store, statement));
    int64_t checksum = record_checksum(kind, number, writer);
    for (size_t at = 0; at == 0 || at < writer->size; at += PART_BYTES) {
        MF_TRY(prepare_for_record(store, "INSERT INTO records VALUES (?, ?, ?, ?, ?, ?)", kind,
                                  number, &statement));
        sqlite3_bind_int64(statement, 3, (int64_t)(at / PART_BYTES));
        sqlite3_bind_int64(statement, 4, (int64_t)writer->size);
        sqlite3_bind_int64(statement, 5, checksum);
        sqlite3_bind_blob64(statement, 6, at ? writer->data + at : writer->data,
                            mf_min(PART_BYTES, writer->size - at), SQLITE_STATIC);
        MF_TRY(finish(store, statement));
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
               : mf_database_damage(store, "a record fails its checksum");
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

enum { WHOLE_COLUMNS = 6, SECONDS = 6, SEVERITIES, PREDICTED, CHECKSUM };

static int64_t run_checksum(const int64_t whole[WHOLE_COLUMNS], const mf_evidence *evidence,
                            size_t run) {
    size_t row = evidence->limits * sizeof(double);
    uint64_t sum = mf_checksum(0, whole, WHOLE_COLUMNS * sizeof *whole);
    sum = mf_checksum(sum, &evidence->runs[run].seconds, sizeof(double));
    sum = mf_checksum(sum, evidence->severity + run * evidence->limits, row);
    return (int64_t)mf_checksum(sum, evidence->predicted + run * evidence->limits, row);
}

mfss_status mf_store_put_run(mf_store *store, const mf_evidence *evidence, size_t run) {
    const mf_run *own = &evidence->runs[run];
    int64_t whole[WHOLE_COLUMNS] = {(int64_t)run,  own->sample, own->stratum,
                                    own->attempts, own->state,  own->training};
    size_t first = run * evidence->limits, row = evidence->limits * sizeof(double);
    sqlite3_stmt *insert;
    MF_TRY(mf_database_prepare(store, "REPLACE INTO runs VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                               &insert));
    for (int column = 0; column < WHOLE_COLUMNS; column++) {
        sqlite3_bind_int64(insert, column + 1, whole[column]);
    }
    sqlite3_bind_double(insert, SECONDS + 1, own->seconds);
    sqlite3_bind_blob64(insert, SEVERITIES + 1, evidence->severity + first, row, SQLITE_STATIC);
    sqlite3_bind_blob64(insert, PREDICTED + 1, evidence->predicted + first, row, SQLITE_STATIC);
    sqlite3_bind_int64(insert, CHECKSUM + 1, run_checksum(whole, evidence, run));
    return finish(store, insert);
}

static bool get_doubles(sqlite3_stmt *select, int column, double *values, size_t count) {
    const void *data = sqlite3_column_blob(select, column);
    if (!data || (size_t)sqlite3_column_bytes(select, column) != count * sizeof *values) {
        return false;
    }
    memcpy(values, data, count * sizeof *values);
    return true;
}

static mfss_status get_run(mf_store *store, sqlite3_stmt *select, mf_evidence *evidence) {
    size_t run = evidence->run_count, limits = evidence->limits;
    MF_TRY(mf_database_row(store, select, "a run is missing"));
    MF_TRY(mf_evidence_reserve_runs(evidence, run + 1));
    int64_t whole[WHOLE_COLUMNS];
    for (int column = 0; column < WHOLE_COLUMNS; column++) {
        whole[column] = sqlite3_column_int64(select, column);
    }
    mf_run *own = &evidence->runs[run];
    *own = (mf_run){.sample = (uint32_t)whole[1],
                    .stratum = (uint32_t)whole[2],
                    .attempts = (uint32_t)whole[3],
                    .state = (uint8_t)whole[4],
                    .training = whole[5] != 0,
                    .variable = NAN,
                    .seconds = sqlite3_column_double(select, SECONDS)};
    double *severity = evidence->severity + run * limits;
    if (!get_doubles(select, SEVERITIES, severity, limits) ||
        !get_doubles(select, PREDICTED, evidence->predicted + run * limits, limits) ||
        sqlite3_column_int64(select, CHECKSUM) != run_checksum(whole, evidence, run) ||
        whole[0] != (int64_t)run || own->stratum >= evidence->population.count ||
        own->state > MF_RUN_FAILED ||
        (own->state == MF_RUN_SOLVED && mf_first_non_finite(severity, limits) < limits)) {
        return mf_database_damage(store, "a run fails its checksum");
    }
    evidence->run_count++;
    return MFSS_OK;
}

mfss_status mf_store_get_runs(mf_store *store, size_t count, mf_evidence *evidence) {
    sqlite3_stmt *select;
    MF_TRY(mf_database_prepare(store,
                               "SELECT number, sample, stratum, attempts, state, training, seconds,"
                               " severities, predicted, checksum FROM runs ORDER BY number",
                               &select));
    mfss_status status = MFSS_OK;
    while (status == MFSS_OK && evidence->run_count < count) {
        status = get_run(store, select, evidence);
    }
    sqlite3_finalize(select);
    return status;
}
