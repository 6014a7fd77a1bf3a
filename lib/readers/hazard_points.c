/* A hazard file with a point in each row. */
#include <math.h>
#include <string.h>

#include "core/text.h"
#include "readers/block.h"
#include "readers/curve_choice.h"
#include "readers/hazard_file.h"
#include "readers/hazard_heading.h"

/* No table of return periods ends below this many years, or starts below the second figure. */
static const double LEAST_LAST_PERIOD = 10, LEAST_FIRST_PERIOD = 0.1;
/* No table of intensities that a structure feels ends below this. */
static const double LEAST_LAST_INTENSITY = 0.2;

typedef struct points {
    mf_block block;
    size_t heading_rows; /* any row above them may be a title */
    size_t intensities, values;
} points;

static mf_heading heading_with(const mf_block *block, size_t column, size_t rows) {
    mf_heading heading = mf_heading_of(&block->headings, column, rows);
    const char *unit = block->columns[column].unit;
    size_t length = strlen(heading.text);
    if (*unit && strcmp(mf_in_brackets(heading.text).text, unit) != 0) {
        mf_format(heading.text + length, sizeof heading.text - length, " (%s)", unit);
    }
    return heading;
}

static mf_heading heading_of(const points *own, size_t column) {
    return heading_with(&own->block, column, own->heading_rows);
}

static mfss_hazard_values kind_of(const points *own, size_t column) {
    return mf_kind_named(heading_of(own, column).text);
}

static bool names_any_kind(const points *own) {
    for (size_t c = 0; c < own->block.count; c++) {
        if (kind_of(own, c)) {
            return true;
        }
    }
    return false;
}

static bool is_row_of_units(const mf_block *block) {
    bool are_units = block->headings.rows > 1;
    for (size_t c = 0; are_units && c < block->count; c++) {
        const char *text = block->headings.texts[0][c];
        are_units = strchr("([-", *text) || mf_is_unit(text);
    }
    return are_units;
}

/* The fewest that name a kind of values. */
static void count_heading_rows(points *own) {
    size_t least = 1 + is_row_of_units(&own->block);
    for (own->heading_rows = least; own->heading_rows <= MF_HEADING_ROWS; own->heading_rows++) {
        if (names_any_kind(own)) {
            return;
        }
    }
    own->heading_rows = least;
}

/* ---- Which columns. ---- */

static bool is_counter(const points *own, size_t column) {
    mf_heading heading = heading_of(own, column);
    return own->block.count > 2 && column == 0 &&
           mf_counts_rows(own->block.columns[0].values, own->block.rows) &&
           (!*heading.text || mf_mentions(heading.text, "index|no.|nr.|row|i.|id.|point|#"));
}

/* The first that holds no values; beside named values, the first that is named as an intensity. */
static size_t column_of_intensities(const points *own, bool has_named_values) {
    size_t first = own->block.count;
    for (size_t c = 0; c < own->block.count; c++) {
        if (kind_of(own, c) && first < c) {
            break;
        }
        if (!kind_of(own, c) && !is_counter(own, c)) {
            if (!has_named_values || mf_names_intensity(heading_of(own, c).text)) {
                return c;
            }
            first = mf_min(first, c);
        }
    }
    return first;
}

static bool has_name(const points *own, size_t column, const char *site) {
    for (size_t rows = 1; rows <= MF_HEADING_ROWS; rows++) {
        if (strcmp(mf_heading_of(&own->block.headings, column, rows).text, site) == 0) {
            return true;
        }
    }
    return false;
}

static mfss_status check_columns(const points *own, size_t curves) {
    if (own->intensities == own->block.count || curves == 0) {
        return mf_fail(MFSS_ERROR_FORMAT,
                       "from line %zu on it needs a column of intensities, and one of rates, "
                       "probabilities or return periods",
                       mf_line_of(&own->block, 0));
    }
    if (mf_past_word(heading_of(own, own->intensities).text, "lon.|longitude|lat.|latitude")) {
        return mf_fail(MFSS_ERROR_FORMAT,
                       "above line %zu, its headings give a place but no intensities",
                       mf_line_of(&own->block, 0));
    }
    if (own->block.rows == 2 && own->block.count > 3 && !own->block.headings.rows) {
        return mf_fail(MFSS_ERROR_FORMAT,
                       "its curve seems to run along line %zu; save a point a row",
                       mf_line_of(&own->block, 0));
    }
    return MFSS_OK;
}

static mfss_status choose_columns(points *own, const char *site) {
    bool has_named_values = names_any_kind(own), values_lead = false;
    mf_curve_choice choice = {.site = site};
    own->intensities = column_of_intensities(own, has_named_values);
    for (size_t c = 0; c < own->block.count; c++) {
        if (c > own->intensities || kind_of(own, c)) {
            values_lead |= c < own->intensities;
            mf_offer_curve(&choice, c, has_name(own, c, site));
        }
    }
    MF_TRY(check_columns(own, choice.curves));
    MF_TRY(mf_chosen_curve(&choice, &own->values));
    if (has_named_values && !kind_of(own, own->values) &&
        (values_lead || mf_names_intensity(heading_of(own, own->values).text))) {
        return mf_fail(MFSS_ERROR_FORMAT, "it has several columns of intensities; keep one");
    }
    return MFSS_OK;
}

