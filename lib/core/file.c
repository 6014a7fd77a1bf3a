#include "core/file.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "core/blas.h"
#include "core/text.h"

enum { FORMAT_VERSION = 2 };
static const char MAGIC[8] = {'\x89', 'M', 'F', 'S', 'S', '\r', '\n', '\x1a'};

typedef struct file_header {
    char magic[8], kind[8];
    uint64_t version, size, checksum;
} file_header;

static mfss_status io_failure(const char *action, const char *path) {
    return mf_fail(MFSS_ERROR_IO, "cannot %s %s: %m", action, path);
}

static bool write_all(const char *path, const mf_writer *contents, bool durable) {
    /* Opened anew, a file that the output goes to would lose what it holds. */
    FILE *file =
        strcmp(path, "/dev/stdout") == 0 ? fdopen(dup(STDOUT_FILENO), "wb") : fopen(path, "wbe");
    if (!file) {
        return false;
    }
    bool written = (!contents->size || fwrite(contents->data, contents->size, 1, file) == 1) &&
                   fflush(file) == 0 && (!durable || fsync(fileno(file)) == 0);
    return fclose(file) == 0 && written;
}

mfss_status mf_write_file(const char *path, const mf_writer *contents) {
    MF_TRY(mf_writer_status(contents));
    struct stat existing;
    if (lstat(path, &existing) == 0 && !S_ISREG(existing.st_mode)) {
        /* A link, a pipe or a device must be written through, not replaced. */
        return write_all(path, contents, false) ? MFSS_OK : io_failure("write", path);
    }
    char partial[PATH_MAX + 32];
    mf_format(partial, sizeof partial, "%s.%ld.partial", path, syscall(SYS_gettid));
    if (write_all(partial, contents, true) && rename(partial, path) == 0) {
        return MFSS_OK;
    }
    mfss_status status = io_failure("write", path);
    unlink(partial);
    return status;
}

mfss_status mf_save_object(const char *path, const char *kind, mf_encoder encode,
                           const void *object) {
    char padded[8] = {0};
    memcpy(padded, kind, strnlen(kind, sizeof padded));
    mf_writer encoding = {0}, whole = {0};
    encode(object, &encoding);
    mf_put(&whole, MAGIC, sizeof MAGIC, 1);
    mf_put(&whole, padded, sizeof padded, 1);
    mf_put_u64(&whole, FORMAT_VERSION);
    mf_put_u64(&whole, encoding.size);
    mf_put_u64(&whole, mf_checksum(0, encoding.data, encoding.size));
    mf_put(&whole, encoding.data, encoding.size, 1);
    whole.failed |= encoding.failed;
    mf_writer_free(&encoding);
    mfss_status status = mf_write_file(path, &whole);
    mf_writer_free(&whole);
    return status;
}

static mfss_status read_header(FILE *file, const char *path, const char *kind,
                               file_header *header) {
    struct stat info;
    size_t got = fread(header, 1, sizeof *header, file);
    if (ferror(file) || fstat(fileno(file), &info) != 0) {
        return io_failure("read", path);
    }
    if (got < sizeof MAGIC || memcmp(header->magic, MAGIC, sizeof MAGIC) != 0) {
        return mf_fail(MFSS_ERROR_FORMAT, "%s is not a file that libmfss saved", path);
    }
    if (header->version > FORMAT_VERSION) {
        return mf_fail(MFSS_ERROR_FORMAT,
                       "%s has the newer format %zu; this release reads up to %d", path,
                       (size_t)header->version, FORMAT_VERSION);
    }
    if (got < sizeof *header || header->size != (uint64_t)info.st_size - sizeof *header) {
        return mf_fail(MFSS_ERROR_FORMAT, "%s is truncated or corrupt: its length is wrong", path);
    }
    char padded[sizeof header->kind] = {0};
    memcpy(padded, kind, strnlen(kind, sizeof padded));
    if (memcmp(header->kind, padded, sizeof padded) != 0) {
        return mf_fail(MFSS_ERROR_FORMAT, "%s holds a saved \"%.8s\", not a \"%s\"", path,
                       header->kind, kind);
    }
    return MFSS_OK;
}

static mfss_status read_object(FILE *file, const char *path, const char *kind, mf_arena *arena,
                               mf_reader *reader) {
    file_header header = {0};
    MF_TRY(read_header(file, path, kind, &header));
    unsigned char *data = MF_TAKE(arena, unsigned char, header.size);
    if (!data) {
        return MFSS_ERROR_MEMORY;
    }
    if (fread(data, 1, header.size, file) != header.size) {
        return io_failure("read", path);
    }
    if (header.version == 0 || mf_checksum(0, data, header.size) != header.checksum) {
        return mf_fail(MFSS_ERROR_FORMAT, "%s is corrupt: its checksum is wrong", path);
    }
    *reader = (mf_reader){data, header.size, MFSS_OK};
    return MFSS_OK;
}

mfss_status mf_load_object(const char *path, const char *kind, mf_decoder decode, void *result) {
    MF_TRY(mf_blas_prepare());
    FILE *file = fopen(path, "rbe");
    if (!file) {
        return io_failure("open", path);
    }
    mf_arena arena = {0};
    mf_reader reader;
    mfss_status status = read_object(file, path, kind, &arena, &reader);
    fclose(file);
    if (status == MFSS_OK && (status = decode(&reader, result)) != MFSS_OK) {
        mf_set_error("%s: %s", path, mfss_last_error());
    }
    mf_arena_free(&arena);
    return status;
}
