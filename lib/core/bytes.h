/* Little-endian encoding of stored objects. Both ends remember their first failure and do nothing
   after it, so a caller puts or gets everything and checks once. */
#ifndef MF_CORE_BYTES_H
#define MF_CORE_BYTES_H

#include "core/memory.h"

/* Start from {0}. */
typedef struct mf_writer {
    unsigned char *data;
    size_t size, capacity;
    bool failed;
} mf_writer;

void mf_put(mf_writer *writer, const void *items, size_t count, size_t size);
void mf_put_u64(mf_writer *writer, uint64_t value);
void mf_put_double(mf_writer *writer, double value);
void mf_put_doubles(mf_writer *writer, const double *values, size_t count);
void mf_put_shape(mf_writer *writer, mf_shape shape);
/* Its length and then its bytes; NULL is "". */
void mf_put_string(mf_writer *writer, const char *text);
/* As UTF-8. */
void mf_put_character(mf_writer *writer, uint32_t code);
/* Appends text in the C locale. A NUL follows it, but is not counted in the size. */
__attribute__((format(printf, 2, 3))) void mf_put_text(mf_writer *writer, const char *format, ...);
mfss_status mf_writer_status(const mf_writer *writer);
void mf_writer_free(mf_writer *writer);

typedef struct mf_reader {
    const unsigned char *data;
    size_t left;
    mfss_status status; /* MFSS_ERROR_FORMAT or MFSS_ERROR_MEMORY, with the message set */
} mf_reader;

/* Fails the reader unless the condition holds; true while the reader is sound. */
bool mf_expect(mf_reader *reader, bool condition, const char *what);
/* Whether that many items are left; ask before allocating for a count that was read. */
bool mf_expect_items(mf_reader *reader, size_t count, size_t size);
/* After a failure the scalars are 0 (a count is `least`), and arrays are untouched or NULL. */
void mf_get(mf_reader *reader, void *items, size_t count, size_t size);
uint64_t mf_get_u64(mf_reader *reader);
size_t mf_get_count(mf_reader *reader, const char *what, size_t least, size_t most);
double mf_get_double(mf_reader *reader);
/* These two fail the reader at a NaN or an infinity. */
double mf_get_finite(mf_reader *reader, const char *what);
void mf_get_all_finite(mf_reader *reader, const char *what, double *values, size_t count);
void *mf_get_array(mf_reader *reader, mf_arena *arena, size_t count, size_t size);
char *mf_get_string(mf_reader *reader, mf_arena *arena);
/* The reader's status; left-over bytes are a failure too. */
mfss_status mf_reader_finish(mf_reader *reader);

/* Detects damage; it is no defence against forgery. Chain calls through `start`, from 0. */
uint64_t mf_checksum(uint64_t start, const void *data, size_t size);

#endif
