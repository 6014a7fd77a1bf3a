/* From format 1 to format 2, record by record, with no need of the problem. Format 1 had one model,
   and kept most counts in one record. docs/formats.md has both layouts. */
#include "store/database.h"

/* The whole numbers of format 1's "stage" record, in order. Its signature follows them. */
enum {
    VALUES,
    HAS_STRATA,
    RUNS,
    WAVES,
    HAS_TALLIES,
    HAS_HISTORY,
    SPANNING_DRAWS,
    FIRST_RUNS,
    VALIDATED_RUNS,
    FITTED_RUNS,
    TRAINING_ENDED,
    FELL_SHORT,
    FIT_FAILED,
    RATIO_WAS_CAPPED,
    LOW_FIDELITY_RUNS,
    STAGE_COUNTS
};
enum { ROUND_BYTES = 32, FIRST_CALIBRATION_FORM = 1 };

static mfss_status append(mf_reader *reader, void *writer) {
    mf_put(writer, reader->data, reader->left, 1);
    return mf_writer_status(writer);
}

static mfss_status put_counts(mf_store *store, const char *kind, const uint64_t *counts,
                              size_t count) {
    mf_writer writer = {0};
    mf_put(&writer, counts, count, sizeof *counts);
    return mf_store_put(store, kind, 0, &writer);
}

/* Stores a record anew, under `kind`, with a whole number before it unless that is NULL. */
static mfss_status rewrite(mf_store *store, const char *old_kind, const char *kind, size_t number,
                           const uint64_t *first) {
    mf_writer writer = {0};
    mf_put(&writer, first, first != NULL, sizeof *first);
    mfss_status status = mf_store_get(store, old_kind, number, append, &writer);
    if (status != MFSS_OK) {
        mf_writer_free(&writer);
        return status;
    }
    return mf_store_put(store, kind, number, &writer);
}

typedef struct split {
    uint64_t counts[STAGE_COUNTS];
    mf_writer signature, planner, fits;
} split;

static mfss_status split_stage(mf_reader *reader, void *context) {
    split *parts = context;
    mf_get(reader, parts->counts, STAGE_COUNTS, sizeof(uint64_t));
    const int kept[] = {SPANNING_DRAWS, FIRST_RUNS,       TRAINING_ENDED,
                        FELL_SHORT,     RATIO_WAS_CAPPED, LOW_FIDELITY_RUNS};
    for (size_t n = 0; n < sizeof kept / sizeof *kept; n++) {
        mf_put_u64(&parts->planner, parts->counts[kept[n]]);
    }
    return reader->status ? reader->status : append(reader, &parts->signature);
}

/* The rounds of training go to the planner, and the surrogates that follow them to the model. */
static mfss_status split_fits(mf_reader *reader, void *context) {
    split *parts = context;
    size_t rounds = mf_get_u64(reader);
    if (!mf_expect_items(reader, rounds, ROUND_BYTES)) {
        return reader->status;
    }
    mf_put_u64(&parts->planner, rounds);
    mf_put(&parts->planner, reader->data, rounds, ROUND_BYTES);
    mf_put(&parts->fits, reader->data + rounds * ROUND_BYTES, reader->left - rounds * ROUND_BYTES,
           1);
    return MFSS_OK;
}

static mfss_status migrate_counts(mf_store *store, split *parts) {
    const uint64_t *old = parts->counts;
    MF_TRY(mf_store_get(store, "stage", 0, split_stage, parts));
    if (old[VALIDATED_RUNS]) {
        MF_TRY(mf_store_get(store, "fits", 0, split_fits, parts));
        MF_TRY(mf_store_put(store, "oscillators fits", 0, &parts->fits));
    } else {
        mf_put_u64(&parts->planner, 0);
    }
    MF_TRY(mf_store_put(store, "signature", 0, &parts->signature));
    MF_TRY(mf_store_put(store, "planner", 0, &parts->planner));
    MF_TRY(put_counts(store, "phase one", &old[VALUES], 2));
    MF_TRY(put_counts(store, "runs", &old[RUNS], 1));
    MF_TRY(put_counts(store, "designs", &old[WAVES], 2));
    MF_TRY(put_counts(store, "model",
                      (uint64_t[]){old[VALIDATED_RUNS], old[FITTED_RUNS], old[FIT_FAILED], false},
                      4));
    if (!old[HAS_HISTORY]) {
        MF_TRY(put_counts(store, "history", NULL, 0));
    }
    for (size_t w = 0; w < old[WAVES]; w++) {
        MF_TRY(rewrite(store, "wave", "wave", w, &(uint64_t){FIRST_CALIBRATION_FORM}));
    }
    return MFSS_OK;
}

/* The surrogate's records are now named for its one form, and each run says that it lacks no
   step. */
static mfss_status migrate_surrogate(mf_store *store) {
    sqlite3_stmt *select;
    MF_TRY(mf_database_prepare(store,
                               "SELECT DISTINCT kind = 'response', number FROM records WHERE kind "
                               "IN ('response', 'surrogate') ORDER BY 1, 2",
                               &select));
    int code = SQLITE_DONE;
    mfss_status status = MFSS_OK;
    while (status == MFSS_OK && (code = sqlite3_step(select)) == SQLITE_ROW) {
        size_t number = (size_t)sqlite3_column_int64(select, 1);
        status = sqlite3_column_int(select, 0)
                     ? rewrite(store, "response", "oscillators run", number, &(uint64_t){0})
                     : rewrite(store, "surrogate", "oscillators", number, NULL);
    }
    status = status == MFSS_OK ? mf_database_status(store, code) : status;
    sqlite3_finalize(select);
    return status;
}

mfss_status mf_migrate_version_1(mf_store *store) {
    split parts = {0};
    mfss_status status = migrate_counts(store, &parts);
    mf_writer_free(&parts.signature);
    mf_writer_free(&parts.planner);
    mf_writer_free(&parts.fits);
    MF_TRY(status);
    MF_TRY(migrate_surrogate(store));
    return mf_database_execute(
        store, "DELETE FROM records WHERE kind IN ('stage', 'fits', 'response', 'surrogate');"
               "INSERT INTO identity VALUES ('effort', '1'), ('added models', ''),"
               " ('families', 'oscillators'), ('kriging', 'no'), ('left to the study', '');"
               "ALTER TABLE runs ADD COLUMN details BLOB");
}
