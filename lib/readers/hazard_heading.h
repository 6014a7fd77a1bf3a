/* What the heading of a hazard's column says of its values. */
#ifndef MF_READERS_HAZARD_HEADING_H
#define MF_READERS_HAZARD_HEADING_H

#include <mfss/hazard.h>

#include <stdbool.h>

/* MFSS_HAZARD_AS_STATED if it names no kind, or several. */
mfss_hazard_values mf_kind_named(const char *heading);
bool mf_names_intensity(const char *heading);

typedef struct mf_hazard_scale {
    /* What turns a value into a rate a year, a probability or years. NaN if the heading has a scale
       that could mean several things, or is not known. */
    double factor;
    double years; /* of a probability; 0 if it does not say */
} mf_hazard_scale;

mf_hazard_scale mf_scale_named(const char *heading, mfss_hazard_values kind);

#endif
