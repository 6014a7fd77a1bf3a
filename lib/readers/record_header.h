/* What the lines above a record's values say of them, in PEER's, K-NET's and ESM's formats or in a
   table's titles. */
#ifndef MF_READERS_RECORD_HEADER_H
#define MF_READERS_RECORD_HEADER_H

#include "readers/lines.h"

typedef struct mf_record_header {
    size_t lines; /* that are certainly no data */
    /* Of the steps, and the time between them, with the lines that give them; or 0. */
    size_t count, count_line;
    double dt;
    size_t dt_line;
    /* There is no true header, and a title may be of the record before someone cut it. */
    bool is_in_title;
    bool is_least_count; /* more values may follow */
    double gal_a_count;  /* for an instrument's raw counts, whose mean is an offset; else 0 */
    const char *name, *unit;
} mf_record_header;

/* Refuses the formats that it knows and cannot read, by name. */
mfss_status mf_record_header_of(mf_lines lines, mf_arena *arena, mf_record_header *header);

#endif
