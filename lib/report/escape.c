#include "report/escape.h"

#include <math.h>
#include <string.h>

#include "core/text.h"

enum { REPLACEMENT = 0xFFFD, ELLIPSIS = 0x2026 };

/* Reads one character. A bad sequence is consumed as far as it could have been a good one. */
static uint32_t next_character(const char **text) {
    unsigned char lead = (unsigned char)*(*text)++;
    if (lead < 0xC2 || lead > 0xF4) {
        return lead < 0x80 ? lead : REPLACEMENT;
    }
    int following = 1 + (lead >= 0xE0) + (lead >= 0xF0);
    /* The second byte's range rules out overlong forms, surrogates and codes past U+10FFFF. */
    unsigned least = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
    unsigned most = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
    uint32_t code = lead & (0x3FU >> following);
    for (; following > 0; following--, (*text)++, least = 0x80, most = 0xBF) {
        unsigned char byte = (unsigned char)**text;
        if (byte < least || byte > most) {
            return REPLACEMENT;
        }
        code = code << 6 | (byte & 0x3FU);
    }
    return code;
}

static bool is_among(uint32_t code, const char *characters) {
    return code > 0 && code < 0x80 && strchr(characters, (int)code);
}

/* Also line separators, what XML forbids, and the marks that reverse the digits after them. */
static bool is_control(uint32_t code) {
    return code < 0x20 || (code >= 0x7F && code < 0xA0) || (code >= 0x2028 && code <= 0x202E) ||
           (code >= 0x2066 && code <= 0x2069) || code == 0xFFFE || code == 0xFFFF;
}

static uint32_t next_printable(const char **text) {
    uint32_t code = next_character(text);
    return is_among(code, "\t\n\r") ? ' ' : is_control(code) ? REPLACEMENT : code;
}

void mf_put_json_string(mf_writer *out, const char *text) {
    mf_put_character(out, '"');
    while (*text) {
        uint32_t code = next_character(&text);
        if (is_among(code, "\"\\")) {
            mf_put_text(out, "\\%c", (int)code);
        } else if (is_control(code) || is_among(code, "<>&")) {
            mf_put_text(out, "\\u%04x", code);
        } else {
            mf_put_character(out, code);
        }
    }
    mf_put_character(out, '"');
}

/* Spreadsheets skip leading blanks, and some read the full-width signs as the plain ones. */
static bool starts_a_formula(const char *text) {
    enum { FULL_WIDTH_SHIFT = 0xFEE0 };
    uint32_t code = ' ';
    while (*text && code == ' ') {
        code = next_printable(&text);
    }
    return is_among(code > FULL_WIDTH_SHIFT ? code - FULL_WIDTH_SHIFT : code, "=+-@");
}

void mf_put_csv_field(mf_writer *out, const char *text) {
    mf_put_text(out, starts_a_formula(text) ? "\"'" : "\"");
    while (*text) {
        uint32_t code = next_printable(&text);
        if (code == '"') {
            mf_put_character(out, code);
        }
        mf_put_character(out, code);
    }
    mf_put_character(out, '"');
}

void mf_put_csv_number(mf_writer *out, double value) {
    mf_put_text(out, ",%s", isfinite(value) ? mf_number(value).text : "");
}

void mf_put_short_markup(mf_writer *out, const char *text, size_t most) {
    for (size_t count = 1; *text && count <= most; count++) {
        uint32_t code = next_printable(&text);
        if (count == most && *text) {
            mf_put_character(out, ELLIPSIS);
        } else if (is_among(code, "<>&\"'")) {
            mf_put_text(out, "&#%u;", code);
        } else {
            mf_put_character(out, code);
        }
    }
}

void mf_put_markup(mf_writer *out, const char *text) {
    mf_put_short_markup(out, text, SIZE_MAX);
}