/* A hazard falls faster than its intensity rises, so the values span the wider ratio. */
static bool may_be_swapped(const mf_curve *curve, mfss_hazard_values kind) {
    size_t last = curve->count - 1;
    double least = curve->intensities[0], most = curve->intensities[last];
    double least_value = fmin(curve->values[0], curve->values[last]);
    double most_value = fmax(curve->values[0], curve->values[last]);
    bool spans_more = most / least > most_value / least_value;
    if (least > most) {
        return true;
    }
    if (kind == MFSS_HAZARD_RETURN_PERIODS) {
        return least >= LEAST_FIRST_PERIOD && most >= LEAST_LAST_PERIOD &&
               (spans_more || most_value < LEAST_LAST_PERIOD);
    }
    return most < LEAST_LAST_INTENSITY && most < most_value && spans_more;
}

/* With no heading to go by, the first column is the intensity unless the numbers say otherwise. */
static mfss_status check_not_swapped(const points *own, const mf_curve *curve,
                                     mfss_hazard_values kind) {
    bool is_named = curve->kind || mf_names_intensity(heading_of(own, own->intensities).text);
    bool has_unit_of_intensity =
        mf_names_intensity(mf_in_brackets(heading_of(own, own->values).text).text);
    if (!is_named && (has_unit_of_intensity || may_be_swapped(curve, kind))) {
        return mf_fail(MFSS_ERROR_FORMAT,
                       "from line %zu on, its first column may not be the intensity; put the "
                       "intensities first and rising, or head the columns \"intensity\" and "
                       "\"return period\", \"annual rate\" or \"probability\"",
                       mf_line_of(&own->block, 0));
    }
    return MFSS_OK;
}

/* ---- The scale. ---- */

/* A row that may be a title, or headings that fit no columns, must not hide a scale. */
static mfss_status check_rows_above(const points *own, mfss_hazard_values kind,
                                    mf_hazard_scale scale) {
    const mf_headings *headings = &own->block.headings;
    const char *text = "";
    size_t line = 0;
    if (own->heading_rows < headings->rows) {
        text = headings->texts[own->heading_rows][own->values];
        line = headings->lines[own->heading_rows];
    } else if (headings->caption && !kind_of(own, own->values)) {
        text = headings->caption->text;
        line = headings->caption->line;
    }
    double factor = mf_scale_named(text, kind).factor;
    if ((mf_kind_named(text) == kind || strchr("([", *text)) && factor != 1 &&
        factor != scale.factor) {
        return mf_fail(MFSS_ERROR_FORMAT,
                       "line %zu, \"%.60s\", may scale its values; put each column's heading and "
                       "unit in one cell, with commas or two blanks between the cells",
                       line, text);
    }
    return MFSS_OK;
}

static mfss_status apply_scale(const points *own, mfss_hazard_values kind, mf_curve *curve) {
    mf_heading heading = heading_of(own, own->values);
    mf_hazard_scale scale = mf_scale_named(heading.text, kind);
    if (!(scale.factor > 0 && isfinite(scale.factor))) {
        return mf_fail(MFSS_ERROR_FORMAT,
                       "above line %zu, the scale in \"%.80s\" is not clear; write the values "
                       "unscaled, as annual rates, probabilities or years",
                       mf_line_of(&own->block, 0), heading.text);
    }
    MF_TRY(check_rows_above(own, kind, scale));
    curve->years = scale.years;
    if (curve->years == 0) {
        curve->years = mf_scale_named(heading_with(&own->block, own->values, 2).text, kind).years;
    }
    for (size_t n = 0; n < curve->count; n++) {
        curve->values[n] *= scale.factor;
    }
    return MFSS_OK;
}

mfss_status mf_read_points(const mf_table *table, const char *site, mfss_hazard_values kind,
                           mf_arena *arena, mf_curve *curve) {
    points own = {0};
    MF_TRY(mf_block_of(table, arena, &own.block));
    count_heading_rows(&own);
    MF_TRY(choose_columns(&own, site));
    const mf_column *values = &own.block.columns[own.values];
    *curve = (mf_curve){.count = own.block.rows,
                        .intensities = own.block.columns[own.intensities].values,
                        .values = values->values,
                        .cells = values->cells,
                        .kind = kind_of(&own, own.values)};
    kind = curve->kind ? curve->kind : kind;
    if (kind == MFSS_HAZARD_AS_STATED) {
        return MFSS_OK;
    }
    /* Return periods run into thousands far more often than they have three decimals. */
    if (kind == MFSS_HAZARD_RETURN_PERIODS && values->assumed &&
        (values->assumed->doubtful == ',' || table->delimiter == ';')) {
        return mf_refuse_doubtful(values->assumed);
    }
    MF_TRY(check_not_swapped(&own, curve, kind));
    return apply_scale(&own, kind, curve);
}
