/* The rows of text above a table's numbers, matched to its columns. */
#ifndef MF_READERS_HEADINGS_H
#define MF_READERS_HEADINGS_H

#include "readers/extent.h"

/* Such as names of groups, names and units. An upper one may as well be a title. */
enum { MF_HEADING_ROWS = 3 };

typedef struct mf_headings {
    size_t rows;
    /* From the lowest row up: its line, and a text for each column of the extent. */
    size_t lines[MF_HEADING_ROWS];
    const char **texts[MF_HEADING_ROWS];
    const mf_row *caption; /* the row above those, which fits no columns; or NULL */
    size_t titles;         /* how many rows there are from the caption up */
} mf_headings;

mfss_status mf_headings_of(const mf_table *table, const mf_extent *extent, mf_arena *arena,
                           mf_headings *headings);

/* A column's lowest `rows` texts, joined from the top down and cut to fit. */
typedef struct mf_heading {
    char text[256];
} mf_heading;
mf_heading mf_heading_of(const mf_headings *headings, size_t column, size_t rows);

#endif
