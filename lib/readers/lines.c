#include "readers/lines.h"

#include <stdio.h>
#include <string.h>

#include "core/bytes.h"

static const size_t MOST_BYTES = (size_t)1 << 31;

static mfss_status read_bytes(const char *path, mf_writer *bytes) {
    FILE *file = fopen(path, "rbe");
    if (!file) {
        return mf_fail(MFSS_ERROR_IO, "cannot open %s: %m", path);
    }
    unsigned char block[1 << 14];
    while (!feof(file) && !ferror(file) && !bytes->failed && bytes->size < MOST_BYTES) {
        mf_put(bytes, block, fread(block, 1, sizeof block, file), 1);
    }
    mfss_status status = ferror(file) ? mf_fail(MFSS_ERROR_IO, "cannot read %s: %m", path)
                         : bytes->size >= MOST_BYTES ? mf_fail(MFSS_ERROR_FORMAT, "it is over 2 GB")
                                                     : mf_writer_status(bytes);
    fclose(file);
    return status;
}

typedef struct encoding {
    size_t width; /* of a code unit */
    bool is_big_endian;
} encoding;

/* Plain characters show their width by their zero bytes, with a byte-order mark or without. */
static encoding encoding_of(const unsigned char *data, size_t size) {
    size_t zeros[4] = {0}, looked = mf_min(size, 400) / 4;
    for (size_t at = 0; at < 4 * looked; at++) {
        zeros[at % 4] += data[at] == 0;
    }
    if (looked && zeros[1] + zeros[2] > 3 * looked / 2 &&
        (zeros[0] == looked || zeros[3] == looked)) {
        return (encoding){4, zeros[0] == looked};
    }
    size_t even = zeros[0] + zeros[2], odd = zeros[1] + zeros[3];
    bool is_marked = size > 1 && data[0] >= 0xFE && (data[0] ^ data[1]) == 1;
    return is_marked ? (encoding){2, data[0] == 0xFE}
                     : (encoding){mf_max(even, odd) > looked ? 2 : 1, even > odd};
}

static uint32_t next_of_utf8(const unsigned char *data, size_t size, size_t *at) {
    unsigned lead = data[(*at)++];
    size_t following = lead < 0xC2 || lead > 0xF4 ? 0 : 1 + (size_t)(lead >= 0xE0) + (lead >= 0xF0);
    uint32_t code = lead & 0x3FU >> following;
    for (size_t n = 0; n < following; n++) {
        if (*at + n >= size || (data[*at + n] & 0xC0) != 0x80) {
            return lead;
        }
        code = code << 6 | (data[*at + n] & 0x3FU);
    }
    *at += following;
    return following ? code : lead;
}

static uint32_t next_character(encoding own, const unsigned char *data, size_t size, size_t *at) {
    if (own.width == 1) {
        return next_of_utf8(data, size, at);
    }
    uint32_t code = 0;
    for (size_t n = 0; n < own.width; n++) {
        code = code << 8 | data[*at + (own.is_big_endian ? n : own.width - 1 - n)];
    }
    *at += own.width;
    return (code >= 0xD800 && code < 0xE000) || code > 0x10FFFF ? 0xFFFD : code;
}

static uint32_t plain_form(uint32_t code) {
    enum { FULL_WIDTH_SHIFT = 0xFEE0 };
    if (code == '\r') {
        return '\n';
    }
    if (code == 0x2212 || code == 0x2013) {
        return '-';
    }
    if (code == 0xA0 || code == 0x202F || code == 0x2009 || code == 0x3000 || code == '\f' ||
        code == 0x1A) {
        return ' ';
    }
    return code > 0xFF00 && code < 0xFF5F ? code - FULL_WIDTH_SHIFT : code;
}

static mfss_status decode(const mf_writer *bytes, mf_writer *text) {
    encoding own = encoding_of(bytes->data, bytes->size);
    uint32_t before = 0;
    for (size_t at = 0; at + own.width <= bytes->size;) {
        uint32_t code = next_character(own, bytes->data, bytes->size, &at);
        if (code == 0) {
            return mf_fail(MFSS_ERROR_FORMAT,
                           "it is not text; save a spreadsheet as CSV, and unpack an archive");
        }
        if (code != 0xFEFF && code != 0x200B && !(code == '\n' && before == '\r')) {
            mf_put_character(text, plain_form(code));
        }
        before = code;
    }
    mf_put(text, "\n", 1, 1);
    return mf_writer_status(text);
}

static mfss_status split(const mf_writer *text, mf_arena *arena, mf_lines *lines) {
    size_t count = 0;
    for (size_t at = 0; at < text->size; at++) {
        count += text->data[at] == '\n';
    }
    char *start = mf_arena_copy(arena, text->data, text->size, 1);
    *lines = (mf_lines){count, MF_TAKE(arena, char *, count)};
    for (size_t n = 0; !arena->failed && n < count; n++) {
        lines->each[n] = start;
        start = strchr(start, '\n');
        *start++ = '\0';
    }
    return arena->failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

mfss_status mf_read_lines(const char *path, mf_arena *arena, mf_lines *lines) {
    mf_writer bytes = {0}, text = {0};
    mfss_status status = read_bytes(path, &bytes);
    if (status == MFSS_OK && (status = decode(&bytes, &text)) == MFSS_OK) {
        status = split(&text, arena, lines);
    }
    mf_writer_free(&bytes);
    mf_writer_free(&text);
    return status;
}

mfss_status mf_blame_file(const char *path, mfss_status status) {
    if (status != MFSS_OK && status != MFSS_ERROR_IO && status != MFSS_ERROR_MEMORY) {
        mf_set_error("%.200s: %s", path, mfss_last_error());
    }
    return status;
}
