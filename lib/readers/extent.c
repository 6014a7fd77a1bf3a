#include "readers/extent.h"

#include <math.h>
#include <string.h>

static const char QUALIFIERS[] = "about.|approx.|approximately.|around.|circa.|ca.|~|<|>|≈|≤|≥";
static const char PLACEHOLDERS[] = "n/a|na|null|none|missing|nodata|no data|tbd|error|?";
static const char SUMMARIES[] = "total|sum.|mean.|average|avg.|median|max|min|peak|std|count|rms.";

static bool are_alike(const mf_row *one, const mf_row *other) {
    return mf_numbers_in(one) > 0 && mf_numbers_in(one) == mf_numbers_in(other) &&
           one->count == other->count;
}

/* The first of two rows that are alike; titles seldom are. */
static const mf_row *past_titles(const mf_table *table) {
    for (const mf_row *row = table->rows; row + 1 < table->rows + table->count; row++) {
        if (are_alike(row, row + 1)) {
            return row;
        }
    }
    return table->rows;
}

/* A column is of numbers if it has at least a third as many as the fullest. Fewer are a title's. */
static mfss_status find_columns(const mf_table *table, mf_arena *arena, mf_extent *extent) {
    size_t *numbers = extent->columns = MF_TAKE(arena, size_t, table->width), most = 0;
    if (!numbers) {
        return MFSS_ERROR_MEMORY;
    }
    for (const mf_row *row = past_titles(table); row < table->rows + table->count; row++) {
        for (size_t c = 0; !row->is_comment && c < row->count; c++) {
            numbers[c] += row->cells[c].is_number;
            most = mf_max(most, numbers[c]);
        }
    }
    for (size_t c = 0; c < table->width; c++) {
        if (numbers[c] > 1 && 3 * numbers[c] >= most) {
            extent->columns[extent->count++] = c;
        }
    }
    if (extent->count == 0) {
        return mf_fail(MFSS_ERROR_FORMAT, "it holds no column of numbers such as -1234.5");
    }
    return MFSS_OK;
}

static size_t numbers_in_columns(const mf_row *row, const mf_extent *extent) {
    size_t count = 0;
    for (size_t n = 0; !row->is_comment && n < extent->count && extent->columns[n] < row->count;
         n++) {
        count += row->cells[extent->columns[n]].is_number;
    }
    return count;
}

/* ---- Rows that look like data, and are not. ---- */

/* As "1940 El Centro" above a column of decimals. */
static bool is_title_with_number(const mf_row *row, const mf_row *next, const mf_extent *extent) {
    bool are_whole = true, next_has_decimals = false;
    for (size_t n = 0; n < extent->count; n++) {
        mf_cell cell = mf_cell_at(row, extent->columns[n]);
        mf_cell below = mf_cell_at(next, extent->columns[n]);
        are_whole &= mf_is_plain_integer(&cell) && cell.value != 0;
        next_has_decimals |= !mf_is_plain_integer(&below);
    }
    bool has_words = row->count > extent->count;
    bool is_longer = row->count > mf_max(next->count, extent->columns[extent->count - 1] + 1);
    return are_whole && next_has_decimals && has_words &&
           (is_longer || numbers_in_columns(next, extent) == 0);
}

/* The headings that pandas gives unnamed columns: none for its index, then 0, 1, 2 and so on. */
static bool is_numbering(const mf_row *row) {
    bool numbers = !*row->cells[0].text;
    for (size_t c = 1; c < row->count; c++) {
        numbers &= mf_is_plain_integer(&row->cells[c]) && row->cells[c].value == (double)(c - 1);
    }
    return numbers;
}

/* ---- Rows that are data, and do not look it. ---- */

bool mf_is_spreadsheet_error(const mf_row *row) {
    const char *sign = row->cells[0].text + strspn(row->cells[0].text, "#");
    return row->is_comment && mf_past_word(sign, "n/a.|value!|div/0!|ref!|num!|name?|null!");
}

static bool is_stand_in(const mf_row *row, size_t column) {
    double value;
    const char *text = row->cells[column].text, *rest = mf_past_word(text, QUALIFIERS);
    if (rest) {
        rest += strspn(rest, ".= ");
        return *rest ? mf_cell_of(rest, 0, 0).is_number : mf_cell_at(row, column + 1).is_number;
    }
    /* A mark after a number, as in "0.5*". */
    rest = mf_scan_any_number(text, &value);
    return rest ? *rest && !rest[strspn(rest, "*?!+")] : mf_is_one_of(text, PLACEHOLDERS);
}

bool mf_has_stand_in(const mf_row *row) {
    size_t stand_ins = 0;
    for (size_t c = 0; !row->is_comment && c < row->count; c++) {
        stand_ins += is_stand_in(row, c);
    }
    /* With more words than that, it is a sentence. */
    return mf_is_spreadsheet_error(row) ||
           (stand_ins > 0 && (mf_numbers_in(row) > 0 || stand_ins == row->count) &&
            mf_numbers_in(row) + stand_ins + 1 >= row->count);
}

