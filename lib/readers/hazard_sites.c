/* A hazard file with a site in each row. */
#include <math.h>
#include <string.h>

#include "core/text.h"
#include "readers/curve_choice.h"
#include "readers/extent.h"
#include "readers/hazard_file.h"

/* What OpenQuake puts before an intensity: "poe-", or in older files the measure's name. */
static const char OPENQUAKE_PREFIXES[] = "poe-|pga-|pgv-|pgd-|sa(|avgsa|mmi-|ia-|cav-";
static const char LONGITUDE[] = "lon|long|longitude|lng", LATITUDE[] = "lat|latitude";

/* In degrees: about 10 m. */
static const double SAME_PLACE = 1e-4;

typedef struct level {
    double intensity; /* NaN if the heading is none */
    size_t prefix;    /* its length */
} level;

static level level_of(const mf_cell *cell) {
    const char *dash = strchr(cell->text, '-');
    if (dash && mf_past_word(cell->text, OPENQUAKE_PREFIXES)) {
        return (level){mf_cell_of(dash + 1, 0, 0).value, (size_t)(dash + 1 - cell->text)};
    }
    return (level){cell->value, 0};
}

static size_t column_named(const mf_row *row, const char *words) {
    for (size_t c = 0; c < row->count; c++) {
        char name[16];
        const char *text = row->cells[c].text;
        text += mf_past_word(text, "site_|site ") ? strlen("site_") : 0;
        mf_format(name, sizeof name, "%.*s", (int)strcspn(text, " ([._"), text);
        if (mf_is_one_of(name, words)) {
            return c;
        }
    }
    return row->count;
}

/* Of a row of headings. The levels are from `first` to `end`. */
typedef struct columns {
    size_t lon, lat, first, end;
} columns;

static columns columns_of(const mf_row *row) {
    columns at = {column_named(row, LONGITUDE), column_named(row, LATITUDE), row->count, 0};
    for (size_t c = 0; c < row->count; c++) {
        if (!isnan(level_of(&row->cells[c]).intensity)) {
            at.first = mf_min(at.first, c);
            at.end = c + 1;
        }
    }
    return at;
}

const mf_row *mf_row_of_levels(const mf_table *table) {
    for (const mf_row *row = table->rows; row < table->rows + table->count; row++) {
        if (column_named(row, LONGITUDE) < row->count) {
            columns at = columns_of(row);
            /* A title such as "lon,10.5,lat,45" has them among its numbers. */
            bool are_apart = mf_max(at.lon, at.lat) < at.first || mf_min(at.lon, at.lat) >= at.end;
            if (at.lat < row->count && at.first < at.end && are_apart) {
                return row;
            }
        }
    }
    return NULL;
}

static bool is_damaged_level(const mf_row *levels, size_t column) {
    mf_row alone = {.cells = &levels->cells[column], .count = 1};
    const char *text = alone.cells->text;
    return alone.cells->is_number || strchr(MF_DIGITS "#", *text) ||
           mf_past_word(text, OPENQUAKE_PREFIXES) || mf_has_stand_in(&alone);
}

static double investigation_time(const mf_table *table, const mf_row *levels) {
    for (const mf_row *row = table->rows; row < levels; row++) {
        double years;
        const char *rest = mf_find_word(row->text, "investigation_time|investigationtime");
        if (rest && mf_scan_setting(rest, &years)) {
            return years;
        }
    }
    return 0;
}

static bool has_name(const mf_row *row, const mf_row *levels, columns at, const char *site) {
    double lon, lat;
    int used = 0;
    if (mf_scan(site, "%lf ,%lf %n", &lon, &lat, &used) == 2 && !site[used]) {
        return fabs(mf_cell_at(row, at.lon).value - lon) < SAME_PLACE &&
               fabs(mf_cell_at(row, at.lat).value - lat) < SAME_PLACE;
    }
    for (size_t c = 0; c < row->count; c++) {
        bool is_name = !row->cells[c].is_number ||
                       (c != at.lon && c != at.lat &&
                        mf_mentions(mf_cell_at(levels, c).text, "id.|name|site|code|station"));
        if (is_name && strcmp(row->cells[c].text, site) == 0) {
            return true;
        }
    }
    return false;
}

