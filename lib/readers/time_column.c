#include "readers/time_column.h"

#include <math.h>
#include <string.h>

#include "core/text.h"
#include "readers/time_heading.h"

/* Times are often rounded when they are written. This is how far off a step may be, in steps. */
static const double ROUNDING = 0.4;

enum { TITLES_LOOKED_AT = 3 };

static const char COUNTER_NAMES[] = "index|idx.|step|sample|row|no.|nr.|n.|i.|id.|scan|point|#";
/* What else rises evenly down a table. */
static const char OTHER_AXES[] = "period|freq|height|depth|distance|position|elevation";

/* ---- The values. ---- */

static double step_of(const mf_block *block, size_t column) {
    const double *times = block->columns[column].values;
    return (times[block->rows - 1] - times[0]) / (double)(block->rows - 1);
}

/* The count of rows, if there is none. */
static size_t first_uneven(const mf_block *block, size_t column) {
    const double *times = block->columns[column].values;
    double step = step_of(block, column);
    for (size_t r = 1; r < block->rows; r++) {
        if (!(fabs(times[r] - times[r - 1] - step) < ROUNDING * step)) {
            /* A leap spoils the mean step, so the first step shows better where the fault is. */
            step = times[1] - times[0];
            size_t fault = 1;
            while (fault < block->rows &&
                   fabs(times[fault] - times[fault - 1] - step) < ROUNDING * step) {
                fault++;
            }
            return fault < block->rows ? fault : r;
        }
    }
    size_t r = 1;
    while (r < block->rows && fabs(times[r] - times[0] - (double)r * step) < ROUNDING * step) {
        r++;
    }
    return r;
}

static bool is_even(const mf_block *block, size_t column) {
    return first_uneven(block, column) == block->rows;
}

size_t mf_line_of_first_uneven(const mf_block *block, size_t column) {
    return mf_line_of(block, mf_min(first_uneven(block, column), block->rows - 1));
}

static bool mostly_runs_one_way(const mf_block *block, size_t column) {
    const double *times = block->columns[column].values;
    size_t rises = 0, falls = 0;
    for (size_t r = 1; r < block->rows; r++) {
        rises += times[r] > times[r - 1];
        falls += times[r] < times[r - 1];
    }
    return 5 * mf_min(rises, falls) < rises + falls;
}

bool mf_steps_agree(double one, double other) {
    return fabs(one - other) <= 1e-3 * other;
}

/* ---- The headings. ---- */

/* How many rows there are from the lowest one that names the column as time; 0 if none does. */
static size_t rows_naming_time(const mf_headings *headings, size_t column) {
    for (size_t row = 0; row < headings->rows; row++) {
        if (mf_names_time(headings->texts[row][column])) {
            return row + 1;
        }
    }
    return 0;
}

/* What a column's headings say of it. */
typedef struct label {
    mf_heading heading;
    bool is_named_time;
    double seconds; /* as from mf_time_unit_of */
} label;

static label label_of(const mf_block *block, size_t column) {
    const mf_headings *headings = &block->headings;
    size_t rows = rows_naming_time(headings, column);
    label made = {mf_heading_of(headings, column, mf_max(rows, 1)), rows > 0, 0};
    made.seconds = mf_time_unit_of(made.heading.text, made.is_named_time);
    if (made.seconds == 0 && rows && rows < headings->rows) {
        /* A row of units above the names. */
        const char *above = headings->texts[rows][column];
        made.seconds = mf_seconds_in(strlen(above) > 1 ? above : "");
        made.seconds += strchr("([", *above) ? mf_seconds_in(mf_in_brackets(above).text) : 0;
    }
    if (*block->columns[column].unit) {
        double seconds = mf_seconds_in(block->columns[column].unit);
        made.seconds = seconds > 0 ? seconds : NAN;
    }
    return made;
}

/* ---- The choice. ---- */

typedef enum evidence {
    NOT_TIME,
    COUNTS_FROM_ZERO,
    RISES_EVENLY,
    NAMED_BUT_UNEVEN,
    NAMED,
} evidence;

static bool is_counter(const mf_block *block, size_t column, const label *own) {
    if (own->seconds != 0 || own->is_named_time) {
        return false;
    }
    if (mf_counts_rows(block->columns[column].values, block->rows)) {
        return true;
    }
    return mf_mentions(own->heading.text, COUNTER_NAMES) && is_even(block, column) &&
           step_of(block, column) == 1;
}

