/* Which of a record's columns is its time, and in what unit. */
#ifndef MF_READERS_TIME_COLUMN_H
#define MF_READERS_TIME_COLUMN_H

#include "readers/block.h"

typedef struct mf_time_column {
    size_t column;       /* the count of columns, if there is none */
    double dt;           /* in seconds */
    size_t heading_rows; /* that name the channels; any above them is a title */
} mf_time_column;

/* `given_dt` is the caller's or a header's, or 0. It settles a unit that the file leaves open. */
mfss_status mf_find_time(const mf_block *block, double given_dt, mf_time_column *time);

/* Whether it is neither a time nor a count of the rows. */
bool mf_is_channel(const mf_block *block, const mf_time_column *time, size_t column);

/* Refuses a first column that mostly rises by `dt`, as it is a time with a fault. */
mfss_status mf_check_no_broken_time(const mf_block *block, double dt);

/* The line at which a column stops rising evenly; its last if it never does. */
size_t mf_line_of_first_uneven(const mf_block *block, size_t column);

bool mf_steps_agree(double one, double other);

#endif
