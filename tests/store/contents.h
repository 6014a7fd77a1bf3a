/* Whole files as bytes. */
#ifndef MFSS_TESTS_STORE_CONTENTS_H
#define MFSS_TESTS_STORE_CONTENTS_H

#include "core/file.h"
#include "study/toy.h"

static inline mf_writer read_contents(const char *path) {
    mf_writer contents = {0};
    char block[4096];
    FILE *file = fopen(path, "rb");
    if (!file) {
        perror(path);
        abort();
    }
    for (size_t got; (got = fread(block, 1, sizeof block, file)) > 0;) {
        mf_put(&contents, block, got, 1);
    }
    fclose(file);
    if (!contents.data) {
        abort(); /* no test reads an empty file */
    }
    return contents;
}

static inline void write_contents(const char *path, const void *data, size_t size) {
    FILE *file = fopen(path, "wb");
    if (!file || (size && fwrite(data, size, 1, file) != 1) || fclose(file) != 0) {
        perror(path);
        abort();
    }
}

#endif
