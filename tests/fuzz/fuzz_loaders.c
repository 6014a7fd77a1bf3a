/* libFuzzer's harness for every loader; tests/fuzz/run builds and runs it, in a scratch folder.

   An input's first byte picks one of the sample files, and its second what to replace with the
   rest: the whole file, or one part of it. A part gets a right checksum, as random bytes would
   never reach a decoder. A first byte from FIRST_TEXT on makes the rest a user's text file. */
#include <sqlite3.h>

#include "fixtures/samples.h"
#include "fuzz/readers.h"
#include "store/contents.h"
#include "store/database.h"

/* A text takes microseconds and a study milliseconds, so these shares give each about equal
   time. */
enum { FIRST_TEXT = 128, TEXTS_A_STORED_FILE = 40, STUDIES_A_RESUMED_ONE = 16 };
enum { MUTATIONS_A_SOUND_TEXT = 20 };
static const char ONE_PARSER[] = "MFSS_FUZZ_PARSER";
enum { MOST_PARTS = 64, WHOLE = 0, RUNS = 1, FIRST_RECORD = 2, HEADER = 40 };

typedef struct part {
    char kind[40];
    size_t number;
    mf_writer bytes;
} part;

static struct {
    size_t count;
    part parts[MOST_PARTS];
} originals[SAMPLE_FILES];

static const char PATH[] = "input";
static const char RUNS_QUERY[] =
    "SELECT sample, stratum, attempts, state, training, severities, predicted, details FROM runs";

enum { BLOBS = 3, BLOB_ROOM = 320 };

typedef struct run_row {
    uint32_t whole[5], sizes[BLOBS];
    unsigned char blobs[BLOBS][BLOB_ROOM];
} run_row;

static bool is_study(size_t file) {
    return strstr(sample_files[file].name, ".study");
}

static void list_runs(mf_store *store, mf_writer *bytes) {
    sqlite3_stmt *select;
    must(mf_database_prepare(store, RUNS_QUERY, &select));
    while (sqlite3_step(select) == SQLITE_ROW) {
        run_row row = {0};
        for (int column = 0; column < 5; column++) {
            row.whole[column] = (uint32_t)sqlite3_column_int64(select, column);
        }
        for (int n = 0; n < BLOBS; n++) {
            const void *blob = sqlite3_column_blob(select, 5 + n);
            row.sizes[n] = (uint32_t)mf_min((size_t)sqlite3_column_bytes(select, 5 + n), BLOB_ROOM);
            memcpy(row.blobs[n], blob ? blob : "", row.sizes[n]);
        }
        mf_put(bytes, &row, 1, sizeof row);
    }
    sqlite3_finalize(select);
}

static size_t split_study(part *parts) {
    mf_store *store;
    sqlite3_stmt *select;
    size_t count = FIRST_RECORD;
    must(mf_store_open(PATH, &store, &(bool){false}));
    list_runs(store, &parts[RUNS].bytes);
    must(mf_database_prepare(store, "SELECT kind, number, data FROM records WHERE number < 2",
                             &select));
    for (; count < MOST_PARTS && sqlite3_step(select) == SQLITE_ROW; count++) {
        part *own = &parts[count];
        snprintf(own->kind, sizeof own->kind, "%s", sqlite3_column_text(select, 0));
        own->number = (size_t)sqlite3_column_int64(select, 1);
        const void *data = sqlite3_column_blob(select, 2);
        mf_put(&own->bytes, data, (size_t)sqlite3_column_bytes(select, 2), 1);
    }
    sqlite3_finalize(select);
    mf_store_close(store);
    return count;
}

static size_t split_object(part *parts) {
    const mf_writer *whole = &parts[WHOLE].bytes;
    memcpy(parts[1].kind, whole->data + 8, 8);
    mf_put(&parts[1].bytes, whole->data + HEADER, whole->size - HEADER, 1);
    return 2;
}

int LLVMFuzzerInitialize(int *count, char ***arguments) {
    (void)count, (void)arguments;
    for (size_t file = 0; file < SAMPLE_FILES; file++) {
        part *parts = originals[file].parts;
        remove(PATH);
        sample_files[file].write(PATH);
        parts[WHOLE].bytes = read_contents(PATH);
        originals[file].count = is_study(file) ? split_study(parts) : split_object(parts);
    }
    return 0;
}

static mf_reader blob_of(const run_row *row, int n) {
    return (mf_reader){row->blobs[n], mf_min(row->sizes[n], BLOB_ROOM), MFSS_OK};
}

static mfss_status replace_runs(mf_store *store, const mf_writer *bytes) {
    for (size_t r = 0; r < bytes->size / sizeof(run_row); r++) {
        run_row row;
        memcpy(&row, bytes->data + r * sizeof row, sizeof row);
        mf_run_row stored = {r,
                             row.whole[0],
                             row.whole[1],
                             row.whole[2],
                             row.whole[3],
                             row.whole[4],
                             .severities = blob_of(&row, 0),
                             .predicted = blob_of(&row, 1),
                             .details = blob_of(&row, 2)};
        MF_TRY(mf_store_put_run(store, &stored));
    }
    return MFSS_OK;
}

static void replace_in_study(const part *parts, size_t number, mf_writer *bytes) {
    mf_store *store;
    write_contents(PATH, parts[WHOLE].bytes.data, parts[WHOLE].bytes.size);
    must(mf_store_open(PATH, &store, &(bool){false}));

    must(mf_store_commit(store, number == RUNS ? replace_runs(store, bytes)
                                               : mf_store_put(store, parts[number].kind,
                                                              parts[number].number, bytes)));
    mf_store_close(store);
}

