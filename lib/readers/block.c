/* Finding the block of numbers in a table. */
#include <string.h>

#include "core/bytes.h"
#include "readers/table.h"

typedef struct layout {
    size_t width, count;
    size_t *columns;   /* those of numbers */
    size_t first, end; /* the rows of the block, comments among them */
} layout;

/* A column is of numbers if it has at least a third as many as the fullest. Fewer are a title's. */
static mfss_status find_columns(const mf_table *table, mf_arena *arena, layout *found) {
    for (size_t r = 0; r < table->count; r++) {
        found->width = mf_max(found->width, table->rows[r].count);
    }
    size_t *numbers = found->columns = MF_TAKE(arena, size_t, found->width), most = 0;
    if (!numbers) {
        return MFSS_ERROR_MEMORY;
    }
    for (const mf_row *row = table->rows; row < table->rows + table->count; row++) {
        for (size_t c = 0; !row->is_comment && c < row->count; c++) {
            most = mf_max(most, numbers[c] += row->cells[c].is_number);
        }
    }
    for (size_t c = 0; c < found->width; c++) {
        if (numbers[c] > 1 && 3 * numbers[c] >= most) {
            found->columns[found->count++] = c;
        }
    }
    return found->count
               ? MFSS_OK
               : mf_fail(MFSS_ERROR_FORMAT, "it holds no column of numbers such as -1234.5");
}

static size_t numbers_in(const mf_row *row, const layout *found) {
    size_t count = 0;
    for (size_t n = 0; !row->is_comment && n < found->count; n++) {
        count += mf_cell_at(row, found->columns[n]).is_number;
    }
    return count;
}

static bool has_words(const mf_row *row, const layout *found) {
    bool any = row->count > found->columns[found->count - 1] + 1;
    for (size_t n = 0; n < found->count; n++) {
        mf_cell cell = mf_cell_at(row, found->columns[n]);
        any |= !cell.is_number && strlen(cell.text) > 3 && !strchr("0123456789+-.#", *cell.text);
    }
    return any;
}

/* A row next to the block that is partly numbers, with no words, is a damaged row of it. The
   headings that pandas gives unnamed columns, 0, 1, 2 and so on, are not. */
static bool belongs(const mf_row *row, const layout *found) {
    size_t numbers = numbers_in(row, found), numbering = 0;
    size_t skipped = *row->cells[0].text ? 0 : 1;
    for (size_t c = skipped; c < row->count; c++) {
        numbering += strspn(row->cells[c].text, "0123456789") == strlen(row->cells[c].text) &&
                     row->cells[c].value == (double)(c - skipped);
    }
    if (skipped && numbering + 1 == row->count && numbers < found->count) {
        return false;
    }
    return numbers == found->count || (numbers > 0 && !has_words(row, found));
}

static bool is_spreadsheet_error(const mf_row *row) {
    return row->is_comment && mf_mentions(row->cells[0].text, "n/a.|value!|div/0!|ref!|num!");
}

/* Data but for one cell, which is a spoilt number and no heading such as "time" or "mean". */
static bool is_spoilt(const mf_row *row, const layout *found) {
    bool has_fraction = false, is_garbled = false;
    for (size_t n = 0; n < found->count; n++) {
        mf_cell cell = mf_cell_at(row, found->columns[n]);
        has_fraction |= cell.is_number && strpbrk(cell.text, ".,eE");
        is_garbled |= !cell.is_number &&
                      (strpbrk(cell.text, "0123456789") || (unsigned char)*cell.text > 0x7F);
    }
    return is_spreadsheet_error(row) ||
           (has_fraction && is_garbled && numbers_in(row, found) + 1 == found->count);
}

static void find_rows(const mf_table *table, layout *found) {
    found->end = table->count;
    while (found->first < found->end && !belongs(&table->rows[found->first], found)) {
        found->first++;
    }
    while (found->end > found->first && !belongs(&table->rows[found->end - 1], found)) {
        found->end--;
    }
    if (found->first < found->end) {
        found->first -= found->first > 0 && is_spoilt(&table->rows[found->first - 1], found);
        found->end += found->end < table->count && is_spoilt(&table->rows[found->end], found);
    }
}

/* The two rows above the block may hold names and units, if they are as wide as it. */
static const char *heading_of(const mf_table *table, const layout *found, size_t column,
                              mf_arena *arena) {
    size_t width = table->rows[found->first].count, first = found->first;
    while (first > 0 && found->first - first < 2 && table->rows[first - 1].count == width) {
        first--;
    }
    mf_writer text = {0};
    for (size_t r = first; r < found->first; r++) {
        const char *own = mf_cell_at(&table->rows[r], column).text;
        mf_put_text(&text, "%s%s", text.size && *own ? " " : "", own);
    }
    arena->failed |= text.failed;
    const char *heading = mf_arena_text(arena, (const char *)text.data);
    mf_writer_free(&text);
    return heading;
}

static mfss_status take_row(const mf_row *row, const layout *found, mf_block *block) {
    for (size_t c = 0, n = 0; n < found->count || c < row->count; c++) {
        if (n < found->count && found->columns[n] == c) {
            MF_TRY(mf_number_at(row, c, &block->columns[n++].values[block->rows]));
        } else if (mf_cell_at(row, c).is_number) {
            return mf_fail(MFSS_ERROR_FORMAT,
                           "line %zu has a number in column %zu, where most lines have none",
                           row->line, c + 1);
        }
    }
    block->lines[block->rows++] = row->line;
    return MFSS_OK;
}

mfss_status mf_block_of(const mf_table *table, mf_arena *arena, mf_block *block) {
    layout found = {0};
    MF_TRY(find_columns(table, arena, &found));
    find_rows(table, &found);
    size_t rows = found.end - found.first;
    if (rows < 2) {
        return mf_fail(MFSS_ERROR_FORMAT, "it needs two or more rows of numbers");
    }
    *block = (mf_block){0, found.count, MF_TAKE(arena, mf_column, found.count),
                        MF_TAKE(arena, size_t, rows)};
    for (size_t n = 0; !arena->failed && n < found.count; n++) {
        block->columns[n] = (mf_column){heading_of(table, &found, found.columns[n], arena),
                                        MF_TAKE(arena, double, rows)};
    }
    for (size_t r = found.first; !arena->failed && r < found.end; r++) {
        /* A spreadsheet's errors, such as #N/A, start as comments do. */
        const mf_row *row = &table->rows[r];
        if (is_spreadsheet_error(row)) {
            return mf_fail(MFSS_ERROR_FORMAT, "line %zu starts with a spreadsheet's error, #%.20s",
                           row->line, row->cells[0].text);
        }
        MF_TRY(row->is_comment ? MFSS_OK : take_row(row, &found, block));
    }
    return arena->failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}