static evidence evidence_of(const mf_block *block, size_t column, bool has_dt) {
    label own = label_of(block, column);
    bool rises_evenly = is_even(block, column);
    if (own.is_named_time && !rises_evenly) {
        bool is_only_named = mf_is_one_of(own.heading.text, "time");
        return is_only_named || mostly_runs_one_way(block, column) ? NAMED_BUT_UNEVEN : NOT_TIME;
    }
    if (own.is_named_time) {
        return NAMED;
    }
    bool has_other_unit = isnan(own.seconds) && (*block->columns[column].unit ||
                                                 mf_is_unit(mf_in_brackets(own.heading.text).text));
    if (!rises_evenly || has_other_unit || mf_mentions(own.heading.text, OTHER_AXES)) {
        return NOT_TIME;
    }
    if (!is_counter(block, column, &own)) {
        return RISES_EVENLY;
    }
    /* Steps of one second, unless something says that they only number the rows. */
    const mf_cell *first = block->columns[column].cells;
    bool is_index = mf_is_plain_integer(first) &&
                    (first->value != 0 || (block->headings.rows && !*own.heading.text));
    return has_dt || is_index || mf_mentions(own.heading.text, COUNTER_NAMES) ? NOT_TIME
                                                                              : COUNTS_FROM_ZERO;
}

/* From headings that fit no columns, or from a note just above them. */
static void take_unit_from_titles(const mf_headings *headings, label *own) {
    for (size_t n = 0; own->seconds == 0 && n < mf_min(headings->titles, TITLES_LOOKED_AT); n++) {
        const char *text = (headings->caption - n)->text;
        own->seconds = mf_time_unit_in_title(text);
        mf_format(own->heading.text, sizeof own->heading.text, "%s", text);
    }
}

/* With no unit stated it is seconds, unless the given step shows another. */
static mfss_status find_step(const mf_block *block, double given_dt, mf_time_column *time) {
    label own = label_of(block, time->column);
    double step = step_of(block, time->column);
    take_unit_from_titles(&block->headings, &own);
    if (isnan(own.seconds) && given_dt == 0) {
        return mf_fail(
            MFSS_ERROR_FORMAT,
            "above line %zu, the unit of \"%.60s\" is not known; head it with s, ms, us, "
            "min, h or days, or give dt in seconds",
            mf_line_of(block, 0), own.heading.text);
    }
    bool is_in_ms = own.seconds == 0 && mf_steps_agree(1e-3 * step, given_dt);
    if (isnan(own.seconds) || is_in_ms) {
        time->dt = given_dt;
        return MFSS_OK;
    }
    /* Twelve digits leave out the noise of the subtraction. */
    char text[32];
    mf_format(text, sizeof text, "%.12g", (own.seconds > 0 ? own.seconds : 1) * step);
    mf_scan(text, "%lf", &time->dt);
    return MFSS_OK;
}

/* A row above the time's name belongs to the headings if it leaves the time's cell empty. */
static size_t heading_rows_of(const mf_headings *headings, size_t column) {
    size_t rows = rows_naming_time(headings, column);
    if (rows == 0) {
        return 2;
    }
    return rows + (rows < headings->rows && !*headings->texts[rows][column]);
}

mfss_status mf_find_time(const mf_block *block, double given_dt, mf_time_column *time) {
    evidence best = NOT_TIME;
    bool is_tied = false;
    *time = (mf_time_column){block->count, given_dt, 2};
    for (size_t c = 0; c < block->count; c++) {
        evidence own = evidence_of(block, c, given_dt > 0);
        is_tied = own == best || (is_tied && own < best);
        if (own > best) {
            best = own;
            time->column = c;
        }
    }
    if (best == NOT_TIME) {
        return MFSS_OK;
    }
    if (best == RISES_EVENLY && is_tied) {
        return mf_fail(MFSS_ERROR_FORMAT,
                       "from line %zu on, several columns rise evenly; head one of them \"time\"",
                       mf_line_of(block, 0));
    }
    if (best == NAMED_BUT_UNEVEN) {
        return mf_fail(MFSS_ERROR_FORMAT, "line %zu: the time must rise in even steps",
                       mf_line_of_first_uneven(block, time->column));
    }
    time->heading_rows = heading_rows_of(&block->headings, time->column);
    return find_step(block, given_dt, time);
}

bool mf_is_channel(const mf_block *block, const mf_time_column *time, size_t column) {
    label own = label_of(block, column);
    bool is_other_time = own.is_named_time && is_even(block, column);
    return column != time->column && !is_other_time && !is_counter(block, column, &own);
}

mfss_status mf_check_no_broken_time(const mf_block *block, double dt) {
    const double *times = block->columns[0].values;
    size_t steady = 0, fault = 0;
    for (size_t r = block->rows - 1; r > 0; r--) {
        if (fabs(times[r] - times[r - 1] - dt) < 0.05 * dt) {
            steady++;
        } else {
            fault = r;
        }
    }
    if (block->count > 1 && fault && 2 * steady > block->rows && dt != 1) {
        return mf_fail(MFSS_ERROR_FORMAT,
                       "the first column rises by dt as a time does, but not at line %zu; mend it, "
                       "or give the layout \"columns\" if it is a channel",
                       mf_line_of(block, fault));
    }
    return MFSS_OK;
}
