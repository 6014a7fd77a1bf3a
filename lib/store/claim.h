/* A writer's hold on a study file, for the whole study: the open file, locks that keep other
   writers out, and a lease for where the locks do not reach. A forked child lets go at once. */
#ifndef MF_STORE_CLAIM_H
#define MF_STORE_CLAIM_H

#include "store/lease.h"

/* Start from {0}. It must not move while it is held. */
typedef struct mf_claim {
    pid_t owner; /* 0 until it is taken */
    int file;
    const char *name; /* as it was given, for messages */
    mf_path path;     /* with no link in it */
    mf_lease lease;
    double confirmed; /* when it was last found to stand */
    struct mf_claim *next;
} mf_claim;

/* It makes the file if there is none. Release it after a failure too. */
mfss_status mf_claim_take(const char *name, const char *path, mf_claim *claim);
void mf_claim_release(mf_claim *claim);

/* Whether this process is a forked child of the one that took it. */
bool mf_claim_is_inherited(const mf_claim *claim);
/* That the path still leads to the file, and that no other study has taken it over. */
mfss_status mf_claim_confirm(mf_claim *claim);
/* The same, but it looks only after a pause, such as a suspension. Every write calls it. */
mfss_status mf_claim_confirm_after_pause(mf_claim *claim);
/* Leaves the file to the readers that have it open, and goes on in a copy under its name. */
mfss_status mf_claim_move_to_copy(mf_claim *claim);

#endif
