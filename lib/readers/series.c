#include "readers/series.h"

#include <math.h>

/* A whole number this many times all the others is no value of a record. */
static const double OUT_OF_SCALE = 10;
/* From this many columns on, a table with fewer rows than columns may have a record in each row. */
enum { LEAST_STEPS_OF_A_ROW = 100 };

static bool is_all_numbers(const mf_row *row) {
    return mf_numbers_in(row) == row->count;
}

static mf_row_tally tally_from(const mf_row *row, const mf_row *end) {
    mf_row_tally tally = {0};
    for (; row < end; row++) {
        if (is_all_numbers(row)) {
            tally.rows++;
            tally.values += row->count;
            tally.widest = mf_max(tally.widest, row->count);
            tally.first = tally.first ? tally.first : row;
            tally.last = row;
        }
    }
    return tally;
}

mf_row_tally mf_tally_rows(const mf_table *table) {
    return tally_from(table->rows, table->rows + table->count);
}

/* ---- A first line with the count. ---- */

/* One or two numbers on one or two rows, and the data below them. */
typedef struct count_line {
    const mf_cell *count, *step;
    const mf_row *end;
    mf_row_tally below;
    double least, most; /* of the data's first column */
    bool has_decimals;
} count_line;

static count_line count_line_of(const mf_table *table, const mf_cell *one, const mf_cell *other,
                                const mf_row *end) {
    count_line line = {one,      other,     end,  tally_from(end, table->rows + table->count),
                       INFINITY, -INFINITY, false};
    if (other && other->value > one->value) {
        line.count = other;
        line.step = one;
    }
    for (const mf_row *row = line.below.first; row && row <= line.below.last; row++) {
        if (is_all_numbers(row)) {
            line.least = fmin(line.least, row->cells[0].value);
            line.most = fmax(line.most, row->cells[0].value);
            line.has_decimals |= !mf_is_plain_integer(&row->cells[0]);
        }
    }
    return line;
}

static bool may_be_header(const count_line *line) {
    double count = line->count->value;
    return line->below.rows > 1 && count > 2 && count == floor(count) &&
           (!line->step || line->step->value > 0);
}

/* A value of the data may happen to equal their count, but would not stand out from them. */
static bool is_right_count(const count_line *line) {
    double count = line->count->value, spread = line->most - line->least;
    bool stands_out = count > line->most + spread / 2 || count < line->least - spread / 2 ||
                      (line->has_decimals && mf_is_plain_integer(line->count)) ||
                      line->end[-1].count < line->below.first->count;
    return stands_out && (count == (double)line->below.rows || count == (double)line->below.values);
}

static bool is_wrong_count(const count_line *line) {
    double count = line->count->value;
    bool is_out_of_scale =
        line->most > line->least && count > OUT_OF_SCALE * fmax(line->most, -line->least);
    bool is_one_off = fabs(count - (double)line->below.rows) == 1 && count > line->most;
    return mf_is_plain_integer(line->count) && line->count->column == 0 && line->has_decimals &&
           (is_out_of_scale || is_one_off || line->end[-1].count < line->below.first->count);
}

/* From a row that starts with its one or two numbers; words may follow them. */
static bool read_row(const mf_table *table, const mf_row *row, count_line *line) {
    size_t numbers = mf_numbers_in(row);
    if (numbers == 0 || numbers > 2 || !row->cells[0].is_number ||
        !row->cells[numbers - 1].is_number) {
        return false;
    }
    *line = count_line_of(table, &row->cells[0], numbers == 2 ? &row->cells[1] : NULL, row + 1);
    return may_be_header(line);
}

static bool read_two_rows(const mf_table *table, const mf_row *row, count_line *line) {
    if (row + 1 == table->rows + table->count || row->count != 1 || row[1].count != 1 ||
        !is_all_numbers(row + 1)) {
        return false;
    }
    *line = count_line_of(table, &row->cells[0], &row[1].cells[0], row + 2);
    return may_be_header(line);
}

