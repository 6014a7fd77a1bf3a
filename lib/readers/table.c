#include "readers/table.h"

#include <math.h>
#include <string.h>

#include "core/text.h"

enum { LONGEST_NUMBER = 400, LINES_LOOKED_AT = 200, LONGEST_TITLE = 12 };

static const char BLANKS[] = " \t", DIGITS[] = "0123456789";

static bool is_letter(char c) {
    return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

bool mf_mentions(const char *text, const char *words) {
    for (size_t length; *words; words += length + (words[length] == '|')) {
        length = strcspn(words, "|");
        size_t letters = length - (words[length - 1] == '.');
        for (const char *at = text; *at; at++) {
            size_t same = 0;
            while (same < letters &&
                   (is_letter(at[same]) ? at[same] | 0x20 : at[same]) == words[same]) {
                same++;
            }
            if (same == letters && (at == text || !is_letter(at[-1])) &&
                (letters == length || !is_letter(at[letters]))) {
                return true;
            }
        }
    }
    return false;
}

bool mf_counts_rows(const double *values, size_t rows) {
    bool counts = values[0] == 0 || values[0] == 1;
    for (size_t r = 1; counts && r < rows; r++) {
        counts = values[r] == values[0] + (double)r;
    }
    return counts;
}

const char *mf_scan_number(const char *text, char decimal_mark, double *value) {
    size_t at = *text == '-' || *text == '+', digits = strspn(text + at, DIGITS);
    size_t mark = at += digits;
    if (text[at] == decimal_mark) {
        size_t decimals = strspn(text + at + 1, DIGITS);
        at += 1 + decimals, digits += decimals;
    }
    size_t exponent = at;
    if (text[at] && strchr("eEdD", text[at])) {
        size_t sign = text[at + 1] == '-' || text[at + 1] == '+',
               places = strspn(text + at + 1 + sign, DIGITS);
        at += places ? 1 + sign + places : 0;
    }
    if (digits == 0 || at >= LONGEST_NUMBER) {
        return NULL;
    }
    char plain[LONGEST_NUMBER];
    for (size_t n = 0; n < at; n++) {
        plain[n] = (char)(n == exponent ? 'e' : n == mark ? '.' : text[n]);
    }
    plain[at] = '\0';
    return mf_scan(plain, "%lf", value) == 1 ? text + at : NULL;
}

static mf_cell cell_of(const char *text) {
    mf_cell cell = {.text = text, .value = NAN};
    const char *end = mf_scan_number(text, strchr(text, ',') ? ',' : '.', &cell.value);
    cell.is_number = end ? !*end : strlen(text) < 10 && mf_mentions(text, "nan.|inf.|infinity.");
    return cell;
}

static bool is_comment(const char *line) {
    line += strspn(line, " \t\"");
    return *line == '#' || *line == '%' || (line[0] == '/' && line[1] == '/');
}

static bool is_blank(const char *line) {
    return !line[strspn(line, " \t,;|\"")];
}

static bool holds_unquoted(const char *line, char mark) {
    bool quoted = false;
    for (line += strspn(line, BLANKS); *line && (quoted || *line != mark); line++) {
        quoted ^= *line == '"';
    }
    return *line && line[strspn(line, BLANKS)];
}

/* As "0,01  1,5": numbers with decimal commas, and blanks between them. */
static bool has_blanks_and_decimal_commas(const char *line) {
    size_t count = 0;
    for (double value; *(line += strspn(line, BLANKS)); count++) {
        line = mf_scan_number(line, ',', &value);
        if (!line || line[-1] == ',' || (*line && !strchr(BLANKS, *line))) {
            return false;
        }
    }
    return count > 1;
}

/* The first that most of the last lines hold. A comma comes last, as it may be a decimal mark. */
static char delimiter_of(mf_lines lines) {
    static const char marks[] = ";|\t,";
    size_t holding[sizeof marks] = {0}, looked = 0;
    for (size_t n = lines.count; n-- > 0 && looked < LINES_LOOKED_AT;) {
        const char *line = lines.each[n];
        if (!is_blank(line) && !is_comment(line) && line[strcspn(line, DIGITS)]) {
            looked++;
            for (size_t m = 0; marks[m]; m++) {
                holding[m] += holds_unquoted(line, marks[m]) &&
                              !(marks[m] == ',' && has_blanks_and_decimal_commas(line)) &&
                              !(marks[m] == '\t' && strstr(line, ",\t"));
            }
        }
    }
    size_t m = 0;
    while (marks[m] && 2 * holding[m] <= looked) {
        m++;
    }
    return (char)(marks[m] ? marks[m] : ' ');
}

/* Ends the cell at `*line`, and moves on to the next, or to NULL. */
static char *cut_cell(char **line, char delimiter) {
    char *from = *line + strspn(*line, delimiter == '\t' ? " " : BLANKS), *cell = from, *to = from;
    for (bool quoted = false;
         *from && (quoted || (*from != delimiter && (delimiter != ' ' || *from != '\t'))); from++) {
        quoted ^= *from == '"';
        *to = *from;
        to += *from != '"';
    }
    *line = *from ? from + 1 : NULL;
    while (to > cell && strchr(BLANKS, to[-1])) {
        to--;
    }
    *to = '\0';
    return cell + strspn(cell, BLANKS);
}

static mfss_status check_one_decimal_mark(const mf_table *table) {
    const mf_cell *with[2] = {NULL, NULL};
    size_t title = mf_min(table->count / 2, LONGEST_TITLE);
    for (const mf_row *row = table->rows + title; row < table->rows + table->count; row++) {
        for (const mf_cell *cell = row->cells; !row->is_comment && cell < row->cells + row->count;
             cell++) {
            with[0] = cell->is_number && strchr(cell->text, '.') ? cell : with[0];
            with[1] = cell->is_number && strchr(cell->text, ',') ? cell : with[1];
        }
    }
    return with[0] && with[1] ? mf_fail(MFSS_ERROR_FORMAT,
                                        "it has both %.40s and %.40s; use one decimal mark, and no "
                                        "separator of thousands",
                                        with[0]->text, with[1]->text)
                              : MFSS_OK;
}

mfss_status mf_table_of(mf_lines lines, mf_arena *arena, mf_table *table) {
    char delimiter = delimiter_of(lines);
    size_t most = 0;
    for (size_t n = 0; n < lines.count; n++, most++) {
        for (const char *at = lines.each[n]; *at; at++) {
            most += *at == delimiter ? delimiter != ' ' || at[1] != ' ' : *at == '\t';
        }
    }
    *table = (mf_table){0, MF_TAKE(arena, mf_row, lines.count), delimiter};
    mf_cell *cells = MF_TAKE(arena, mf_cell, most);
    for (size_t n = 0; !arena->failed && n < lines.count; n++) {
        char *line = lines.each[n];
        mf_row row = {n + 1, 0, cells, is_comment(line)};
        line += row.is_comment ? strspn(line, " \t#%/") : 0;
        for (size_t count = 0; line;) {
            cells[count] = cell_of(cut_cell(&line, delimiter));
            row.count = *cells[count++].text ? count : row.count;
        }
        cells += row.count;
        table->rows[table->count] = row;
        table->count += row.count > 0;
    }
    return arena->failed ? MFSS_ERROR_MEMORY : check_one_decimal_mark(table);
}

mf_cell mf_cell_at(const mf_row *row, size_t column) {
    return column < row->count ? row->cells[column] : (mf_cell){"", false, NAN};
}

mfss_status mf_number_at(const mf_row *row, size_t column, double *value) {
    mf_cell cell = mf_cell_at(row, column);
    *value = cell.value;
    if (!*cell.text) {
        return mf_fail(MFSS_ERROR_FORMAT, "line %zu has no value in column %zu", row->line,
                       column + 1);
    }
    return cell.is_number && isfinite(cell.value)
               ? MFSS_OK
               : mf_fail(MFSS_ERROR_FORMAT,
                         "line %zu, column %zu: \"%.40s\" is not a finite number such as -1234.5",
                         row->line, column + 1, cell.text);
}
