/* From format 2 to format 3, with no need of the problem. Waves stay as they are, since their
   decoder knows each form. docs/formats.md has both layouts. */
#include "core/text.h"
#include "store/database.h"

/* The states of format 2's variable, and format 3's uses of Phase I. */
enum { WAS_KEPT = 0, WAS_CHOSEN = 3 };
enum { KEPT = 0, OPEN = 1, SORTED_ANEW = 2, LEARNED = 3 };
enum { PLANNER_COUNTS = 6, ROUND_BYTES = 32 };

/* A Phase I that was being sorted anew is given up, as no run was drawn from it. */
static mfss_status convert_phase_one(mf_reader *reader, void *writer) {
    uint64_t counts[3] = {0, 0, KEPT}, old[7] = {WAS_KEPT};
    mf_get(reader, counts, 2, sizeof *counts);
    mf_get(reader, old, mf_min(reader->left / sizeof *old, 7), sizeof *old);
    uint64_t state = old[0], sorting_models = old[6];
    if (state == WAS_CHOSEN) {
        counts[0] = counts[1] ? counts[0] : 0;
        counts[2] = counts[1] && !sorting_models ? SORTED_ANEW : LEARNED;
    } else if (state != WAS_KEPT) {
        counts[2] = OPEN;
    }
    mf_put(writer, counts, 3, sizeof *counts);
    return reader->status;
}

static mfss_status convert_status(mf_reader *reader, void *writer) {
    static const char *const names[] = {"budget", "retries", "cost budget", "target COV",
                                        "convergence index"};
    mf_put_u64(writer, mf_get_u64(reader));
    for (size_t n = 0; n < sizeof names / sizeof *names; n++) {
        char text[32];
        mf_format(text, sizeof text, "%.17g",
                  n < 2 ? (double)mf_get_u64(reader) : mf_get_double(reader));
        mf_put_string(writer, names[n]);
        mf_put_string(writer, text);
    }
    return mf_reader_finish(reader);
}

/* The groups' redraws followed the planner's counts. Their count of calls was not kept. */
static mfss_status split_planner(mf_reader *reader, void *context) {
    mf_writer *writers = context;
    mf_reader whole = *reader;
    uint64_t counts[PLANNER_COUNTS];
    mf_get(reader, counts, PLANNER_COUNTS, sizeof *counts);
    size_t rounds = mf_get_u64(reader);
    if (!mf_expect_items(reader, rounds, ROUND_BYTES)) {
        return reader->status;
    }
    size_t rest = reader->left - rounds * ROUND_BYTES;
    mf_put(&writers[0], whole.data, whole.left - rest, 1);
    if (rest) {
        mf_put_u64(&writers[1], 0);
        mf_put(&writers[1], whole.data + whole.left - rest, rest, 1);
    }
    return MFSS_OK;
}

static mfss_status migrate_records(mf_store *store) {
    static const char *const kinds[] = {"phase one", "status", "planner", "redraws"};
    enum { KINDS = sizeof kinds / sizeof *kinds };
    mf_writer writers[KINDS] = {{0}};
    mfss_status status = mf_store_get(store, kinds[0], 0, convert_phase_one, &writers[0]);
    if (status == MFSS_OK) {
        status = mf_store_get_if_any(store, kinds[1], 0, convert_status, &writers[1]);
    }
    if (status == MFSS_OK) {
        status = mf_store_get(store, kinds[2], 0, split_planner, &writers[2]);
    }
    for (size_t n = 0; n < KINDS; n++) {
        if (status == MFSS_OK && (writers[n].size || writers[n].failed)) {
            status = mf_store_put(store, kinds[n], 0, &writers[n]);
        }
        mf_writer_free(&writers[n]);
    }
    return status;
}

mfss_status mf_store_migrate(mf_store *store) {
    if (store->version == MF_STUDY_FORMAT) {
        return MFSS_OK;
    }
    MF_TRY(store->version == 1 ? mf_migrate_version_1(store) : MFSS_OK);
    MF_TRY(migrate_records(store));
    MF_TRY(mf_database_execute(store, "PRAGMA user_version = 3"));
    return mf_store_mark(store, &store->version, MF_STUDY_FORMAT);
}
