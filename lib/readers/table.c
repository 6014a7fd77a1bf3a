#include "readers/table.h"

#include <math.h>
#include <string.h>

#include "core/text.h"

enum { LINES_LOOKED_AT = 200, LONGEST_CELL_LOOKED_AT = 64 };

static bool is_comment(const char *line) {
    line += strspn(line, MF_BLANKS "\"");
    return *line == '#' || *line == '%' || (line[0] == '/' && line[1] == '/');
}

/* ---- The delimiter. ---- */

static bool holds_unquoted(const char *line, char mark) {
    bool quoted = false;
    for (line += strspn(line, MF_BLANKS); *line && (quoted || *line != mark); line++) {
        quoted ^= *line == '"';
    }
    return *line && line[strspn(line, MF_BLANKS)];
}

/* How many numbers blanks part it into, as the two of "0,01  1,5"; 0 if a comma is in none of them.
   Among words, only those with a comma count. */
static size_t numbers_between_blanks(const char *line) {
    size_t numbers = 0, with_comma = 0, words = 0;
    for (line += strspn(line, MF_BLANKS); *line; line += strspn(line, MF_BLANKS)) {
        char word[LONGEST_CELL_LOOKED_AT];
        size_t length = strcspn(line, MF_BLANKS);
        mf_format(word, sizeof word, "%.*s", (int)length, line);
        line += length;
        bool is_number = mf_cell_of(word, 0, 0).is_number, has_comma = strchr(word, ',');
        if (has_comma && !is_number) {
            return 0;
        }
        numbers += is_number;
        with_comma += has_comma;
        words += !is_number;
    }
    return words ? with_comma : numbers;
}

/* Two columns would not be written "0,05", "-0,5" or "1,25e-3". */
static bool shows_comma_in_number(const char *line) {
    const char *after = strchr(line, ',') + 1;
    size_t digits = strspn(after, MF_DIGITS);
    return strstr(line, "-0,") ||
           (digits > 1 && (*after == '0' || mf_past_word(after + digits, "e-|e+")));
}

static const char DELIMITERS[] = ";|\t,";

typedef struct votes {
    size_t lines, holding[sizeof DELIMITERS];
    size_t commas_may_be_marks; /* the lines that allow it */
    bool has_comma_in_number;
} votes;

static void vote(const char *line, votes *tally) {
    size_t numbers = strchr(line, ',') ? numbers_between_blanks(line) : 0;
    tally->lines++;
    tally->commas_may_be_marks += numbers > 0 || !strchr(line, ',');
    tally->has_comma_in_number |= numbers > 0 && shows_comma_in_number(line);
    for (size_t d = 0; DELIMITERS[d]; d++) {
        tally->holding[d] += holds_unquoted(line, DELIMITERS[d]) &&
                             !(DELIMITERS[d] == ',' && numbers > 1) &&
                             !(DELIMITERS[d] == '\t' && strstr(line, ",\t"));
    }
}

/* The first that most lines hold. A comma comes last, as it may be a decimal mark. */
static char elect(const votes *tally) {
    bool are_marks = 2 * tally->commas_may_be_marks > tally->lines && tally->has_comma_in_number;
    for (size_t d = 0; DELIMITERS[d]; d++) {
        if (2 * tally->holding[d] > tally->lines && !(DELIMITERS[d] == ',' && are_marks)) {
            return DELIMITERS[d];
        }
    }
    return ' ';
}

/* By the last lines. Those with no words decide, unless they are so few that the data have words.
 */
static char delimiter_of(mf_lines lines, size_t header_lines) {
    votes all = {0}, wordless = {0};
    for (size_t n = lines.count; n-- > header_lines && all.lines < LINES_LOOKED_AT;) {
        const char *line = lines.each[n];
        if (!is_comment(line) && strpbrk(line, MF_DIGITS)) {
            vote(line, &all);
            if (!line[strspn(line, MF_DIGITS MF_BLANKS "+-.,;|\"'eEdD")]) {
                vote(line, &wordless);
            }
        }
    }
    return elect(wordless.lines > 1 && 3 * wordless.lines >= all.lines ? &wordless : &all);
}

/* ---- The cells. ---- */

/* Where the first number of "-.2E-02-.3E-02" ends, as Fortran writes them; or NULL. */
static const char *end_of_touching_number(const char *text) {
    double value;
    const char *end = mf_scan_number(text, '.', &value);
    if (!end || (*end != '-' && *end != '+') ||
        strspn(text, "+-" MF_DIGITS) >= (size_t)(end - text)) {
        return NULL;
    }
    const char *next = mf_scan_number(end, '.', &value);
    return next && strspn(end, "+-" MF_DIGITS) < (size_t)(next - end) ? end : NULL;
}

/* Copies the cell at `*line` to `*spare`, and moves both on; `*line` to NULL after the last. */
static const char *cut_cell(const char **line, char delimiter, char **spare) {
    const char *from = *line + strspn(*line, delimiter == '\t' ? " " : MF_BLANKS);
    const char *touch = delimiter == ' ' ? end_of_touching_number(from) : NULL;
    char *cell = *spare, *to = cell;
    for (bool quoted = false; *from && from != touch; from++) {
        if (!quoted && (*from == delimiter || (delimiter == ' ' && *from == '\t'))) {
            break;
        }
        quoted ^= *from == '"';
        *to = *from;
        to += *from != '"';
    }
    *line = *from ? from + (from != touch) : NULL;
    while (to > cell && strchr(MF_BLANKS, to[-1])) {
        to--;
    }
    *to = '\0';
    *spare = to + 1;
    return cell + strspn(cell, MF_BLANKS);
}

