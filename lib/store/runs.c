/* The table of runs. Each row carries a checksum, as SQLite has none. */
#include "store/database.h"

enum { WHOLE_COLUMNS = 6, SECONDS = 6, SEVERITIES, PREDICTED, CHECKSUM, DETAILS };

static void list_whole_numbers(const mf_run_row *row, uint64_t whole[WHOLE_COLUMNS]) {
    whole[0] = row->number, whole[1] = row->sample, whole[2] = row->stratum;
    whole[3] = row->attempts, whole[4] = row->state, whole[5] = row->training;
}

static int64_t checksum_of(const mf_run_row *row) {
    uint64_t whole[WHOLE_COLUMNS];
    list_whole_numbers(row, whole);
    uint64_t sum = mf_checksum(0, whole, sizeof whole);
    sum = mf_checksum(sum, &row->seconds, sizeof row->seconds);
    sum = mf_checksum(sum, row->severities.data, row->severities.left);
    sum = mf_checksum(sum, row->predicted.data, row->predicted.left);
    return (int64_t)(row->details.left ? mf_checksum(sum, row->details.data, row->details.left)
                                       : sum);
}

static void bind_bytes(sqlite3_stmt *insert, int column, mf_reader bytes) {
    sqlite3_bind_blob64(insert, column + 1, bytes.data, bytes.left, SQLITE_STATIC);
}

mfss_status mf_store_put_run(mf_store *store, const mf_run_row *row) {
    sqlite3_stmt *insert;
    MF_TRY(mf_database_begin(store));
    MF_TRY(mf_database_prepare(store, "REPLACE INTO runs VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                               &insert));
    uint64_t whole[WHOLE_COLUMNS];
    list_whole_numbers(row, whole);
    for (int column = 0; column < WHOLE_COLUMNS; column++) {
        sqlite3_bind_int64(insert, column + 1, (int64_t)whole[column]);
    }
    sqlite3_bind_double(insert, SECONDS + 1, row->seconds);
    bind_bytes(insert, SEVERITIES, row->severities);
    bind_bytes(insert, PREDICTED, row->predicted);
    bind_bytes(insert, DETAILS, row->details);
    sqlite3_bind_int64(insert, CHECKSUM + 1, checksum_of(row));
    return mf_database_finish(store, insert);
}

static mf_reader bytes_at(sqlite3_stmt *select, int column) {
    const unsigned char *data = sqlite3_column_blob(select, column);
    return (mf_reader){data, data ? (size_t)sqlite3_column_bytes(select, column) : 0, MFSS_OK};
}

static mfss_status get_row(mf_store *store, sqlite3_stmt *select, size_t number, mf_run_row *row) {
    MF_TRY(mf_database_row(store, select, "a run is missing"));
    size_t *const whole[WHOLE_COLUMNS] = {&row->number,   &row->sample, &row->stratum,
                                          &row->attempts, &row->state,  &row->training};
    for (int column = 0; column < WHOLE_COLUMNS; column++) {
        *whole[column] = (size_t)sqlite3_column_int64(select, column);
    }
    row->seconds = sqlite3_column_double(select, SECONDS);
    row->severities = bytes_at(select, SEVERITIES);
    row->predicted = bytes_at(select, PREDICTED);
    row->details = bytes_at(select, DETAILS);
    return row->number == number && sqlite3_column_int64(select, CHECKSUM) == checksum_of(row)
               ? MFSS_OK
               : mf_store_damage(store, "a run fails its checksum");
}

mfss_status mf_store_get_runs(mf_store *store, size_t count,
                              mfss_status (*take)(mf_run_row *row, void *context), void *context) {
    sqlite3_stmt *select;
    MF_TRY(mf_database_prepare(store,
                               "SELECT number, sample, stratum, attempts, state, training, seconds,"
                               " severities, predicted, checksum, details FROM runs"
                               " ORDER BY number",
                               &select));
    mfss_status status = MFSS_OK;
    for (size_t number = 0; status == MFSS_OK && number < count; number++) {
        mf_run_row row;
        status = get_row(store, select, number, &row);
        if (status == MFSS_OK && (status = take(&row, context)) == MFSS_ERROR_FORMAT) {
            mf_set_error("the study file %s, in run %zu: %s", store->path, number,
                         mfss_last_error());
        }
    }
    sqlite3_finalize(select);
    return status;
}
