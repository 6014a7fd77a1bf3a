/* A writer's claim on a study file. SQLite's own locks last only as long as a transaction, so that
   readers can come between them; this one keeps a second writer out for the whole study.

   It is a lock on a byte that SQLite does not use. It belongs to a file description, so closing the
   file elsewhere in the process does not drop it, and a forked child lets go of it at once. */
#ifndef MF_STORE_CLAIM_H
#define MF_STORE_CLAIM_H

#include <sys/types.h>

#include "core/error.h"

/* Start from {0}. It must not move while it is held. */
typedef struct mf_claim {
    pid_t owner; /* 0 until it is taken */
    int file;
    dev_t device;
    ino_t inode;
    struct mf_claim *next;
} mf_claim;

/* The file exists. */
mfss_status mf_claim_take(const char *path, mf_claim *claim);
void mf_claim_release(mf_claim *claim);

/* Whether this process is a forked child of the one that took it. */
bool mf_claim_is_inherited(const mf_claim *claim);
/* Whether the path still leads to the claimed file. */
bool mf_claim_is_at(const mf_claim *claim, const char *path);

#endif
