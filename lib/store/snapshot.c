/* Reading a study file that its study may be writing. A reader's lock delays a commit, so the
   reader copies what it needs into memory, in short transactions, and works on the copy. */
#include <fcntl.h>
#include <stdlib.h>
#include <sys/sendfile.h>
#include <unistd.h>

#include "core/text.h"
#include "store/database.h"

/* All that a result needs but the waves, which are large, and change only with the limits. */
static const char COPY_STATE[] =
    "CREATE TABLE main.identity AS SELECT name, value FROM file.identity ORDER BY rowid;"
    "CREATE TABLE main.runs AS SELECT * FROM file.runs;"
    "CREATE TABLE main.records AS SELECT * FROM file.records WHERE kind IN ('outline', 'status',"
    " 'phase one', 'values', 'strata', 'runs', 'designs', 'tallies', 'model', 'history', 'planner',"
    " 'kept responses', 'stage', 'fits');";

static mfss_status attach(mf_store *store, const char *path) {
    sqlite3_stmt *statement;
    MF_TRY(mf_database_connect(store, ":memory:", SQLITE_OPEN_READWRITE));
    MF_TRY(mf_database_prepare(store, "ATTACH ? AS file", &statement));
    sqlite3_bind_text(statement, 1, path, -1, SQLITE_STATIC);
    return mf_database_finish(store, statement);
}

static mfss_status copy_waves(mf_store *store) {
    for (int64_t wave = 0;; wave++) {
        sqlite3_stmt *insert;
        MF_TRY(mf_database_prepare(store,
                                   "INSERT INTO main.records SELECT * FROM file.records WHERE kind "
                                   "= 'wave' AND number = ?",
                                   &insert));
        sqlite3_bind_int64(insert, 1, wave);
        MF_TRY(mf_database_finish(store, insert));
        if (sqlite3_changes(store->database) == 0) {
            return MFSS_OK;
        }
    }
}

static mfss_status copy_study(mf_store *store, const char *path) {
    bool is_new;
    MF_TRY(attach(store, path));
    MF_TRY(mf_database_begin(store));
    MF_TRY(mf_database_check_header(store, "file", &is_new));
    if (is_new) {
        return mf_fail(MFSS_ERROR_FORMAT, "%s holds no study yet", store->path);
    }
    MF_TRY(mf_store_commit(store, mf_database_execute(store, COPY_STATE)));
    MF_TRY(copy_waves(store));
    MF_TRY(mf_database_execute(store, "DETACH file"));
    return mf_store_commit(store, mf_store_migrate(store));
}

static bool copy_file(const char *from, const char *to) {
    int source = open(from, O_RDONLY | O_CLOEXEC);
    int target = source < 0 ? -1 : open(to, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    ssize_t sent = target < 0 ? -1 : 1;
    while (sent > 0) {
        sent = sendfile(target, source, NULL, (size_t)1 << 30);
    }
    if (source >= 0) {
        close(source);
    }
    return target >= 0 && close(target) == 0 && sent == 0;
}

/* A study that was killed in a commit left a journal, which SQLite must play back before it reads.
   Where it may not write, that is done on a copy. `status` is what the first try gave. */
static mfss_status copy_recovered_study(mf_store *store, mfss_status status) {
    static const char *const endings[] = {"", "-journal", "-wal", "-shm"};
    enum { FILES = sizeof endings / sizeof *endings };
    const char *scratch = getenv("TMPDIR");
    char folder[MF_LONGEST_PATH], from[2 * MF_LONGEST_PATH], copies[FILES][2 * MF_LONGEST_PATH];
    mf_format(folder, sizeof folder, "%s/mfss-XXXXXX", scratch ? scratch : "/tmp");
    if (!mkdtemp(folder)) {
        return status;
    }
    bool is_copied = true;
    for (size_t n = 0; n < FILES; n++) {
        mf_format(from, sizeof from, "%s%s", store->absolute, endings[n]);
        mf_format(copies[n], sizeof copies[n], "%s/study%s", folder, endings[n]);
        is_copied = is_copied && (n + 1 == FILES || (n > 0 && !mf_store_exists(from)) ||
                                  copy_file(from, copies[n]));
    }
    if (is_copied) {
        sqlite3_close(store->database);
        store->database = NULL;
        status = copy_study(store, copies[0]);
    }
    for (size_t n = 0; n < FILES; n++) {
        unlink(copies[n]);
    }
    rmdir(folder);
    return status;
}

static mfss_status take_snapshot(mf_store *store) {
    MF_TRY(mf_store_find(store));
    mfss_status status = copy_study(store, store->absolute);
    return status == MFSS_ERROR_IO ? copy_recovered_study(store, status) : status;
}

mfss_status mf_store_snapshot(const char *path, mf_store **store) {
    return mf_store_make(path, take_snapshot, store);
}

static mfss_status open_to_read(mf_store *store) {
    MF_TRY(mf_store_find(store));
    return mf_database_connect(store, store->absolute, SQLITE_OPEN_READWRITE);
}

mfss_status mf_store_open_to_read(const char *path, mf_store **store) {
    return mf_store_make(path, open_to_read, store);
}
