/* A record from a file: one channel's values after a header, or a table with a column a channel. */
#include <math.h>
#include <string.h>

#include "loads/record.h"
#include "readers/series.h"
#include "readers/time_column.h"

typedef struct reading {
    mfss_record_layout layout;
    double given_dt;
    mf_arena arena;
    mf_record_header header;
    mf_table table;
} reading;

static mfss_status check_header_dt(const mf_record_header *header, double dt, const char *source) {
    if (header->dt > 0 && dt > 0 && !mf_steps_agree(header->dt, dt)) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "line %zu gives its step as %g, but %s is %g%s",
                       header->dt_line, header->dt, source, dt,
                       header->is_in_title ? "; give a layout too, if that line is wrong" : "");
    }
    return MFSS_OK;
}

/* For values with no times beside them. It is 0 if nothing gives it. */
static mfss_status stated_dt(const reading *work, double *dt) {
    bool is_overruled = work->header.is_in_title && work->layout && work->given_dt > 0;
    *dt = work->header.dt > 0 && !is_overruled ? work->header.dt : work->given_dt;
    return is_overruled ? MFSS_OK : check_header_dt(&work->header, work->given_dt, "dt");
}

/* ---- One channel. ---- */

static mfss_status read_series(reading *work, mfss_record **record) {
    double *values, dt;
    size_t count;
    MF_TRY(mf_read_series(&work->table, &work->header, &work->arena, &values, &count));
    MF_TRY(stated_dt(work, &dt));
    if (dt == 0) {
        return mf_fail(MFSS_ERROR_FORMAT, "it does not give the time between its values; give dt");
    }
    MF_TRY(mfss_record_create(1, count, dt, values, record));
    return mf_record_name(*record, 0, work->header.name, work->header.unit);
}

/* A header's count shows whether a line is a step. */
static bool is_series(const reading *work) {
    const mf_record_header *header = &work->header;
    mf_row_tally tally = mf_tally_rows(&work->table);
    if (header->gal_a_count > 0) {
        return true;
    }
    if (work->layout != MFSS_LAYOUT_AS_STATED) {
        return work->layout == MFSS_LAYOUT_WRAPPED;
    }
    if (header->count == 0 || !tally.first) {
        return false;
    }
    if (header->is_in_title) {
        return tally.widest > 2 && tally.values == header->count;
    }
    bool has_heading = tally.first > work->table.rows && !tally.first[-1].is_comment;
    return tally.rows != header->count || (tally.widest == 1 && !has_heading);
}

/* ---- A column a channel. ---- */

/* Neither the caller nor a header's count has said that each row is a step. */
static bool is_layout_open(const reading *work) {
    return work->layout == MFSS_LAYOUT_AS_STATED && work->header.is_in_title;
}

/* With no time, "0,5" and "1,234.5" are one number as likely as two. */
static mfss_status check_commas(const mf_table *table, const mf_block *block) {
    bool are_pairs = table->delimiter == ',' && block->count % 2 == 0 && !block->headings.rows;
    bool has_leading_zero = false;
    for (size_t at = 0; are_pairs && at < block->rows * block->count; at++) {
        const mf_cell *cell = &block->columns[at % block->count].cells[at / block->count];
        size_t digits = strspn(cell->text, MF_DIGITS);
        bool may_follow_comma = digits > 0 && (!cell->text[digits] || digits == 3);
        are_pairs = at % 2 ? may_follow_comma : mf_is_plain_integer(cell);
        has_leading_zero |= *cell->text == '0' && digits > 1;
    }
    if (are_pairs && (block->count == 2 || has_leading_zero)) {
        return mf_fail(MFSS_ERROR_FORMAT,
                       "the commas of line %zu may part columns or be inside numbers; write the "
                       "numbers with no commas, or give the layout \"columns\"",
                       mf_line_of(block, 0));
    }
    return MFSS_OK;
}

