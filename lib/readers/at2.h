/* PEER's AT2 files: three lines of text, the count of points and their step, then the values. */
#ifndef MF_READERS_AT2_H
#define MF_READERS_AT2_H

#include <mfss/record.h>

#include "readers/lines.h"

/* The line, from 0, that gives the count of points; or lines.count if this is no such file. */
size_t mf_at2_header(mf_lines lines);
mfss_status mf_read_at2(mf_lines lines, size_t header, mf_arena *arena, mfss_record **record);

#endif