static void move_to_header(const count_line *line, mf_record_header *header) {
    header->lines = line->end[-1].line;
    header->is_in_title = false;
    header->count = (size_t)line->count->value;
    header->count_line = line->count->line;
    if (line->step) {
        header->dt = line->step->value;
        header->dt_line = line->step->line;
    }
}

mfss_status mf_take_count_line(const mf_table *table, bool may_refuse, mf_record_header *header) {
    const mf_row *row = mf_tally_rows(table).first;
    count_line line;
    if (!row) {
        return MFSS_OK;
    }
    if ((row > table->rows && read_row(table, row - 1, &line) && is_right_count(&line)) ||
        (read_row(table, row, &line) && is_right_count(&line)) ||
        (read_two_rows(table, row, &line) && is_right_count(&line))) {
        move_to_header(&line, header);
    } else if (may_refuse && read_row(table, row, &line) && is_wrong_count(&line)) {
        return mf_fail(MFSS_ERROR_FORMAT,
                       "line %zu seems to give a count of %.20s, but %zu values follow, on %zu "
                       "lines; mend it, or give the layout \"columns\" if it is a value",
                       row->line, line.count->text, line.below.values, line.below.rows);
    }
    return MFSS_OK;
}

/* ---- The values. ---- */

static bool is_damaged(const mf_row *row) {
    size_t decimals = 0;
    for (size_t c = 0; !row->is_comment && c < row->count; c++) {
        decimals += row->cells[c].is_number && !mf_is_plain_integer(&row->cells[c]);
    }
    double value;
    const char *rest = row->is_comment ? NULL : mf_scan_number(row->cells[0].text, '.', &value);
    return mf_has_stand_in(row) || 2 * decimals > row->count || (rest && value != floor(value));
}

static mfss_status gather_cells(const mf_table *table, mf_row_tally tally, mf_cell *cells) {
    const mf_row *first = tally.first, *last = tally.last;
    first -= first > table->rows && is_damaged(first - 1);
    last += last + 1 < table->rows + table->count && is_damaged(last + 1);
    for (const mf_row *row = first; row <= last; row++) {
        bool is_data = !row->is_comment || mf_is_spreadsheet_error(row);
        for (size_t c = 0; is_data && c < row->count; c++) {
            MF_TRY(mf_check_number(&row->cells[c]));
        }
        for (size_t c = 0; is_all_numbers(row) && c < row->count; c++) {
            *cells++ = row->cells[c];
        }
    }
    return MFSS_OK;
}

static bool rises_evenly(const mf_cell *cells, size_t rows, size_t stride) {
    double step = cells[stride].value - cells[0].value;
    for (size_t r = 2; r < rows; r++) {
        if (!(fabs(cells[r * stride].value - cells[(r - 1) * stride].value - step) < 0.01 * step)) {
            return false;
        }
    }
    return rows > 3;
}

static mfss_status check_no_times(const mf_cell *cells, mf_row_tally tally) {
    size_t width = tally.widest;
    if (width > 1 && tally.rows > 1 && tally.values == tally.rows * width &&
        rises_evenly(cells, tally.rows, width) && !rises_evenly(cells + 1, tally.rows, width)) {
        return mf_fail(MFSS_ERROR_FORMAT,
                       "from line %zu on its first column rises evenly, as a time does, so its %zu "
                       "lines are not one wrapped channel",
                       tally.first->line, tally.rows);
    }
    return MFSS_OK;
}

/* Some files fill their last line with zeros. */
static mfss_status check_count(const mf_record_header *header, const double *values, size_t rows,
                               size_t *count) {
    if (header->count == 0 || header->is_in_title ||
        (header->is_least_count && *count > header->count)) {
        return MFSS_OK;
    }
    size_t kept = *count;
    while (kept > header->count && values[kept - 1] == 0) {
        kept--;
    }
    if (kept != header->count) {
        return mf_fail(MFSS_ERROR_FORMAT,
                       "line %zu gives %zu steps, but %zu values follow, on %zu lines%s",
                       header->count_line, header->count, *count, rows,
                       kept < header->count ? "; is it cut short?" : "");
    }
    *count = kept;
    return MFSS_OK;
}

