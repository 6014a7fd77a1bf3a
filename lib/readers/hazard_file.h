/* A hazard curve as a file gives it. OpenQuake and the USGS give a site a row, under a row of
   intensities. A plain table gives a point a row. */
#ifndef MF_READERS_HAZARD_FILE_H
#define MF_READERS_HAZARD_FILE_H

#include <mfss/hazard.h>

#include "readers/table.h"

typedef struct mf_curve {
    size_t count;
    double *intensities, *values;
    const mf_cell *cells;    /* of the values */
    mfss_hazard_values kind; /* this and the next, as far as the file says */
    double years;
} mf_curve;

/* The row that names a longitude and a latitude and has intensities, or NULL. */
const mf_row *mf_row_of_levels(const mf_table *table);
mfss_status mf_read_site(const mf_table *table, const mf_row *levels, const char *site,
                         mf_arena *arena, mf_curve *curve);

/* `kind` is the caller's, if any. */
mfss_status mf_read_points(const mf_table *table, const char *site, mfss_hazard_values kind,
                           mf_arena *arena, mf_curve *curve);

#endif
