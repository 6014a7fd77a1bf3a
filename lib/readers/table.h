/* Lines as a table of cells. */
#ifndef MF_READERS_TABLE_H
#define MF_READERS_TABLE_H

#include "readers/lines.h"
#include "readers/numbers.h"

typedef struct mf_row {
    const char *text; /* the whole line, after any comment's sign */
    size_t line;
    size_t count, written; /* its cells, without and with the empty ones at its end */
    mf_cell *cells;
    bool is_comment; /* it starts with #, % or //, or belongs to a header */
} mf_row;

/* The lines that are not blank. */
typedef struct mf_table {
    size_t count, width;
    mf_row *rows;
    char delimiter;     /* a space stands for any run of blanks */
    const char **units; /* what follows each number of a column, as in "10%"; or NULL. [width] */
} mf_table;

/* Finds the delimiter. The first `header_lines` become comments. */
mfss_status mf_table_of(mf_lines lines, size_t header_lines, mf_arena *arena, mf_table *table);

/* An empty one, past the row's end. */
mf_cell mf_cell_at(const mf_row *row, size_t column);
/* A comment has none. */
size_t mf_numbers_in(const mf_row *row);

#endif
