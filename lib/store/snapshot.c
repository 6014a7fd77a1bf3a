/* Reading a study file that its study may be writing. The reader copies what it needs into memory
   and works on the copy. A transaction that a commit cuts short is made again, so each is kept
   short: the bulk is copied piece by piece, and a last one takes what has changed since. */
#include <unistd.h>

#include "core/parallel.h"
#include "store/database.h"

static const double SECONDS_OF_TRYING = 60;

static const char MAKE_RECORDS[] =
    "CREATE TABLE main.records AS SELECT * FROM file.records WHERE 0;"
    "CREATE UNIQUE INDEX main.by_kind ON records (kind, number, part)";
static const char MAKE_RUNS[] = "CREATE TABLE main.runs AS SELECT * FROM file.runs WHERE 0;"
                                "CREATE UNIQUE INDEX main.by_number ON runs (number)";
static const char COPY_IDENTITY[] =
    "CREATE TABLE main.identity AS SELECT name, value FROM file.identity ORDER BY rowid";

/* These copy the rows numbered ?1 to ?2. The first two leave out those that have not changed. */
static const char COPY_RUNS[] =
    "REPLACE INTO main.runs SELECT * FROM file.runs AS stored WHERE number BETWEEN ?1 AND ?2"
    " AND checksum IS NOT (SELECT checksum FROM main.runs WHERE number = stored.number)";
static const char COPY_STATE[] =
    "REPLACE INTO main.records SELECT * FROM file.records AS stored WHERE number BETWEEN ?1 AND ?2"
    " AND kind IN ('outline', 'status', 'phase one', 'values', 'strata', 'runs', 'designs', 'wave',"
    " 'tallies', 'model', 'history', 'planner', 'kept responses', 'stage', 'fits',"
    " 'redraws', 'activity', 'out', 'brief')"
    " AND checksum IS NOT (SELECT checksum FROM main.records WHERE kind = stored.kind"
    " AND number = stored.number AND part = stored.part)";
static const char COPY_KIND[] = "INSERT INTO main.records SELECT * FROM file.records"
                                " WHERE number BETWEEN ?1 AND ?2 AND kind = ?3";

enum { RUNS_A_PIECE = 64 };

typedef struct piece {
    const char *sql, *kind;
    int64_t first, last;
} piece;

static mfss_status copy_piece(mf_store *store, const piece *wanted) {
    sqlite3_stmt *insert;
    MF_TRY(mf_database_prepare(store, wanted->sql, &insert));
    sqlite3_bind_int64(insert, 1, wanted->first);
    sqlite3_bind_int64(insert, 2, wanted->last);
    if (wanted->kind) {
        sqlite3_bind_text(insert, 3, wanted->kind, -1, SQLITE_STATIC);
    }
    return mf_database_finish(store, insert);
}

typedef mfss_status (*step)(mf_store *store, const piece *wanted);

/* Takes a step as one transaction, with no commit of the study in it. */
static mfss_status between_commits(mf_store *store, step take, const piece *wanted) {
    for (double began = mf_seconds(); mf_seconds() - began < SECONDS_OF_TRYING; usleep(100)) {
        store->vfs.failure = MFSS_OK;
        mfss_status status = take(store, wanted);
        if (store->database) {
            status = mf_store_commit(store, status);
        }
        if (status == MFSS_OK || store->vfs.failure != MFSS_ERROR_BUSY) {
            return status;
        }
    }
    return mf_fail(MFSS_ERROR_BUSY,
                   "the study file %s changes too fast to be read from here, where its locks do "
                   "not work; read it on the node that runs its study",
                   store->path);
}

static mfss_status attach(mf_store *store, const piece *unused) {
    (void)unused;
    bool is_new;
    sqlite3_close(store->database);
    MF_TRY(mf_database_connect(store, ":memory:", store->absolute));
    MF_TRY(mf_database_begin(store));
    MF_TRY(mf_database_check_header(store, "file", &is_new));
    if (is_new) {
        return mf_fail(MFSS_ERROR_FORMAT, "%s holds no study yet", store->path);
    }
    MF_TRY(mf_database_execute(store, MAKE_RECORDS));
    return mf_database_execute(store, MAKE_RUNS);
}

static mfss_status open_to_read(mf_store *store) {
    MF_TRY(mf_store_find(store));
    MF_TRY(mf_vfs_check_no_log(&store->vfs));
    mf_vfs_start_reader(&store->vfs);
    return between_commits(store, attach, NULL);
}

static mfss_status copy_in_pieces(mf_store *store, const char *sql, int64_t length) {
    piece next = {.sql = sql, .last = length - 1};
    do {
        MF_TRY(between_commits(store, copy_piece, &next));
        next.first += length;
        next.last += length;
    } while (sqlite3_changes(store->database) >= length);
    return MFSS_OK;
}

static mfss_status copy_the_rest(mf_store *store, const piece *unused) {
    (void)unused;
    MF_TRY(mf_database_begin(store));
    MF_TRY(mf_database_execute(store, COPY_IDENTITY));
    MF_TRY(copy_piece(store, &(piece){.sql = COPY_STATE, .last = INT64_MAX}));
    return copy_piece(store, &(piece){.sql = COPY_RUNS, .last = INT64_MAX});
}

static mfss_status take_snapshot(mf_store *store) {
    MF_TRY(open_to_read(store));
    MF_TRY(copy_in_pieces(store, COPY_STATE, 1));
    MF_TRY(copy_in_pieces(store, COPY_RUNS, RUNS_A_PIECE));
    MF_TRY(between_commits(store, copy_the_rest, NULL));
    MF_TRY(mf_database_execute(store, "DETACH file"));
    return mf_store_commit(store, mf_store_migrate(store));
}

mfss_status mf_store_snapshot(const char *path, mf_store **store) {
    return mf_store_make(path, take_snapshot, store);
}

mfss_status mf_store_snapshot_record(const char *path, const char *kind, size_t number,
                                     mf_store **store) {
    MF_TRY(mf_store_make(path, open_to_read, store));
    piece record = {COPY_KIND, kind, (int64_t)number, (int64_t)number};
    mfss_status status = between_commits(*store, copy_piece, &record);
    if (status != MFSS_OK) {
        mf_store_close(*store);
    }
    return status;
}
