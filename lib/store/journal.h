/* SQLite's rollback journal: the pages as they were before a commit that has not ended.

   Where locks fail, an SQLite client takes a live journal for a dead one, and plays it back into
   the file. So a study keeps it under a name of its own, where no client looks. */
#ifndef MF_STORE_JOURNAL_H
#define MF_STORE_JOURNAL_H

#include "store/disk.h"

#define MF_JOURNAL_ENDING "-undo"
/* A killed study of release 1.1 or earlier may have left one. */
#define MF_SQLITE_JOURNAL_ENDING "-journal"

/* A journal in memory. Start from {0}, which restores nothing. */
typedef struct mf_journal {
    mf_arena arena;
    size_t page_size, page_count; /* of the database before the commit; 0 and 0 with no journal */
    const unsigned char **pages;  /* [page_count]; NULL if the commit leaves it alone */
} mf_journal;

/* That of the study file at `path`, which has `size` bytes now. It may be in the midst of being
   written: MFSS_ERROR_BUSY if its commit ended meanwhile. */
mfss_status mf_journal_load(const char *name, const char *path, size_t size, mf_journal *journal);
/* Puts bytes that were read from one page of the database back as they were. */
void mf_journal_restore(const mf_journal *journal, void *data, size_t size, size_t offset);
void mf_journal_free(mf_journal *journal);

#endif