static void copy_bytes(const void *bytes, mf_writer *writer) {
    mf_put(writer, ((const mf_writer *)bytes)->data, ((const mf_writer *)bytes)->size, 1);
}

/* The planners and the reports rely on what was loaded, too. */
static void resume(size_t file) {
    if (file >= RISK_SAMPLE) {
        (file == RISK_SAMPLE ? finish_risk_study : extend_busy_study)(PATH);
        return;
    }
    toy plain = {0};
    mfss_estimator *estimator =
        toy_estimator(&plain, file ? MFSS_METHOD_MFSS : MFSS_METHOD_GUIDED, PATH);
    mfss_result *result;
    must(mfss_estimator_set_budget(estimator, TOY_BUDGET + 6));
    if (mfss_estimator_run(estimator, &result) == MFSS_OK) {
        mfss_result_write_json(result, "result.json");
    }
    mfss_result_destroy(result);
    mfss_estimator_destroy(estimator);
}

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t room);

static uint64_t awkward_word(uint64_t old, unsigned *seed) {
    const double reals[] = {-1, 0.5, 1, 1e300, -1e300, 1e-300, INFINITY, -INFINITY, NAN};
    const uint64_t wholes[] = {
        0,       1,          2,          old - 1,           old + 1,
        2 * old, UINT32_MAX, UINT64_MAX, rand_r(seed) % 64, old ^ 1ULL << 32};
    uint64_t word = wholes[rand_r(seed) % (sizeof wholes / sizeof *wholes)];
    if (rand_r(seed) % 3 == 0) {
        memcpy(&word, &reals[rand_r(seed) % (sizeof reals / sizeof *reals)], sizeof word);
    }
    return word;
}

/* Sound parts all reach the same code, so a corpus would keep only one of them. */
static size_t start_afresh(uint8_t *data, size_t room, unsigned *seed) {
    size_t file = rand_r(seed) % SAMPLE_FILES;
    size_t number = rand_r(seed) % originals[file].count;
    const mf_writer *bytes = &originals[file].parts[number].bytes;
    size_t size = mf_min(bytes->size, room - 2);
    data[0] = (uint8_t)file, data[1] = (uint8_t)number;
    memcpy(data + 2, size ? bytes->data : data, size);
    return size + 2;
}

static size_t mutate_text(uint8_t *data, size_t size, size_t room, unsigned *seed) {
    if (size < 2 || data[0] < FIRST_TEXT || rand_r(seed) % MUTATIONS_A_SOUND_TEXT == 0) {
        const char *text = text_sample(getenv(ONE_PARSER), seed);
        memcpy(data + 2, text, strlen(text) + 1);
        size = 2 + strlen(text);
    }
    data[0] = FIRST_TEXT, data[1] = (uint8_t)rand_r(seed);
    return 2 + LLVMFuzzerMutate(data + 2, size - 2, mf_min(room - 2, 900));
}

/* A part of another length is refused at once, so most mutations replace one field in place. The
   counts are near the ends. */
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed) {
    if (room > 1000 && (getenv(ONE_PARSER) || rand_r(&seed) % TEXTS_A_STORED_FILE)) {
        return mutate_text(data, size, room, &seed);
    }
    if (room >= 10 && (size < 10 || data[0] >= FIRST_TEXT || rand_r(&seed) % 3 == 0)) {
        size = start_afresh(data, room, &seed);
    }
    if (size < 10 || rand_r(&seed) % 5 == 0) {
        return LLVMFuzzerMutate(data, size, room);
    }
    size_t words = (size - 2) / 8, near = rand_r(&seed) % mf_min(words, 32);
    size_t places[] = {near, words - 1 - near, rand_r(&seed) % words};
    uint8_t *field = data + 2 + 8 * places[rand_r(&seed) % 3];
    uint64_t word;
    memcpy(&word, field, sizeof word);
    word = awkward_word(word, &seed);
    memcpy(field, &word, sizeof word);
    return size;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < 2) {
        return 0;
    }
    if (data[0] >= FIRST_TEXT) {
        read_text(data[1], data + 2, size - 2);
        return 0;
    }
    size_t file = data[0] % SAMPLE_FILES, number = data[1] % originals[file].count;
    const part *parts = originals[file].parts;
    mf_writer bytes = {0};
    mf_put(&bytes, data + 2, size - 2, 1);
    remove("input-undo");
    if (number == WHOLE) {
        write_contents(PATH, bytes.data, bytes.size);
    } else if (is_study(file)) {
        replace_in_study(parts, number, &bytes);
    } else {
        must(mf_save_object(PATH, parts[number].kind, copy_bytes, &bytes));
    }
    mf_writer_free(&bytes);
    if (is_study(file) && file < RISK_SAMPLE) {
        mfss_result *result;
        mfss_read_study(PATH, &result);
        mfss_result_destroy(result);
    }
    double values[SAMPLE_VALUES];
    mfss_status status = sample_files[file].open(PATH, values);
    /* Resuming is much slower, so only some inputs do. */
    if (is_study(file) && status != MFSS_ERROR_FORMAT &&
        mf_checksum(0, data, size) % STUDIES_A_RESUMED_ONE == 0) {
        resume(file);
    }
    return 0;
}
