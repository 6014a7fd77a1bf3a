/* A hazard curve from a file. OpenQuake and the USGS give a site a row, under a row of intensities.
   A plain table gives a point a row. */
#include <math.h>
#include <string.h>

#include <mfss/hazard.h>

#include "core/text.h"
#include "readers/table.h"

typedef struct curve {
    size_t count;
    double *intensities, *values;
    mfss_hazard_values kind; /* this and the next, as far as the file says */
    double years;
} curve;

/* ---- A site a row. ---- */

static const char OPENQUAKE_LEVEL[] = "poe-";

static bool is_openquake_level(mf_cell cell) {
    return strncmp(cell.text, OPENQUAKE_LEVEL, strlen(OPENQUAKE_LEVEL)) == 0;
}

static size_t column_named(const mf_row *row, const char *words) {
    size_t c = 0;
    while (c < row->count &&
           !(strlen(row->cells[c].text) < 10 && mf_mentions(row->cells[c].text, words))) {
        c++;
    }
    return c;
}

/* The row that names a longitude and a latitude and ends in an intensity, or NULL. */
static const mf_row *row_of_levels(const mf_table *table) {
    for (const mf_row *row = table->rows; row < table->rows + table->count; row++) {
        mf_cell last = row->cells[row->count - 1];
        if (column_named(row, "lon") < row->count && column_named(row, "lat") < row->count &&
            (last.is_number || is_openquake_level(last))) {
            return row;
        }
    }
    return NULL;
}

static double investigation_time(const mf_table *table) {
    static const char key[] = "investigation_time=";
    double years = 0;
    for (const mf_row *row = table->rows; row < table->rows + table->count; row++) {
        for (size_t c = 0; c < row->count; c++) {
            const char *at = strstr(row->cells[c].text, key);
            if (at && mf_scan_number(at + strlen(key), '.', &years)) {
                return years;
            }
        }
    }
    return 0;
}

static bool is_site(const char *site, const mf_row *levels, const mf_row *row) {
    double place[2];
    int used = 0;
    if (mf_scan(site, "%lf ,%lf %n", &place[0], &place[1], &used) == 2 && !site[used]) {
        return fabs(mf_cell_at(row, column_named(levels, "lon")).value - place[0]) < 1e-4 &&
               fabs(mf_cell_at(row, column_named(levels, "lat")).value - place[1]) < 1e-4;
    }
    bool is_named = false;
    for (size_t c = 0; c < row->count; c++) {
        is_named |= !row->cells[c].is_number && strcmp(row->cells[c].text, site) == 0;
    }
    return is_named;
}

static bool is_numbered(const char *site, size_t number) {
    char text[24];
    mf_format(text, sizeof text, "%zu", number);
    return strcmp(site, text) == 0;
}

static mfss_status refuse_site(const char *site, size_t count, size_t matching) {
    if (count == 0) {
        return mf_fail(MFSS_ERROR_FORMAT, "it holds no site");
    }
    return *site ? mf_fail(MFSS_ERROR_ARGUMENT,
                           "%zu of its %zu curves are of the site \"%.60s\"; give a name, a place "
                           "or a number from 0 that fits one",
                           matching, count, site)
                 : mf_fail(MFSS_ERROR_ARGUMENT,
                           "it holds %zu curves; say which site, by its name, its place or its "
                           "number from 0",
                           count);
}

static mfss_status find_site(const mf_table *table, const mf_row *levels, const char *site,
                             const mf_row **found) {
    size_t count = 0, matching = 0;
    for (const mf_row *row = levels + 1; row < table->rows + table->count; row++) {
        if (!row->is_comment && mf_cell_at(row, column_named(levels, "lat")).is_number) {
            if (!*site || is_numbered(site, count) || is_site(site, levels, row)) {
                *found = row, matching++;
            }
            count++;
        }
    }
    return matching == 1 ? MFSS_OK : refuse_site(site, count, matching);
}

