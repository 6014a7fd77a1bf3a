/* One channel whose values run on from line to line, any number of them a line. */
#ifndef MF_READERS_SERIES_H
#define MF_READERS_SERIES_H

#include "readers/block.h"
#include "readers/record_header.h"

/* Of the rows that hold numbers alone. */
typedef struct mf_row_tally {
    size_t rows, values;
    size_t widest;
    const mf_row *first, *last; /* NULL if there are none */
} mf_row_tally;

mf_row_tally mf_tally_rows(const mf_table *table);

/* If the first numbers are the count of the steps, with or without the time between them, adds
   them to the header. It may refuse what looks like a count and is not the right one. */
mfss_status mf_take_count_line(const mf_table *table, bool may_refuse, mf_record_header *header);

/* As many as the header says, if it does, and in its unit. */
mfss_status mf_read_series(const mf_table *table, const mf_record_header *header, mf_arena *arena,
                           double **values, size_t *count);

/* Refuses values, [rows][columns], that are smoother along the lines than down the columns. */
mfss_status mf_check_columns_are_channels(const double *values, size_t rows, size_t columns,
                                          size_t first_line);

#endif
