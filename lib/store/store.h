/* The study file: one SQLite database, with one writer and any number of readers. See
   docs/formats.md. */
#ifndef MF_STORE_STORE_H
#define MF_STORE_STORE_H

#include "core/notes.h"

typedef struct mf_store mf_store;

/* Whether anything is at the path. */
bool mf_store_exists(const char *path);
/* Opens or creates the file, as its writer, and changes no study in it. `is_new` says that it holds
   no study. */
mfss_status mf_store_open(const char *path, mf_store **store, bool *is_new);
/* A copy in memory of what a result needs, in the present format. */
mfss_status mf_store_snapshot(const char *path, mf_store **store);
/* The same of one record, if it is there. */
mfss_status mf_store_snapshot_record(const char *path, const char *kind, size_t number,
                                     mf_store **store);
/* From the root. */
const char *mf_store_path(const mf_store *store);
void mf_store_close(mf_store *store);

/* The first write begins a transaction. This commits it if `status` is MFSS_OK, else rolls it back,
   and returns what came of it. */
mfss_status mf_store_commit(mf_store *store, mfss_status status);
/* Sets `*place` if the next commit succeeds: how a writer knows what the file holds. */
mfss_status mf_store_mark(mf_store *store, size_t *place, size_t value);
/* Rewrites a file of an earlier format in the present one, as part of the transaction. */
mfss_status mf_store_migrate(mf_store *store);

/* Makes the tables of a new file, and records which study it is. */
mfss_status mf_store_create(mf_store *store, const mf_notes *identity);
/* Adds the stored text of each setting to `notes`. */
mfss_status mf_store_get_settings(mf_store *store, mf_notes *notes);
mfss_status mf_store_put_setting(mf_store *store, const char *name, const char *text);

/* Removes the records whose kind matches a pattern, in which * stands for any text. */
mfss_status mf_store_remove(mf_store *store, const char *pattern);
/* Replaces a record with what the writer holds, unless it is the same, and frees the writer. */
mfss_status mf_store_put(mf_store *store, const char *kind, size_t number, mf_writer *writer);
/* Hands a record to `decode`. A record that is missing, or that fails its checksum, is damage. */
typedef mfss_status (*mf_record_reader)(mf_reader *reader, void *context);
mfss_status mf_store_get(mf_store *store, const char *kind, size_t number, mf_record_reader decode,
                         void *context);

/* The same for one that need not be there. */
mfss_status mf_store_get_if_any(mf_store *store, const char *kind, size_t number,
                                mf_record_reader decode, void *context);

/* A row of the table of runs. Its readers hold bytes, which they do not own. */
typedef struct mf_run_row {
    size_t number, sample, stratum, attempts, state, training;
    double seconds;
    mf_reader severities, predicted, details;
} mf_run_row;

mfss_status mf_store_put_run(mf_store *store, const mf_run_row *row);
/* Hands rows 0 to count - 1 to `take`, in order. */
mfss_status mf_store_get_runs(mf_store *store, size_t count,
                              mfss_status (*take)(mf_run_row *row, void *context), void *context);

/* MFSS_ERROR_FORMAT, with a message that names the file. */
mfss_status mf_store_damage(const mf_store *store, const char *what);

#endif
