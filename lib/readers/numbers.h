/* Numbers as people write them: with either decimal mark, and with separators of thousands. */
#ifndef MF_READERS_NUMBERS_H
#define MF_READERS_NUMBERS_H

#include "core/error.h"
#include "readers/words.h"

typedef struct mf_cell {
    const char *text; /* without quotes or outer blanks */
    double value;     /* NaN unless it is a number */
    uint32_t line, column;
    bool is_number; /* NaN and infinity are numbers too */
    char mark;      /* the decimal mark that it proves, or 0 */
    /* The point or comma of "1,700", which may be either, or 0. The value takes it for a mark. */
    char doubtful;
} mf_cell;

/* Reads one number, with an E or a D before its exponent, and says where it ends; NULL if there is
   none. */
const char *mf_scan_number(const char *text, char decimal_mark, double *value);
/* The same with either mark. */
const char *mf_scan_any_number(const char *text, double *value);
/* The number after a key, as in "DT= .01" or "dt (ms): 5", and where it ends; or NULL. */
const char *mf_scan_setting(const char *past_key, double *value);

mf_cell mf_cell_of(const char *text, size_t line, size_t column);
/* Whether it is a number that is written with digits alone. */
bool mf_is_plain_integer(const mf_cell *cell);

/* A message that names the line and the cell, unless it is a finite number. */
mfss_status mf_check_number(const mf_cell *cell);
/* Checks all the cells, and finds their one decimal mark; 0 if none proves it. */
mfss_status mf_find_decimal_mark(const mf_cell *cells, size_t count, char *mark);
/* The values of one column. Doubtful cells are settled by the mark, by the column's other cells, or
   by its order. `assumed` is one that nothing settles, and is read with a decimal mark; or NULL. */
mfss_status mf_read_column(const mf_cell *cells, size_t count, char mark, double *values,
                           const mf_cell **assumed);
mfss_status mf_refuse_doubtful(const mf_cell *cell);

/* Whether the values never rise, or never fall. */
bool mf_is_monotonic(const double *values, size_t count);
/* Whether they count 0, 1, 2, ... or 1, 2, 3, ... */
bool mf_counts_rows(const double *values, size_t count);

#endif
