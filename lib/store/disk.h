/* System calls on a study file and on the files beside it. Those that give a bool set errno. */
#ifndef MF_STORE_DISK_H
#define MF_STORE_DISK_H

#include <sys/types.h>

#include "core/memory.h"

enum { MF_LONGEST_PATH = 4096 };

typedef struct mf_path {
    char text[MF_LONGEST_PATH];
} mf_path;

/* The path of a file beside the study file, whose name has this ending. */
mf_path mf_beside(const char *path, const char *ending);
/* 0 if there is no such file. */
off_t mf_size_at(const char *path);
/* Whether the path still leads to this open file. */
bool mf_is_at(int file, const char *path);

/* As open, but no program that is started inherits it. */
int mf_open(const char *path, int flags);
/* A file that must be new, with the permissions of the file `like`. */
int mf_create_like(const char *path, int like);
/* The count of bytes, which is short only at the file's end; or -1. */
ssize_t mf_read_at(int file, void *data, size_t size, off_t offset);
bool mf_write_at(int file, const void *data, size_t size, off_t offset);
/* Makes a file's name outlast a power cut, where its file system can. */
void mf_sync_folder_of(const char *path);

/* The bytes that SQLite locks, and one more that release 1.1 does. */
typedef enum mf_lock { MF_LOCK_PENDING, MF_LOCK_RESERVED, MF_LOCK_SHARED, MF_LOCK_STUDY } mf_lock;

/* Sets a lock to F_RDLCK, F_WRLCK or F_UNLCK. It is false only if another holds it, so true on a
   file system with no locks. The lock belongs to the open file and not to the process: closing the
   file elsewhere does not drop it, and any copy of SQLite in this process sees it. */
bool mf_try_lock(int file, mf_lock lock, int type);

/* MFSS_ERROR_IO, with a message that names the study file and errno's cause. */
mfss_status mf_disk_failure(const char *path);

#endif
