/* A record from a file: PEER's, or a table with a column of times. */
#include <math.h>
#include <string.h>

#include "core/text.h"
#include "loads/record.h"
#include "readers/at2.h"
#include "readers/table.h"

/* Times are often rounded when they are written. This is how far off one may be, in steps. */
static const double ROUNDING = 0.2;

static double step_of(const mf_block *block, size_t column) {
    const double *times = block->columns[column].values;
    return (times[block->rows - 1] - times[0]) / (double)(block->rows - 1);
}

/* The first row at which a column stops rising evenly, or the count of rows. */
static size_t first_uneven(const mf_block *block, size_t column) {
    const double *times = block->columns[column].values;
    double step = step_of(block, column);
    for (size_t r = 1; r < block->rows; r++) {
        if (!(fabs(times[r] - times[r - 1] - step) < 2 * ROUNDING * step)) {
            return r;
        }
    }
    size_t r = 1;
    while (r < block->rows && fabs(times[r] - times[0] - (double)r * step) < 2 * ROUNDING * step) {
        r++;
    }
    return r;
}

static bool is_named_time(const char *heading) {
    return mf_mentions(heading, "time.|times.|zeit.|temps.|tiempo.|tempo.|seconds.") ||
           (mf_mentions((char[]){heading[0], '\0'}, "t") &&
            !mf_mentions(heading, "ta|te|th|ti|to|tr|tu|tw|tx|ty|tz") &&
            !(heading[1] >= '0' && heading[1] <= '9'));
}

static bool is_counter(const mf_block *block, size_t column) {
    return mf_counts_rows(block->columns[column].values, block->rows);
}

/* Prefers the one that is named as time, then one that does more than count the rows. It is
   block->count if there is none. */
static mfss_status find_time(const mf_block *block, bool has_dt, size_t *time) {
    size_t best = 0, tied = 0;
    *time = block->count;
    for (size_t c = 0; c < block->count; c++) {
        const char *heading = block->columns[c].heading;
        bool is_even = first_uneven(block, c) == block->rows;
        bool only_counts = is_counter(block, c) &&
                           (has_dt || mf_mentions(heading, "index|step|sample|row|no.|n.|i."));
        size_t rank = is_named_time(heading) && (is_even || strlen(heading) < 12) ? 3 + is_even
                      : !is_even || only_counts                                   ? 0
                                                : 2 - is_counter(block, c);
        tied = rank > best ? 0 : tied + (rank == best);
        *time = rank > best ? c : *time;
        best = mf_max(best, rank);
    }
    if (best == 2 && tied) {
        return mf_fail(MFSS_ERROR_FORMAT, "several columns rise evenly; head one of them \"time\"");
    }
    size_t uneven = best == 3 ? first_uneven(block, *time) : block->rows;
    return uneven < block->rows
               ? mf_fail(MFSS_ERROR_FORMAT, "line %zu: the time must rise in even steps",
                         block->lines[uneven])
               : MFSS_OK;
}

/* With no time, "0,5" is one number as likely as two. */
static bool may_be_decimal_commas(const mf_table *table, const mf_block *block) {
    bool are_whole = table->delimiter == ',' && block->count == 2 && !*block->columns[1].heading;
    for (size_t r = 0; are_whole && r < block->rows; r++) {
        double second = block->columns[1].values[r];
        are_whole = block->columns[0].values[r] == floor(block->columns[0].values[r]) &&
                    second >= 0 && second == floor(second);
    }
    return are_whole;
}

/* With no time to check them by, rows that are too many or too few would shift the record. */
static mfss_status check_untimed_rows(const mf_table *table, const mf_block *block) {
    bool is_numbering = block->count > 1;
    for (size_t c = 0; c < block->count; c++) {
        is_numbering &= !*block->columns[c].heading && block->columns[c].values[0] == (double)c;
    }
    if (is_numbering) {
        return mf_fail(MFSS_ERROR_FORMAT, "line %zu may be headings or values; name the columns",
                       block->lines[0]);
    }
    size_t spacing = 0;
    for (const mf_row *row = table->rows; row->line < block->lines[block->rows - 1]; row++) {
        size_t gap = row->line < block->lines[0] ? spacing : row[1].line - row->line;
        if (spacing && gap != spacing) {
            size_t empty = gap > spacing ? row->line + spacing : block->lines[0] + gap;
            return mf_fail(MFSS_ERROR_FORMAT,
                           "line %zu is empty, and may be a missing step; fill it in or delete it",
                           empty);
        }
        spacing = gap;
    }
    return MFSS_OK;
}