/* As pandas heads unnamed columns. */
static mfss_status check_first_row(const mf_block *block) {
    bool is_numbering = block->count > 1 && !block->headings.rows;
    for (size_t c = 0; c < block->count; c++) {
        is_numbering &= block->columns[c].values[0] == (double)c;
    }
    if (is_numbering) {
        return mf_fail(MFSS_ERROR_FORMAT,
                       "line %zu may be headings or values; name the columns, or give the layout "
                       "\"columns\" if it is values",
                       mf_line_of(block, 0));
    }
    return MFSS_OK;
}

/* With no time to check them by, a missing row would shift the record. */
static mfss_status check_spacing(const mf_table *table, const mf_block *block) {
    size_t spacing = 0, first = mf_line_of(block, 0), last = mf_line_of(block, block->rows - 1);
    for (const mf_row *row = table->rows; row->line < last; row++) {
        size_t gap = row->line < first ? spacing : row[1].line - row->line;
        if (spacing && gap != spacing) {
            return mf_fail(MFSS_ERROR_FORMAT,
                           "line %zu is empty, and may be a missing step; fill it in, or give the "
                           "layout \"columns\" if it is none",
                           gap > spacing ? row->line + spacing : first + gap);
        }
        spacing = gap;
    }
    return MFSS_OK;
}

static mfss_status find_untimed_dt(const reading *work, const mf_block *block, double *dt) {
    MF_TRY(stated_dt(work, dt));
    if (work->layout == MFSS_LAYOUT_AS_STATED) {
        MF_TRY(check_commas(&work->table, block));
    }
    if (*dt == 0) {
        return mf_fail(MFSS_ERROR_FORMAT,
                       "no column is a time that rises in even steps (the first stops at line "
                       "%zu); mend it or head it \"time\", or give dt if there is none",
                       mf_line_of_first_uneven(block, 0));
    }
    if (work->layout == MFSS_LAYOUT_AS_STATED) {
        MF_TRY(mf_check_no_broken_time(block, *dt));
    }
    if (is_layout_open(work)) {
        MF_TRY(check_first_row(block));
        MF_TRY(check_spacing(&work->table, block));
    }
    return MFSS_OK;
}

static mfss_status find_time(const reading *work, const mf_block *block, mf_time_column *time) {
    const mf_record_header *header = &work->header;
    if (!header->is_in_title && header->count != block->rows) {
        return mf_fail(MFSS_ERROR_FORMAT, "line %zu gives %zu steps, but %zu rows follow",
                       header->count_line, header->count, block->rows);
    }
    MF_TRY(mf_find_time(block, work->given_dt > 0 ? work->given_dt : header->dt, time));
    if (time->column == block->count) {
        return find_untimed_dt(work, block, &time->dt);
    }
    if (work->given_dt > 0 && !mf_steps_agree(time->dt, work->given_dt)) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "from line %zu on, column %u is a time whose step is %g, but dt is %g",
                       mf_line_of(block, 0), block->columns[time->column].cells->column + 1,
                       time->dt, work->given_dt);
    }
    return header->is_in_title ? MFSS_OK : check_header_dt(header, time->dt, "that of its times");
}

/* "Fx (kN)" and "Fx [kN]" have a unit. */
static mfss_status name_channel(const reading *work, mf_heading heading, const char *unit_beside,
                                size_t channel, mfss_record *record) {
    mf_bracketed unit = mf_in_brackets(heading.text);
    size_t length = strcspn(heading.text, "([");
    while (length > 0 && heading.text[length - 1] == ' ') {
        length--;
    }
    heading.text[length] = '\0';
    const char *other_unit = *unit_beside ? unit_beside : work->header.unit;
    return mf_record_name(record, channel, heading.text, *unit.text ? unit.text : other_unit);
}

