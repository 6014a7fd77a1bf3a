/* Keeps a second writer out where locks do not. The writer names itself in a small file beside the
   study file, and a thread touches that every second. Another takes it over once it can see that
   the writer has died, or once the touches have stopped. */
#ifndef MF_STORE_LEASE_H
#define MF_STORE_LEASE_H

#include <pthread.h>
#include <semaphore.h>

#include "store/disk.h"

typedef struct mf_lease_text {
    char text[160];
} mf_lease_text;

/* Start from {0}. It must not move while it is held. */
typedef struct mf_lease {
    bool is_held;
    const char *name; /* of the study file, for messages */
    mf_path path;
    int file;
    mf_lease_text own;
    pthread_t toucher;
    sem_t ending;
} mf_lease;

/* `study` is the study file, open, and `path` leads to it. */
mfss_status mf_lease_take(mf_lease *lease, const char *name, const char *path, int study);
/* For a copy that has taken the study file's place. */
mfss_status mf_lease_transfer(mf_lease *lease, int study);
/* MFSS_ERROR_BUSY if another has taken it over. */
mfss_status mf_lease_check(const mf_lease *lease);
void mf_lease_release(mf_lease *lease);

#endif
