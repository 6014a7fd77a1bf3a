#include "readers/headings.h"

#include <string.h>

#include "core/text.h"

/* ---- Where blanks part the columns, they also part the words of one heading. ---- */

/* Whether the blanks at `gap`, after some text, end a heading. */
typedef bool (*gap_rule)(const char *gap);

static bool is_wide(const char *gap) {
    return *gap == '\t' || strspn(gap, MF_BLANKS) > 1;
}

static bool follows_brackets(const char *gap) {
    return gap[-1] == ')' || gap[-1] == ']';
}

static bool is_not_before_unit(const char *gap) {
    const char *next = gap + strspn(gap, MF_BLANKS);
    return follows_brackets(gap) || (*next != '(' && *next != '[');
}

/* Brackets and quotes hold a heading together. */
static char *end_of_heading(char *start, gap_rule ends_heading) {
    size_t depth = 0;
    bool quoted = false;
    char *at = start;
    for (; *at; at++) {
        quoted ^= *at == '"';
        depth += *at == '(' || *at == '[';
        depth -= depth > 0 && (*at == ')' || *at == ']');
        bool is_gap = at > start && strchr(MF_BLANKS, *at) && ends_heading(at);
        if (depth == 0 && !quoted && is_gap) {
            break;
        }
    }
    return at;
}

static char *without_quotes(char *text) {
    size_t length = strlen(text);
    while (length > 0 && strchr("\",;" MF_BLANKS, text[length - 1])) {
        text[--length] = '\0';
    }
    return text + (*text == '"');
}

/* Whether the rule cuts the line into exactly `width` texts. */
static bool cut_by(char *line, gap_rule rule, size_t width, const char **texts) {
    size_t count = 0;
    for (line += strspn(line, MF_BLANKS); *line && count < width; line += strspn(line, MF_BLANKS)) {
        char *start = line, *end = end_of_heading(start, rule);
        line = end + (*end != '\0');
        *end = '\0';
        texts[count++] = without_quotes(start);
    }
    return count == width && !*line;
}

static bool cut_at_blanks(const mf_row *row, size_t width, mf_arena *arena, const char **texts) {
    static const gap_rule rules[] = {is_wide, is_not_before_unit, follows_brackets};
    for (size_t n = 0; n < sizeof rules / sizeof *rules; n++) {
        char *line = mf_arena_text(arena, row->text);
        if (line && cut_by(line, rules[n], width, texts)) {
            return true;
        }
    }
    return false;
}

/* ---- Matching rows to columns. ---- */

static bool holds_only_units(const mf_row *row) {
    for (size_t c = 0; c < row->count; c++) {
        const char *text = row->cells[c].text;
        if (!strchr("([-", *text) && !mf_is_unit(text)) {
            return false;
        }
    }
    return true;
}

/* As "-----  -----". */
static bool is_rule(const mf_row *row) {
    return !row->text[strspn(row->text, MF_BLANKS "-=_+|:*,;")];
}

static bool is_note_under_headings(const mf_table *table, const mf_row *row,
                                   const mf_extent *extent) {
    return row + 1 == extent->first && row > table->rows && row->is_comment &&
           !row[-1].is_comment && row->count != extent->first->count &&
           row[-1].count == extent->first->count;
}

/* The cells that a row of headings may have. */
typedef struct widths {
    size_t least, most;
} widths;

static widths widths_of(const mf_table *table, const mf_extent *extent) {
    widths allowed = {extent->columns[extent->count - 1] + 1, 0};
    if (table->delimiter == ' ') {
        return (widths){allowed.least, mf_max(allowed.least, extent->first->count)};
    }
    for (const mf_row *row = extent->first; row < extent->end; row++) {
        allowed.most = mf_max(allowed.most, row->is_comment ? 0 : row->written);
    }
    allowed.most = mf_max(allowed.most, allowed.least);
    return allowed;
}

/* Fills a text for each cell, if the row fits the columns. */
static bool cut(const mf_table *table, const mf_row *row, widths allowed, mf_arena *arena,
                const char **texts) {
    if (table->delimiter == ' ') {
        return cut_at_blanks(row, allowed.most, arena, texts);
    }
    for (size_t c = 0; c < allowed.most; c++) {
        texts[c] = mf_cell_at(row, c).text;
    }
    bool is_wide_enough =
        row->count >= allowed.least || (row->written >= allowed.least && holds_only_units(row));
    if (is_wide_enough && row->count <= allowed.most) {
        return true;
    }
    /* Some programs part the headings with blanks, and only the numbers with tabs. */
    return table->delimiter == '\t' && row->written == 1 && strstr(row->text, "  ") &&
           cut_at_blanks(row, allowed.least, arena, texts);
}

mfss_status mf_headings_of(const mf_table *table, const mf_extent *extent, mf_arena *arena,
                           mf_headings *headings) {
    *headings = (mf_headings){0};
    widths allowed = widths_of(table, extent);
    for (const mf_row *below = extent->first; below > table->rows; below--) {
        const mf_row *row = below - 1;
        if (is_rule(row) || is_note_under_headings(table, row, extent)) {
            continue;
        }
        const char **texts = MF_TAKE(arena, const char *, allowed.most);
        if (!texts || headings->rows == MF_HEADING_ROWS ||
            !cut(table, row, allowed, arena, texts)) {
            headings->caption = row;
            headings->titles = (size_t)(below - table->rows);
            break;
        }
        for (size_t n = 0; n < extent->count; n++) {
            texts[n] = texts[extent->columns[n]];
        }
        headings->lines[headings->rows] = row->line;
        headings->texts[headings->rows++] = texts;
    }
    return arena->failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

mf_heading mf_heading_of(const mf_headings *headings, size_t column, size_t rows) {
    mf_heading joined = {""};
    for (size_t row = mf_min(rows, headings->rows); row-- > 0;) {
        const char *text = headings->texts[row][column];
        size_t length = strlen(joined.text);
        mf_format(joined.text + length, sizeof joined.text - length, "%s%s",
                  length && *text ? " " : "", text);
    }
    return joined;
}