static mfss_status read_site(const mf_table *table, const mf_row *levels, const char *site,
                             mf_arena *arena, curve *own) {
    const mf_row *row = NULL;
    MF_TRY(find_site(table, levels, site, &row));
    own->intensities = MF_TAKE(arena, double, levels->count);
    own->values = MF_TAKE(arena, double, levels->count);
    if (arena->failed || !row) {
        return MFSS_ERROR_MEMORY;
    }
    if (row->count > levels->count) {
        return mf_fail(MFSS_ERROR_FORMAT, "line %zu has %zu columns, but its heading has %zu",
                       row->line, row->count, levels->count);
    }
    for (size_t c = 0; c < levels->count; c++) {
        mf_cell level = levels->cells[c];
        if (is_openquake_level(level)) {
            const char *number = level.text + strlen(OPENQUAKE_LEVEL);
            const char *end = mf_scan_number(number, strchr(number, ',') ? ',' : '.', &level.value);
            level.is_number = end && !*end;
            own->kind = MFSS_HAZARD_PROBABILITIES;
        }
        if (level.is_number) {
            own->intensities[own->count] = level.value;
            MF_TRY(mf_number_at(row, c, &own->values[own->count++]));
        } else if (own->count) {
            return mf_fail(MFSS_ERROR_FORMAT, "line %zu, column %zu: \"%.40s\" is not an intensity",
                           levels->line, c + 1, level.text);
        }
    }
    own->years = own->kind ? investigation_time(table) : 0;
    return MFSS_OK;
}

/* ---- A point a row. ---- */

static mfss_hazard_values kind_named(const char *heading) {
    bool is_period = mf_mentions(heading, "return|mri.|rp.");
    bool is_probability = mf_mentions(heading, "prob|poe.|aep.|ape.");
    bool is_rate = mf_mentions(heading, "rate|frequency|lambda|maf.|mafe.|afe.|\xCE\xBB");
    return is_period + is_probability + is_rate != 1 ? MFSS_HAZARD_AS_STATED
           : is_period                               ? MFSS_HAZARD_RETURN_PERIODS
           : is_rate                                 ? MFSS_HAZARD_RATES
                                                     : MFSS_HAZARD_PROBABILITIES;
}

static double years_named(const char *heading) {
    for (const char *at = heading; *at; at++) {
        double years;
        const char *end = *at >= '0' && *at <= '9' ? mf_scan_number(at, '.', &years) : NULL;
        if (end && end[strspn(end, " -_")] && strchr("yY", end[strspn(end, " -_")])) {
            return years;
        }
        at = end ? end - 1 : at;
    }
    return mf_mentions(heading, "annual|yearly|aep.|ape.");
}

/* "84%" and "5 % damping" name no unit. */
static bool is_in_percent(const char *heading) {
    for (bool after_digit = false; *heading && (*heading != '%' || after_digit); heading++) {
        after_digit = *heading == ' ' ? after_digit : *heading >= '0' && *heading <= '9';
    }
    return *heading;
}

static mfss_status choose_columns(const mf_block *block, const char *site, size_t chosen[2]) {
    size_t count = 0, matching = 0, named = 0;
    bool values_lead = false;
    for (size_t c = 0; c < block->count; c++) {
        const mf_column *column = &block->columns[c];
        bool is_counter = block->count > 2 && c == 0 &&
                          mf_counts_rows(column->values, block->rows) &&
                          (!*column->heading || mf_mentions(column->heading, "index|no.|row|i."));
        if (!is_counter && !named && !kind_named(column->heading)) {
            chosen[0] = c, named = 1, values_lead = count > 0;
        } else if (!is_counter) {
            if (!*site || is_numbered(site, count) || strcmp(site, column->heading) == 0) {
                chosen[1] = c, matching++;
            }
            count++;
        }
    }
    if (!named || !count) {
        return mf_fail(
            MFSS_ERROR_FORMAT,
            "it needs a column of intensities, and one of rates, probabilities or return periods");
    }
    /* Where the values come first, each later column is an intensity. */
    if (matching == 1 && values_lead && !kind_named(block->columns[chosen[1]].heading)) {
        return mf_fail(MFSS_ERROR_FORMAT, "it has several columns of intensities; keep one");
    }
    return matching == 1 ? MFSS_OK : refuse_site(site, count, matching);
}