/* A damaged row still counts, so that the later ones keep their numbers. */
static mfss_status find_site(const mf_table *table, const mf_row *levels, columns at,
                             const char *site, const mf_row **found) {
    mf_curve_choice choice = {.site = site};
    for (const mf_row *row = levels + 1; row < table->rows + table->count; row++) {
        if (!row->is_comment &&
            (mf_cell_at(row, at.lat).is_number || mf_cell_at(row, at.lon).is_number)) {
            mf_offer_curve(&choice, (size_t)(row - table->rows), has_name(row, levels, at, site));
        }
    }
    size_t place;
    MF_TRY(mf_chosen_curve(&choice, &place));
    *found = &table->rows[place];
    if ((*found)->count > levels->count) {
        return mf_fail(MFSS_ERROR_FORMAT, "line %zu has %zu columns, but its heading has %zu",
                       (*found)->line, (*found)->count, levels->count);
    }
    return MFSS_OK;
}

static mfss_status read_levels(const mf_cell *cells, size_t count, double *intensities) {
    size_t prefix = level_of(cells).prefix;
    for (size_t n = 0; n < count; n++) {
        level own = level_of(&cells[n]);
        intensities[n] = own.intensity;
        if (isnan(own.intensity)) {
            return mf_fail(MFSS_ERROR_FORMAT, "line %u, column %u: \"%.40s\" is not an intensity",
                           cells[n].line, cells[n].column + 1, cells[n].text);
        }
        if (own.prefix != prefix || strncmp(cells[n].text, cells->text, prefix) != 0) {
            return mf_fail(MFSS_ERROR_FORMAT,
                           "line %u has both %.40s and %.40s; keep the columns of one measure",
                           cells->line, cells->text, cells[n].text);
        }
    }
    /* OpenQuake heads a map's columns in the same way, with probabilities. */
    if (prefix && !mf_past_word(cells->text, "poe") && intensities[0] > intensities[count - 1]) {
        return mf_fail(MFSS_ERROR_FORMAT,
                       "the levels of line %u fall, as in a hazard map; export the hazard curves",
                       cells->line);
    }
    return MFSS_OK;
}

mfss_status mf_read_site(const mf_table *table, const mf_row *levels, const char *site,
                         mf_arena *arena, mf_curve *curve) {
    columns at = columns_of(levels);
    /* Reading refuses a damaged level at either end, so that no point is lost. */
    at.first -= at.first > 0 && is_damaged_level(levels, at.first - 1);
    at.end += at.end < levels->count && is_damaged_level(levels, at.end);
    size_t count = at.end - at.first;
    mf_cell *cells = MF_TAKE(arena, mf_cell, count);
    *curve = (mf_curve){.count = count,
                        .intensities = MF_TAKE(arena, double, count),
                        .values = MF_TAKE(arena, double, count),
                        .cells = cells};
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    const mf_row *row;
    MF_TRY(read_levels(levels->cells + at.first, count, curve->intensities));
    MF_TRY(find_site(table, levels, at, site, &row));
    for (size_t n = 0; n < count; n++) {
        cells[n] = mf_cell_at(row, at.first + n);
    }
    if (level_of(&levels->cells[at.first]).prefix) {
        curve->kind = MFSS_HAZARD_PROBABILITIES;
        curve->years = investigation_time(table, levels);
    }
    char mark;
    const mf_cell *assumed;
    MF_TRY(mf_find_decimal_mark(cells, count, &mark));
    return mf_read_column(cells, count, mark, curve->values, &assumed);
}