static size_t most_cells_in(const char *line, char delimiter) {
    size_t most = 1;
    for (const char *at = line; *at; at++) {
        if (delimiter == ' ') {
            most += strchr("+-", *at) || (strchr(MF_BLANKS, *at) && at[1] != ' ');
        } else {
            most += *at == delimiter;
        }
    }
    return most;
}

static mf_row cut_row(const char *line, size_t number, char delimiter, mf_cell *cells,
                      char **spare) {
    mf_row row = {.line = number, .cells = cells, .is_comment = is_comment(line)};
    row.text = line += row.is_comment ? strspn(line, MF_BLANKS "#%/") : 0;
    while (line) {
        cells[row.written] = mf_cell_of(cut_cell(&line, delimiter, spare), number, row.written);
        if (*cells[row.written++].text) {
            row.count = row.written;
        }
    }
    return row;
}

/* ---- Units beside the numbers. ---- */

/* The unit of "0.02 s" or "10%", and the number before it; else NULL. */
static const char *unit_in(const mf_cell *cell, mf_cell *number) {
    size_t length = strspn(cell->text, MF_DIGITS "+-.,' eE");
    const char *unit = cell->text + length;
    if (cell->is_number || length == 0 || !mf_is_unit(unit)) {
        return NULL;
    }
    while (length > 0 && cell->text[length - 1] == ' ') {
        length--;
    }
    char digits[LONGEST_CELL_LOOKED_AT];
    mf_format(digits, sizeof digits, "%.*s", (int)length, cell->text);
    *number = mf_cell_of(digits, cell->line, cell->column);
    number->text = cell->text;
    return number->is_number && length < sizeof digits ? unit : NULL;
}

typedef struct unit_count {
    const mf_cell *last;
    size_t cells;
    bool varies;
} unit_count;

static void count_units(const mf_table *table, unit_count *counts, size_t *rows_with_digits) {
    for (const mf_row *row = table->rows; row < table->rows + table->count; row++) {
        *rows_with_digits += !row->is_comment && strpbrk(row->text, MF_DIGITS);
        for (size_t c = 0; !row->is_comment && c < row->count; c++) {
            mf_cell number;
            if (unit_in(&row->cells[c], &number)) {
                counts[c].varies |=
                    counts[c].last && strcmp(counts[c].last->text, number.text) != 0;
                counts[c].last = &row->cells[c];
                counts[c].cells++;
            }
        }
    }
}

/* In columns where most cells have one. A single such cell is a heading, or a label. */
static mfss_status take_off_units(mf_table *table, mf_arena *arena) {
    unit_count *counts = MF_TAKE(arena, unit_count, table->width);
    table->units = MF_TAKE(arena, const char *, table->width);
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    size_t rows = 0;
    mf_cell number;
    count_units(table, counts, &rows);
    for (size_t c = 0; c < table->width; c++) {
        if (counts[c].varies && 2 * counts[c].cells > rows) {
            table->units[c] = unit_in(counts[c].last, &number);
        }
    }
    for (const mf_row *row = table->rows; row < table->rows + table->count; row++) {
        for (size_t c = 0; c < row->count; c++) {
            const char *unit = table->units[c] ? unit_in(&row->cells[c], &number) : NULL;
            if (unit && strcmp(unit, table->units[c]) == 0) {
                row->cells[c] = number;
            }
        }
    }
    return MFSS_OK;
}

mfss_status mf_table_of(mf_lines lines, size_t header_lines, mf_arena *arena, mf_table *table) {
    *table = (mf_table){.delimiter = delimiter_of(lines, header_lines)};
    size_t most = 0, characters = 0;
    for (size_t n = 0; n < lines.count; n++) {
        most += most_cells_in(lines.each[n], table->delimiter);
        characters += strlen(lines.each[n]);
    }
    table->rows = MF_TAKE(arena, mf_row, lines.count);
    mf_cell *cells = MF_TAKE_RAW(arena, mf_cell, most);
    char *spare = MF_TAKE_RAW(arena, char, characters + most);
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t n = 0; n < lines.count; n++) {
        mf_row row = cut_row(lines.each[n], n + 1, table->delimiter, cells, &spare);
        row.is_comment |= n < header_lines;
        cells += row.count;
        table->rows[table->count] = row;
        table->count += row.count > 0;
        table->width = mf_max(table->width, row.count);
    }
    return take_off_units(table, arena);
}

mf_cell mf_cell_at(const mf_row *row, size_t column) {
    return column < row->count ? row->cells[column] : mf_cell_of("", row->line, column);
}

size_t mf_numbers_in(const mf_row *row) {
    size_t count = 0;
    for (size_t c = 0; !row->is_comment && c < row->count; c++) {
        count += row->cells[c].is_number;
    }
    return count;
}
