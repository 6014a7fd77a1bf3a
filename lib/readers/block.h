/* The numbers of a table, column by column, with their headings. */
#ifndef MF_READERS_BLOCK_H
#define MF_READERS_BLOCK_H

#include "readers/headings.h"

typedef struct mf_column {
    const mf_cell *cells;
    double *values;
    const char *unit;       /* written beside each number, or "" */
    const mf_cell *assumed; /* as from mf_read_column */
} mf_column;

typedef struct mf_block {
    size_t rows, count;
    mf_column *columns;
    mf_headings headings;
} mf_block;

/* Passes over titles, footers, comments and columns of text. It refuses a gap among the numbers. */
mfss_status mf_block_of(const mf_table *table, mf_arena *arena, mf_block *block);

static inline size_t mf_line_of(const mf_block *block, size_t row) {
    return block->columns[0].cells[row].line;
}

#endif
