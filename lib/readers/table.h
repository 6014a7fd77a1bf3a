/* Lines as a table: cells, the numbers in them, and the block of numbers under the headings. */
#ifndef MF_READERS_TABLE_H
#define MF_READERS_TABLE_H

#include "readers/lines.h"

typedef struct mf_cell {
    const char *text; /* without quotes or outer blanks */
    bool is_number;   /* NaN and infinity are numbers too */
    double value;
} mf_cell;

typedef struct mf_row {
    size_t line, count; /* empty cells at its end are not counted */
    mf_cell *cells;
    bool is_comment; /* it starts with #, % or // */
} mf_row;

/* The lines that are not blank. */
typedef struct mf_table {
    size_t count;
    mf_row *rows;
    char delimiter; /* a space stands for any run of blanks */
} mf_table;

/* Finds the delimiter and the decimal mark. It cuts the lines up where they are. */
mfss_status mf_table_of(mf_lines lines, mf_arena *arena, mf_table *table);

/* An empty one, past the row's end. */
mf_cell mf_cell_at(const mf_row *row, size_t column);
/* A cell's finite number, or a message that names the line and the cell. */
mfss_status mf_number_at(const mf_row *row, size_t column, double *value);

typedef struct mf_column {
    const char *heading; /* "" if there is none */
    double *values;
} mf_column;

/* The columns of numbers. */
typedef struct mf_block {
    size_t rows, count;
    mf_column *columns;
    size_t *lines; /* of each row */
} mf_block;

/* Passes over titles, footers, comments and columns of text. It refuses a gap among the numbers. */
mfss_status mf_block_of(const mf_table *table, mf_arena *arena, mf_block *block);

/* Whether a text holds any of these words, which have bars between them, in any case. A word must
   start where letters do, and one that ends in a dot must end there too. */
bool mf_mentions(const char *text, const char *words);
/* Whether the values count 0, 1, 2, ... or 1, 2, 3, ... */
bool mf_counts_rows(const double *values, size_t rows);

/* Reads one number, with an E or a D before its exponent, and says where it ends; NULL if there is
   none. */
const char *mf_scan_number(const char *text, char decimal_mark, double *value);

#endif