static void counts_to_gal(double *values, size_t count, double gal_a_count) {
    double sum = 0;
    for (size_t n = 0; n < count; n++) {
        sum += values[n];
    }
    for (size_t n = 0; n < count; n++) {
        values[n] = (values[n] - sum / (double)count) * gal_a_count;
    }
}

mfss_status mf_read_series(const mf_table *table, const mf_record_header *header, mf_arena *arena,
                           double **values, size_t *count) {
    mf_row_tally tally = mf_tally_rows(table);
    if (!tally.first) {
        return mf_fail(MFSS_ERROR_FORMAT, "it holds no line of numbers such as -1234.5");
    }
    mf_cell *cells = MF_TAKE(arena, mf_cell, tally.values);
    *values = MF_TAKE(arena, double, tally.values);
    *count = tally.values;
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    char mark;
    const mf_cell *assumed;
    MF_TRY(gather_cells(table, tally, cells));
    MF_TRY(mf_find_decimal_mark(cells, *count, &mark));
    MF_TRY(mf_read_column(cells, *count, mark, *values, &assumed));
    MF_TRY(check_count(header, *values, tally.rows, count));
    MF_TRY(check_no_times(cells, tally));
    if (header->gal_a_count > 0) {
        counts_to_gal(*values, *count, header->gal_a_count);
    }
    return MFSS_OK;
}

/* ---- Telling wrapped values from channels. ---- */

/* The sum of the squared changes from each value of a column to the one `lag` later in the file. */
static double roughness(const double *values, size_t rows, size_t columns, size_t column,
                        size_t lag) {
    double sum = 0;
    for (size_t at = column; at + columns < rows * columns; at += columns) {
        sum += pow(values[at + lag] - values[at], 2);
    }
    return sum;
}

/* The roughness along the lines over that down the columns, below which chance is no explanation.
   Channels of pure noise give 1, give or take 2 / sqrt(rows), and far less only in a few rows. */
static double telling_ratio(size_t rows) {
    double for_few_rows = fmin((double)rows / 50, 0.4);
    return fmin(fmax(1 - 6 / sqrt((double)rows), for_few_rows), 0.8);
}

mfss_status mf_check_columns_are_channels(const double *values, size_t rows, size_t columns,
                                          size_t first_line) {
    double all_down = 0, all_along = 0;
    for (size_t c = 0; c < columns; c++) {
        all_down += roughness(values, rows, columns, c, columns);
        all_along += roughness(values, rows, columns, c, 1);
    }
    /* Channels may be alike, but the last does not run on into the first one's next step. */
    double round_the_end = roughness(values, rows, columns, columns - 1, 1);
    double down_the_ends = (roughness(values, rows, columns, 0, columns) +
                            roughness(values, rows, columns, columns - 1, columns)) /
                           2;
    double ratio = telling_ratio(rows);
    bool are_rows_records = columns >= mf_max(LEAST_STEPS_OF_A_ROW, rows + 1);
    if (are_rows_records && all_along < 0.8 * all_down) {
        return mf_fail(MFSS_ERROR_FORMAT,
                       "from line %zu on its values run on along each line, as if a line were a "
                       "record; save a record a column, or give the layout \"wrapped\" for one "
                       "channel, or \"columns\" for %zu",
                       first_line, columns);
    }
    if (columns > 1 && rows > 3 && all_along < ratio * all_down &&
        round_the_end < ratio * down_the_ends) {
        return mf_fail(MFSS_ERROR_FORMAT,
                       "from line %zu on its values run on from each column to the next; give the "
                       "layout \"wrapped\" for one channel, or \"columns\" for %zu",
                       first_line, columns);
    }
    return MFSS_OK;
}
