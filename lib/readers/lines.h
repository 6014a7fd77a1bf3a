/* A text file as lines of UTF-8, however it was saved. */
#ifndef MF_READERS_LINES_H
#define MF_READERS_LINES_H

#include "core/memory.h"

typedef struct mf_lines {
    size_t count;
    char **each; /* line n + 1, without its ending */
} mf_lines;

/* Knows UTF-8, UTF-16 and UTF-32, with any line ending. Any other bytes are taken as Latin-1. The
   typographic minus, spaces and full-width characters become plain ones. */
mfss_status mf_read_lines(const char *path, mf_arena *arena, mf_lines *lines);

/* Puts the path before the message of a failure, unless that is the system's. */
mfss_status mf_blame_file(const char *path, mfss_status status);

#endif
