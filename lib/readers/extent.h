/* Where a table's numbers are, among its titles, headings, footers and columns of text. */
#ifndef MF_READERS_EXTENT_H
#define MF_READERS_EXTENT_H

#include "readers/table.h"

typedef struct mf_extent {
    size_t count;
    size_t *columns;           /* those of numbers */
    const mf_row *first, *end; /* comments may be among them */
} mf_extent;

/* It takes in a damaged row at either end, so that reading refuses it and no point is lost. */
mfss_status mf_extent_of(const mf_table *table, mf_arena *arena, mf_extent *extent);

/* Whether it holds what stands for a number: "about 3", "<0.1", "n/a" or a spreadsheet's error. */
bool mf_has_stand_in(const mf_row *row);
/* A spreadsheet's errors, such as #N/A, start as comments do. */
bool mf_is_spreadsheet_error(const mf_row *row);

#endif