static bool has_words(const mf_row *row, const mf_extent *extent) {
    bool any = row->count > extent->columns[extent->count - 1] + 1;
    for (size_t n = 0; n < extent->count; n++) {
        mf_cell cell = mf_cell_at(row, extent->columns[n]);
        any |= !cell.is_number && strlen(cell.text) > 3 && !strchr(MF_DIGITS "+-.#", *cell.text);
    }
    return any;
}

/* Whether a number of the row carries on a column that only rises, or only falls. */
static bool keeps_order(const mf_row *row, const mf_extent *extent) {
    const mf_row *first = row < extent->first ? row : extent->first;
    const mf_row *end = row < extent->end ? extent->end : row + 1;
    for (size_t n = 0; n < extent->count; n++) {
        bool rises = false, falls = false;
        double before = NAN;
        for (const mf_row *at = first; at < end; at++) {
            double value = at->is_comment ? before : mf_cell_at(at, extent->columns[n]).value;
            rises |= value > before;
            falls |= value < before;
            before = value;
        }
        if (rises != falls && mf_cell_at(row, extent->columns[n]).is_number) {
            return true;
        }
    }
    return false;
}

/* For a row with both numbers and words in the columns, such as "Station,12" or "thirty,10". */
static bool words_replace_a_number(const mf_table *table, const mf_row *row,
                                   const mf_extent *extent) {
    bool has_decimals = false, is_garbled = false;
    for (size_t n = 0; n < extent->count; n++) {
        mf_cell cell = mf_cell_at(row, extent->columns[n]);
        has_decimals |= cell.is_number && !mf_is_plain_integer(&cell);
        is_garbled |=
            !cell.is_number && (strpbrk(cell.text, MF_DIGITS) || (unsigned char)*cell.text > 0x7F);
    }
    if (numbers_in_columns(row, extent) + 1 < extent->count || mf_mentions(row->text, SUMMARIES)) {
        return false;
    }
    bool is_under_headings = row > table->rows && row[-1].line + 1 == row->line &&
                             mf_numbers_in(row - 1) == 0 && row[-1].count >= row->count;
    bool is_among_data = row >= extent->end || is_under_headings;
    return (is_garbled && has_decimals) ||
           (row->count <= extent->first->count && (is_garbled || is_among_data) &&
            keeps_order(row, extent));
}

/* It has words, and an empty line that the data do not have sets it apart from them. */
static bool stands_apart(const mf_row *row, const mf_extent *extent) {
    size_t spacing =
        extent->first + 1 < extent->end ? extent->first[1].line - extent->first->line : 1;
    size_t gap = row < extent->first ? row[1].line - row->line : row->line - row[-1].line;
    return gap > spacing && mf_numbers_in(row) < mf_numbers_in(extent->first) &&
           row->text[strspn(row->text, MF_DIGITS MF_BLANKS "+-.,;|eE")];
}

static bool is_damaged(const mf_table *table, const mf_row *row, const mf_extent *extent) {
    if (mf_has_stand_in(row)) {
        return true;
    }
    size_t numbers = numbers_in_columns(row, extent);
    if (numbers == 0 || numbers == extent->count || is_numbering(row) ||
        stands_apart(row, extent)) {
        return false;
    }
    return !has_words(row, extent) || words_replace_a_number(table, row, extent);
}

static bool is_plain_comment(const mf_row *row) {
    return row->is_comment && !mf_is_spreadsheet_error(row);
}

static void take_in_damage(const mf_table *table, mf_extent *extent) {
    const mf_row *above = extent->first, *below = extent->end, *end = table->rows + table->count;
    while (above > table->rows && is_plain_comment(above - 1)) {
        above--;
    }
    while (below < end && is_plain_comment(below)) {
        below++;
    }
    if (above > table->rows && is_damaged(table, above - 1, extent)) {
        extent->first = above - 1;
    } else if (below < end && is_damaged(table, below, extent)) {
        extent->end = below + 1;
    }
}

mfss_status mf_extent_of(const mf_table *table, mf_arena *arena, mf_extent *extent) {
    *extent = (mf_extent){.first = table->rows, .end = table->rows + table->count};
    MF_TRY(find_columns(table, arena, extent));
    while (extent->end > extent->first &&
           numbers_in_columns(extent->end - 1, extent) < extent->count) {
        extent->end--;
    }
    if (extent->end == extent->first) {
        /* No row is whole, and reading says what the first one with numbers lacks. */
        extent->end = table->rows + table->count;
        while (numbers_in_columns(extent->first, extent) == 0) {
            extent->first++;
        }
        return MFSS_OK;
    }
    while (extent->first + 1 < extent->end &&
           (numbers_in_columns(extent->first, extent) < extent->count ||
            is_title_with_number(extent->first, extent->first + 1, extent))) {
        extent->first++;
    }
    take_in_damage(table, extent);
    return MFSS_OK;
}
