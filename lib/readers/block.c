#include "readers/block.h"

#include <string.h>

/* As "0.2 0.3", where another delimiter than the table's parts two columns. */
static bool holds_several_numbers(const mf_cell *cell) {
    double value;
    const char *rest = mf_scan_number(cell->text, '.', &value);
    return rest && *rest && strchr(MF_BLANKS ",;", *rest) && strchr(cell->text, '.') &&
           !rest[strspn(rest, MF_DIGITS MF_BLANKS "+-.,;eE")];
}

static mfss_status check_text_cells(const mf_row *row, const mf_extent *extent) {
    for (size_t c = 0, n = 0; c < row->count; c++) {
        if (n < extent->count && extent->columns[n] == c) {
            n++;
        } else if (row->cells[c].is_number) {
            return mf_fail(MFSS_ERROR_FORMAT,
                           "line %zu has a number in column %zu, where most lines have none",
                           row->line, c + 1);
        } else if (holds_several_numbers(&row->cells[c])) {
            return mf_fail(MFSS_ERROR_FORMAT,
                           "line %zu, column %zu: \"%.40s\" is several numbers; part all the "
                           "columns in the same way",
                           row->line, c + 1, row->cells[c].text);
        }
    }
    return MFSS_OK;
}

/* Row by row, so that the first fault in the file is the one that is named. */
static mfss_status check_rows(const mf_extent *extent, size_t *rows) {
    for (const mf_row *row = extent->first; row < extent->end; row++) {
        if (mf_is_spreadsheet_error(row)) {
            return mf_fail(MFSS_ERROR_FORMAT, "line %zu starts with a spreadsheet's error, #%.20s",
                           row->line, row->cells[0].text);
        }
        if (row->is_comment) {
            continue;
        }
        for (size_t n = 0; n < extent->count; n++) {
            mf_cell cell = mf_cell_at(row, extent->columns[n]);
            MF_TRY(mf_check_number(&cell));
        }
        MF_TRY(check_text_cells(row, extent));
        ++*rows;
    }
    return *rows < 2 ? mf_fail(MFSS_ERROR_FORMAT, "it needs two or more rows of numbers") : MFSS_OK;
}

/* Where blanks part the columns, the unit of "10 ms" is a column of its own. */
static const char *unit_of(const mf_table *table, const mf_extent *extent, size_t column) {
    if (table->units[column]) {
        return table->units[column];
    }
    const char *next = mf_cell_at(extent->first, column + 1).text;
    bool is_unit = strcmp(next, "%") == 0 || (strlen(next) > 1 && mf_seconds_in(next) > 0);
    return is_unit && strcmp(next, mf_cell_at(extent->end - 1, column + 1).text) == 0 ? next : "";
}

/* Column after column. */
static void gather_cells(const mf_extent *extent, mf_cell *cells) {
    for (size_t n = 0; n < extent->count; n++) {
        for (const mf_row *row = extent->first; row < extent->end; row++) {
            if (!row->is_comment) {
                *cells++ = row->cells[extent->columns[n]];
            }
        }
    }
}

mfss_status mf_block_of(const mf_table *table, mf_arena *arena, mf_block *block) {
    mf_extent extent;
    size_t rows = 0;
    MF_TRY(mf_extent_of(table, arena, &extent));
    MF_TRY(check_rows(&extent, &rows));
    *block = (mf_block){.rows = rows, .count = extent.count};
    block->columns = MF_TAKE(arena, mf_column, extent.count);
    mf_cell *cells = MF_TAKE_RAW(arena, mf_cell, (rows * extent.count));
    double *values = MF_TAKE_RAW(arena, double, (rows * extent.count));
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    char mark;
    gather_cells(&extent, cells);
    MF_TRY(mf_find_decimal_mark(cells, rows * extent.count, &mark));
    for (size_t n = 0; n < extent.count; n++) {
        mf_column *column = &block->columns[n];
        *column = (mf_column){.cells = cells + n * rows,
                              .values = values + n * rows,
                              .unit = unit_of(table, &extent, extent.columns[n])};
        MF_TRY(mf_read_column(column->cells, rows, mark, column->values, &column->assumed));
    }
    return mf_headings_of(table, &extent, arena, &block->headings);
}