static mfss_status read_points(const mf_table *table, const char *site, mf_arena *arena,
                               curve *own) {
    mf_block block;
    size_t chosen[2] = {0};
    MF_TRY(mf_block_of(table, arena, &block));
    MF_TRY(choose_columns(&block, site, chosen));
    mf_column intensities = block.columns[chosen[0]], values = block.columns[chosen[1]];
    *own = (curve){block.rows, intensities.values, values.values, kind_named(values.heading), 0};
    own->years = own->kind == MFSS_HAZARD_PROBABILITIES ? years_named(values.heading) : 0;
    bool is_scaled = own->kind != MFSS_HAZARD_RETURN_PERIODS && is_in_percent(values.heading);
    for (size_t r = 0; is_scaled && r < block.rows; r++) {
        own->values[r] /= 100;
    }
    /* Rates and then intensities, in that order, would pass for a curve from its rare end. */
    if (!*intensities.heading && intensities.values[0] > intensities.values[block.rows - 1]) {
        return mf_fail(MFSS_ERROR_FORMAT,
                       "its first column falls, so it may not be the intensity; put the "
                       "intensities first and rising, or head the columns");
    }
    return MFSS_OK;
}

/* ---- Either. ---- */

static mfss_status settle_kind(curve *own, mfss_hazard_values kind, double years) {
    static const char *const names[] = {"", "rates", "probabilities", "return periods"};
    if (own->kind && kind && own->kind != kind) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "it says that it holds %s, not %s", names[own->kind],
                       names[kind]);
    }
    if (own->years > 0 && years > 0 && own->years != years) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "its probabilities are for %g years, not %g",
                       own->years, years);
    }
    own->kind = own->kind ? own->kind : kind;
    own->years = own->years > 0 ? own->years : years;
    if (!own->kind) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "it does not say whether it holds annual rates, "
                                            "probabilities or return periods; give the kind");
    }
    return own->kind == MFSS_HAZARD_PROBABILITIES && !(own->years > 0)
               ? mf_fail(MFSS_ERROR_ARGUMENT,
                         "it does not say in how many years its probabilities are; give the years")
               : MFSS_OK;
}

static mfss_status read_curve(const char *path, const char *site, mf_arena *arena, curve *own) {
    mf_lines lines;
    mf_table table;
    MF_TRY(mf_read_lines(path, arena, &lines));
    MF_TRY(mf_table_of(lines, arena, &table));
    const mf_row *levels = row_of_levels(&table);
    return levels ? read_site(&table, levels, site, arena, own)
                  : read_points(&table, site, arena, own);
}

mfss_status mfss_hazard_read(const char *path, const char *site, mfss_hazard_values kind,
                             double years, mfss_hazard_axes axes, mfss_hazard **hazard) {
    MF_REQUIRE(hazard);
    *hazard = NULL;
    MF_REQUIRE(path);
    MF_TRY(mf_check_count("kind", kind, MFSS_HAZARD_AS_STATED, MFSS_HAZARD_RETURN_PERIODS));
    MF_TRY(mf_check_range("years", years, 0, 1e9));
    mf_arena arena = {0};
    curve own = {0};
    mfss_status status = read_curve(path, site ? site : "", &arena, &own);
    if (status == MFSS_OK && (status = settle_kind(&own, kind, years)) == MFSS_OK) {
        /* An intensity of 0 has no place on log-log axes, and does no harm. */
        size_t skipped = own.count > 2 && axes == MFSS_AXES_LOG_LOG && own.intensities[0] == 0;
        status = mfss_hazard_create(own.count - skipped, own.intensities + skipped,
                                    own.values + skipped, own.kind, own.years, axes, hazard);
    }
    mf_arena_free(&arena);
    return mf_blame_file(path, status);
}
