#include "core/bytes.h"

#include <string.h>

#include "core/text.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ && sizeof(size_t) == 8,
               "stored objects are laid out as in a 64-bit little-endian machine's memory");

static bool make_room(mf_writer *writer, size_t bytes) {
    writer->failed = writer->failed || mf_reserve(&writer->data, &writer->capacity,
                                                  writer->size + bytes, 1) != MFSS_OK;
    return !writer->failed;
}

void mf_put(mf_writer *writer, const void *items, size_t count, size_t size) {
    if (count && make_room(writer, count * size)) {
        memcpy(writer->data + writer->size, items, count * size);
        writer->size += count * size;
    }
}

void mf_put_u64(mf_writer *writer, uint64_t value) {
    mf_put(writer, &value, 1, sizeof value);
}

void mf_put_double(mf_writer *writer, double value) {
    mf_put(writer, &value, 1, sizeof value);
}

void mf_put_doubles(mf_writer *writer, const double *values, size_t count) {
    mf_put(writer, values, count, sizeof *values);
}

void mf_put_text(mf_writer *writer, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t length = (size_t)mf_vformat(NULL, 0, format, arguments);
    va_end(arguments);
    if (make_room(writer, length + 1)) {
        va_start(arguments, format);
        mf_vformat((char *)writer->data + writer->size, length + 1, format, arguments);
        va_end(arguments);
        writer->size += length;
    }
}

void mf_put_shape(mf_writer *writer, mf_shape shape) {
    mf_put_u64(writer, shape.channels);
    mf_put_u64(writer, shape.steps);
    mf_put_double(writer, shape.dt);
}

void mf_put_string(mf_writer *writer, const char *text) {
    size_t length = text ? strlen(text) : 0;
    mf_put_u64(writer, length);
    mf_put(writer, text, length, 1);
}

void mf_put_character(mf_writer *writer, uint32_t code) {
    static const unsigned char leads[] = {0x00, 0xC0, 0xE0, 0xF0};
    size_t following = (size_t)(code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    unsigned char bytes[4];
    for (size_t n = following; n > 0; n--, code >>= 6) {
        bytes[n] = (unsigned char)(0x80 | (code & 0x3F));
    }
    bytes[0] = (unsigned char)(leads[following] | code);
    mf_put(writer, bytes, following + 1, 1);
}

mfss_status mf_writer_status(const mf_writer *writer) {
    return writer->failed ? mf_fail(MFSS_ERROR_MEMORY, "out of memory while encoding") : MFSS_OK;
}

void mf_writer_free(mf_writer *writer) {
    mf_free(writer->data);
    *writer = (mf_writer){0};
}

bool mf_expect(mf_reader *reader, bool condition, const char *what) {
    if (!condition && reader->status == MFSS_OK) {
        reader->status = mf_fail(MFSS_ERROR_FORMAT, "the stored data are corrupt: bad %s", what);
    }
    return reader->status == MFSS_OK;
}

bool mf_expect_items(mf_reader *reader, size_t count, size_t size) {
    return mf_expect(reader, size == 0 || count <= reader->left / size, "length");
}

void mf_get(mf_reader *reader, void *items, size_t count, size_t size) {
    if (mf_expect_items(reader, count, size) && count) {
        memcpy(items, reader->data, count * size);
        reader->data += count * size;
        reader->left -= count * size;
    }
}

uint64_t mf_get_u64(mf_reader *reader) {
    uint64_t value = 0;
    mf_get(reader, &value, 1, sizeof value);
    return value;
}

size_t mf_get_count(mf_reader *reader, const char *what, size_t least, size_t most) {
    uint64_t value = mf_get_u64(reader);
    return mf_expect(reader, value >= least && value <= most, what) ? value : least;
}

double mf_get_double(mf_reader *reader) {
    double value = 0;
    mf_get(reader, &value, 1, sizeof value);
    return value;
}

void mf_get_all_finite(mf_reader *reader, const char *what, double *values, size_t count) {
    mf_get(reader, values, count, sizeof *values);
    mf_expect(reader, reader->status || mf_first_non_finite(values, count) == count, what);
}

double mf_get_finite(mf_reader *reader, const char *what) {
    double value = 0;
    mf_get_all_finite(reader, what, &value, 1);
    return value;
}

void *mf_get_array(mf_reader *reader, mf_arena *arena, size_t count, size_t size) {
    if (!mf_expect_items(reader, count, size)) {
        return NULL;
    }
    void *items = mf_arena_take(arena, count, size);
    if (!items) {
        reader->status = MFSS_ERROR_MEMORY;
        return NULL;
    }
    mf_get(reader, items, count, size);
    return items;
}

char *mf_get_string(mf_reader *reader, mf_arena *arena) {
    size_t length = mf_get_u64(reader);
    char *text = mf_expect_items(reader, length, 1) ? MF_TAKE(arena, char, length + 1) : NULL;
    reader->status = text || reader->status ? reader->status : MFSS_ERROR_MEMORY;
    mf_get(reader, text, length, 1);
    return text;
}

mfss_status mf_reader_finish(mf_reader *reader) {
    mf_expect(reader, reader->left == 0, "length");
    return reader->status;
}

uint64_t mf_checksum(uint64_t start, const void *data, size_t size) {
    uint64_t sum = start + size + 1;
    for (size_t at = 0; at < size; at += sizeof sum) {
        uint64_t word = 0;
        memcpy(&word, (const char *)data + at, mf_min(sizeof word, size - at));
        sum = (sum ^ word) * 0x9E3779B97F4A7C15U;
        sum ^= sum >> 29;
    }
    return sum;
}
