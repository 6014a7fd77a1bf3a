/* The study file: one SQLite database, locked while it is open. See docs/formats.md. */
#ifndef MF_STORE_STORE_H
#define MF_STORE_STORE_H

#include "estimate/evidence.h"
#include "result/notes.h"

typedef struct mf_store mf_store;

/* Opens or creates the file, and changes nothing in it. `is_new` says that it holds no study. */
mfss_status mf_store_open(const char *path, mf_store **store, bool *is_new);
void mf_store_close(mf_store *store);

/* Writes go between these two. `end` commits if `status` is MFSS_OK, else rolls back, and returns
   what came of it. */
mfss_status mf_store_begin(mf_store *store);
mfss_status mf_store_end(mf_store *store, mfss_status status);

/* Makes the tables of a new file, and records which study it is. */
mfss_status mf_store_create(mf_store *store, const mf_notes *identity);
/* MFSS_ERROR_MISMATCH, naming the first setting that differs. */
mfss_status mf_store_check_identity(mf_store *store, const mf_notes *identity);

/* Replaces a record with what the writer holds, and frees the writer. */
mfss_status mf_store_put(mf_store *store, const char *kind, size_t number, mf_writer *writer);
/* Hands a record to `decode`. A record that is missing, or that fails its checksum, is damage. */
typedef mfss_status (*mf_record_reader)(mf_reader *reader, void *context);
mfss_status mf_store_get(mf_store *store, const char *kind, size_t number, mf_record_reader decode,
                         void *context);

mfss_status mf_store_put_run(mf_store *store, const mf_evidence *evidence, size_t run);
/* Reads exactly `count` runs into the evidence, which has its population. */
mfss_status mf_store_get_runs(mf_store *store, size_t count, mf_evidence *evidence);

#endif
