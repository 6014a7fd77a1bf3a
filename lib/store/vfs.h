/* How SQLite reaches a study file: through a "virtual file system" of each store's own, a writer's
   or a reader's. Neither needs locks to be safe. docs/formats.md has the rules that they keep. */
#ifndef MF_STORE_VFS_H
#define MF_STORE_VFS_H

#include <sqlite3.h>

#include "store/claim.h"
#include "store/journal.h"

/* The start of SQLite's header, up to the end of its count of commits. */
enum { MF_WRITE_VERSION = 18, MF_READ_VERSION = 19, MF_COMMIT_COUNT = 24, MF_HEADER_SIZE = 28 };
/* A version that SQLite does not know. As the write version it keeps clients from writing, and as
   the read version from reading. */
enum { MF_KEEP_OUT = 'M', MF_ROLLBACK_VERSION = 1, MF_WAL_VERSION = 2 };

/* Start from {0}, with the name and the path. It must not move. */
typedef struct mf_vfs {
    sqlite3_vfs base;
    char label[32];          /* SQLite's name for it */
    const char *name, *path; /* of the study file: as it was given, and from the root */
    mfss_status failure;     /* behind SQLite's last input or output error */
    bool saw_half_commit;
    unsigned char header[MF_HEADER_SIZE]; /* a reader's first sight of it, or a writer's next */

    /* A writer's. */
    mf_claim claim;
    bool keeps_out_writers, keeps_out_readers, unmarks_at_close;

    /* A reader's, while it reads. */
    int file;
    size_t size;
    mf_journal journal;
} mf_vfs;

/* Claims the file, and makes it if there is none. End it after a failure too. */
mfss_status mf_vfs_start_writer(mf_vfs *vfs);
void mf_vfs_end_writer(mf_vfs *vfs);
/* A read fails with MFSS_ERROR_BUSY if a commit has come since its transaction began. */
void mf_vfs_start_reader(mf_vfs *vfs);

/* ---- What the two share. ---- */

typedef struct mf_vfs_file {
    sqlite3_file base;
    mf_vfs *vfs;
    int journal; /* if it is the writer's journal */
} mf_vfs_file;

static inline mf_vfs *mf_vfs_of(sqlite3_file *file) {
    return ((mf_vfs_file *)file)->vfs;
}

/* Fills in all but xOpen, xDelete and xAccess. */
void mf_vfs_prepare(mf_vfs *vfs);
/* As SQLite's result code. */
int mf_vfs_code(mf_vfs *vfs, mfss_status status);
/* As xRead must: zeros beyond the file's end. */
int mf_vfs_read(mf_vfs *vfs, int file, void *data, int size, sqlite3_int64 offset);
/* Takes the writer's mark out of bytes that were read from the database. */
void mf_vfs_unmark(mf_vfs *vfs, unsigned char *data, int size, sqlite3_int64 offset);
/* That no other program has changes in a write-ahead log, which neither of the two reads. */
mfss_status mf_vfs_check_no_log(const mf_vfs *vfs);

int mf_vfs_no_other_writer(sqlite3_file *file, int *is_reserved);
int mf_vfs_no_control(sqlite3_file *file, int operation, void *argument);
int mf_vfs_characteristics(sqlite3_file *file);

#endif