/* Short of its last line, a wrapped channel looks like a table. */
static mfss_status block_of_channels(reading *work, mf_block *block) {
    mfss_status status = mf_block_of(&work->table, &work->arena, block);
    mf_row_tally tally = mf_tally_rows(&work->table);
    if (status == MFSS_ERROR_FORMAT && tally.widest > 1 &&
        (tally.rows == 1 || tally.last->count < tally.widest)) {
        mf_set_error("%s; if its lines are one channel, give the layout \"wrapped\"",
                     mfss_last_error());
    }
    return status;
}

static mfss_status make_record(reading *work, const mf_block *block, const mf_time_column *time,
                               const size_t *columns, size_t channels, mfss_record **record) {
    double *values = MF_TAKE(&work->arena, double, (block->rows * channels));
    if (!values) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t at = 0; at < block->rows * channels; at++) {
        values[at] = block->columns[columns[at % channels]].values[at / channels];
    }
    if (is_layout_open(work)) {
        MF_TRY(mf_check_columns_are_channels(values, block->rows, channels, mf_line_of(block, 0)));
    }
    MF_TRY(mfss_record_create(channels, block->rows, time->dt, values, record));
    for (size_t c = 0; c < channels; c++) {
        MF_TRY(name_channel(work, mf_heading_of(&block->headings, columns[c], time->heading_rows),
                            block->columns[columns[c]].unit, c, *record));
    }
    return MFSS_OK;
}

static mfss_status read_columns(reading *work, mfss_record **record) {
    mf_block block;
    mf_time_column time;
    MF_TRY(block_of_channels(work, &block));
    MF_TRY(find_time(work, &block, &time));
    size_t *columns = MF_TAKE(&work->arena, size_t, block.count), channels = 0;
    if (!columns) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t c = 0; c < block.count; c++) {
        columns[channels] = c;
        channels += mf_is_channel(&block, &time, c);
    }
    if (channels == 0) {
        return mf_fail(MFSS_ERROR_FORMAT, "it has no column of numbers besides the time");
    }
    return make_record(work, &block, &time, columns, channels, record);
}

/* ---- Either. ---- */

/* A title may be a row of headings too, so it stays. */
static void drop_header(const mf_record_header *header, mf_table *table) {
    while (!header->is_in_title && table->count > 0 && table->rows->line <= header->lines) {
        table->rows++;
        table->count--;
    }
}

static mfss_status read_record(const char *path, reading *work, mfss_record **record) {
    mf_lines lines;
    MF_TRY(mf_read_lines(path, &work->arena, &lines));
    MF_TRY(mf_record_header_of(lines, &work->arena, &work->header));
    MF_TRY(mf_table_of(lines, work->header.lines, &work->arena, &work->table));
    if (work->header.is_in_title) {
        MF_TRY(
            mf_take_count_line(&work->table, work->layout != MFSS_LAYOUT_COLUMNS, &work->header));
    }
    drop_header(&work->header, &work->table);
    return is_series(work) ? read_series(work, record) : read_columns(work, record);
}

mfss_status mfss_record_read_as(const char *path, mfss_record_layout layout, double dt,
                                mfss_record **record) {
    MF_REQUIRE(record);
    *record = NULL;
    MF_REQUIRE(path);
    MF_TRY(mf_check_count("layout", layout, MFSS_LAYOUT_AS_STATED, MFSS_LAYOUT_WRAPPED));
    MF_TRY(dt == 0 ? MFSS_OK : mf_check_positive("dt", dt));
    reading work = {.layout = layout, .given_dt = dt};
    mfss_status status = mf_blame_file(path, read_record(path, &work, record));
    mf_arena_free(&work.arena);
    if (status != MFSS_OK) {
        mfss_record_destroy(*record);
        *record = NULL;
    }
    return status;
}

mfss_status mfss_record_read(const char *path, double dt, mfss_record **record) {
    return mfss_record_read_as(path, MFSS_LAYOUT_AS_STATED, dt, record);
}
