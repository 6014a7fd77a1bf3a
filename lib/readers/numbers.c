#include "readers/numbers.h"

#include <math.h>
#include <string.h>

#include "core/text.h"

enum { LONGEST_NUMBER = 400 };

static size_t sign_length(const char *text) {
    return *text == '-' || *text == '+';
}

const char *mf_scan_number(const char *text, char decimal_mark, double *value) {
    size_t digits = strspn(text + sign_length(text), MF_DIGITS);
    size_t mark = sign_length(text) + digits, exponent = mark;
    if (text[mark] == decimal_mark) {
        size_t decimals = strspn(text + mark + 1, MF_DIGITS);
        exponent += 1 + decimals;
        digits += decimals;
    }
    size_t end = exponent;
    if (text[end] && strchr("eEdD", text[end])) {
        size_t sign = sign_length(text + end + 1),
               places = strspn(text + end + 1 + sign, MF_DIGITS);
        end += places ? 1 + sign + places : 0;
    }
    if (digits == 0 || end >= LONGEST_NUMBER) {
        return NULL;
    }
    char plain[LONGEST_NUMBER];
    memcpy(plain, text, end);
    plain[mark] = '.';
    plain[exponent] = 'e';
    plain[end] = '\0';
    return mf_scan(plain, "%lf", value) == 1 ? text + end : NULL;
}

const char *mf_scan_any_number(const char *text, double *value) {
    const char *mark = text + sign_length(text);
    mark += strspn(mark, MF_DIGITS);
    bool has_comma =
        *mark == ',' && mf_is_digit(mark[1]) && mark[1 + strspn(mark + 1, MF_DIGITS)] != '.';
    return mf_scan_number(text, has_comma ? ',' : '.', value);
}

const char *mf_scan_setting(const char *past_key, double *value) {
    const char *at = past_key + strspn(past_key, MF_BLANKS "\"");
    if (*at == '(' || *at == '[') {
        at += strcspn(at, ")]");
        at += strspn(at, ")]\"" MF_BLANKS);
    }
    at += *at && strchr("=:,;", *at);
    return mf_scan_any_number(at + strspn(at, MF_BLANKS "\"'"), value);
}

/* Where a whole number such as -12,345,678 ends, or NULL. */
static const char *past_groups(const char *text, char separator) {
    text += sign_length(text);
    size_t leading = strspn(text, MF_DIGITS);
    if (leading == 0 || leading > 3 || *text == '0' || text[leading] != separator) {
        return NULL;
    }
    text += leading;
    while (*text == separator && strspn(text + 1, MF_DIGITS) == 3) {
        text += 4;
    }
    return *text == separator ? NULL : text;
}

static void read_grouped(mf_cell *cell, char separator) {
    const char *end = past_groups(cell->text, separator);
    if (!end || strlen(cell->text) >= LONGEST_NUMBER || !strchr(".,", *end)) {
        return;
    }
    char plain[LONGEST_NUMBER], *to = plain;
    for (const char *from = cell->text; *from; from++) {
        *to = *from;
        to += from >= end || *from != separator;
    }
    *to = '\0';
    cell->mark = *end;
    end = mf_scan_any_number(plain, &cell->value);
    cell->is_number = end && !*end && end[-1] != ',';
}

mf_cell mf_cell_of(const char *text, size_t line, size_t column) {
    mf_cell cell = {.text = text, .line = (uint32_t)line, .column = (uint32_t)column};
    const char *end = mf_scan_number(text, strchr(text, ',') ? ',' : '.', &cell.value);
    cell.is_number = end && !*end && end[-1] != ',';
    if (cell.is_number) {
        char mark = text[strcspn(text, ".,")];
        *(mark && past_groups(text, mark) == end ? &cell.doubtful : &cell.mark) = mark;
    }
    for (const char *separator = ",. '"; end && !cell.is_number && *separator; separator++) {
        read_grouped(&cell, *separator);
    }
    if (!cell.is_number) {
        cell.value = NAN;
        cell.mark = 0;
        cell.is_number = mf_is_one_of(text + sign_length(text), "nan|inf|infinity");
    }
    return cell;
}

bool mf_is_plain_integer(const mf_cell *cell) {
    const char *digits = cell->text + sign_length(cell->text);
    return cell->is_number && !digits[strspn(digits, MF_DIGITS)];
}