static double seconds_in(const char *heading) {
    return mf_mentions(heading, "ms.|msec.|millis")    ? 1e-3
           : mf_mentions(heading, "min.|mins.|minute") ? 60
           : mf_mentions(heading, "h.|hr.|hrs.|hour")  ? 3600
                                                       : 1;
}

static mfss_status find_step(const mf_table *table, const mf_block *block, size_t time,
                             double *dt) {
    if (time < block->count) {
        char text[32];
        double unit = seconds_in(block->columns[time].heading);
        /* Twelve digits leave out the noise of the subtraction. */
        mf_format(text, sizeof text, "%.12g", unit * step_of(block, time));
        mf_scan(text, "%lf", dt);
        return MFSS_OK;
    }
    if (may_be_decimal_commas(table, block)) {
        return mf_fail(MFSS_ERROR_FORMAT, "its commas may part two columns or be decimal marks; "
                                          "write decimal points, or head the columns");
    }
    size_t uneven = first_uneven(block, 0);
    return *dt > 0 ? check_untimed_rows(table, block)
                   : mf_fail(MFSS_ERROR_FORMAT,
                             "no column is a time that rises in even steps (the first stops at "
                             "line %zu); mend it, or give dt if there is none",
                             block->lines[mf_min(uneven, block->rows - 1)]);
}

/* "Fx (kN)" and "Fx [kN]" have a unit. */
static mfss_status name_channel(mfss_record *record, size_t channel, const char *heading,
                                mf_arena *arena) {
    char *name = mf_arena_text(arena, heading);
    if (!name) {
        return MFSS_ERROR_MEMORY;
    }
    char *end = name + strcspn(name, "(["), *unit = end + (*end != '\0');
    unit[strcspn(unit, ")]")] = '\0';
    while (end > name && end[-1] == ' ') {
        end--;
    }
    *end = '\0';
    return mf_record_name(record, channel, name, unit);
}

static mfss_status read_table(mf_lines lines, double dt, mf_arena *arena, mfss_record **record) {
    mf_table table;
    mf_block block;
    size_t time, channels = 0;
    MF_TRY(mf_table_of(lines, arena, &table));
    MF_TRY(mf_block_of(&table, arena, &block));
    MF_TRY(find_time(&block, dt > 0, &time));
    MF_TRY(find_step(&table, &block, time, &dt));
    for (size_t c = 0; c < block.count; c++) {
        bool is_channel = c != time && !is_counter(&block, c);
        block.columns[channels] = block.columns[c];
        channels += is_channel;
    }
    if (channels == 0) {
        return mf_fail(MFSS_ERROR_FORMAT, "it has no column of numbers besides the time");
    }
    double *values = MF_TAKE(arena, double, (block.rows * channels));
    for (size_t at = 0; values && at < block.rows * channels; at++) {
        values[at] = block.columns[at % channels].values[at / channels];
    }
    MF_TRY(values ? mfss_record_create(channels, block.rows, dt, values, record)
                  : MFSS_ERROR_MEMORY);
    for (size_t c = 0; c < channels; c++) {
        MF_TRY(name_channel(*record, c, block.columns[c].heading, arena));
    }
    return MFSS_OK;
}

static mfss_status read_record(const char *path, double dt, mf_arena *arena, mfss_record **record) {
    mf_lines lines;
    MF_TRY(mf_read_lines(path, arena, &lines));
    size_t header = mf_at2_header(lines);
    MF_TRY(header < lines.count ? mf_read_at2(lines, header, arena, record)
                                : read_table(lines, dt, arena, record));
    double own = (*record)->shape.dt;
    return dt > 0 && fabs(own - dt) > 1e-3 * dt
               ? mf_fail(MFSS_ERROR_ARGUMENT, "its step is %g, but dt is %g", own, dt)
               : MFSS_OK;
}

mfss_status mfss_record_read(const char *path, double dt, mfss_record **record) {
    MF_REQUIRE(record);
    *record = NULL;
    MF_REQUIRE(path);
    MF_TRY(dt == 0 ? MFSS_OK : mf_check_positive("dt", dt));
    mf_arena arena = {0};
    mfss_status status = mf_blame_file(path, read_record(path, dt, &arena, record));
    mf_arena_free(&arena);
    if (status != MFSS_OK) {
        mfss_record_destroy(*record);
        *record = NULL;
    }
    return status;
}