mfss_status mf_check_number(const mf_cell *cell) {
    if (!*cell->text) {
        return mf_fail(MFSS_ERROR_FORMAT, "line %u has no value in column %u", cell->line,
                       cell->column + 1);
    }
    if (!isfinite(cell->value)) {
        return mf_fail(MFSS_ERROR_FORMAT,
                       "line %u, column %u: \"%.40s\" is not a finite number such as -1234.5",
                       cell->line, cell->column + 1, cell->text);
    }
    return MFSS_OK;
}

mfss_status mf_find_decimal_mark(const mf_cell *cells, size_t count, char *mark) {
    const mf_cell *proof = NULL;
    *mark = 0;
    for (const mf_cell *cell = cells; cell < cells + count; cell++) {
        MF_TRY(mf_check_number(cell));
        if (proof && cell->mark && cell->mark != proof->mark) {
            return mf_fail(MFSS_ERROR_FORMAT,
                           "line %u has %.40s and line %u has %.40s; use one decimal mark",
                           proof->line, proof->text, cell->line, cell->text);
        }
        if (!proof && cell->mark) {
            proof = cell;
            *mark = cell->mark;
        }
    }
    return MFSS_OK;
}

mfss_status mf_refuse_doubtful(const mf_cell *cell) {
    return mf_fail(MFSS_ERROR_FORMAT,
                   "line %u, column %u: the \"%c\" of %.40s may be a decimal mark or separate "
                   "thousands; write the numbers with no separator of thousands",
                   cell->line, cell->column + 1, cell->doubtful, cell->text);
}

static void take_values(const mf_cell *cells, size_t count, char thousands, double *values) {
    for (size_t n = 0; n < count; n++) {
        bool is_grouped = thousands && cells[n].doubtful == thousands;
        values[n] = is_grouped ? round(1000 * cells[n].value) : cells[n].value;
    }
}

/* Where a column has evidence for each reading, the one that keeps it in order is right. Failing
   that, a point is a decimal mark if it may be one. */
static mfss_status settle_by_order(const mf_cell *cells, size_t count, const mf_cell *doubtful,
                                   bool may_be_mark, double *values) {
    bool fits_mark = may_be_mark && mf_is_monotonic(values, count);
    take_values(cells, count, doubtful->doubtful, values);
    bool fits_thousands = mf_is_monotonic(values, count);
    if (fits_thousands && !fits_mark) {
        return MFSS_OK;
    }
    take_values(cells, count, 0, values);
    bool is_mark = (fits_mark && !fits_thousands) || (may_be_mark && doubtful->doubtful == '.');
    return is_mark ? MFSS_OK : mf_refuse_doubtful(doubtful);
}

mfss_status mf_read_column(const mf_cell *cells, size_t count, char mark, double *values,
                           const mf_cell **assumed) {
    const mf_cell *doubtful = NULL;
    bool has_decimals = false, has_integers = false;
    for (const mf_cell *cell = cells; cell < cells + count; cell++) {
        if (cell->doubtful && cell->doubtful != mark) {
            if (doubtful && doubtful->doubtful != cell->doubtful) {
                return mf_refuse_doubtful(cell);
            }
            doubtful = doubtful ? doubtful : cell;
        }
        has_decimals |= cell->mark || (mark && cell->doubtful == mark);
        has_integers |= mf_is_plain_integer(cell) && cell->value != 0;
    }
    *assumed = NULL;
    take_values(cells, count, 0, values);
    if (!doubtful) {
        return MFSS_OK;
    }
    if (mark ? has_decimals : has_integers) {
        return settle_by_order(cells, count, doubtful, !mark, values);
    }
    if (mark) {
        take_values(cells, count, doubtful->doubtful, values);
    } else {
        *assumed = doubtful;
    }
    return MFSS_OK;
}

bool mf_is_monotonic(const double *values, size_t count) {
    bool rises = false, falls = false;
    for (size_t n = 1; n < count; n++) {
        rises |= values[n] > values[n - 1];
        falls |= values[n] < values[n - 1];
    }
    return !(rises && falls);
}

bool mf_counts_rows(const double *values, size_t count) {
    bool counts = values[0] == 0 || values[0] == 1;
    for (size_t n = 1; counts && n < count; n++) {
        counts = values[n] == values[0] + (double)n;
    }
    return counts;
}
