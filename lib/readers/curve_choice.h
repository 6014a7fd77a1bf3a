/* Choosing one of a file's hazard curves by the caller's `site`: its name, or else its number. */
#ifndef MF_READERS_CURVE_CHOICE_H
#define MF_READERS_CURVE_CHOICE_H

#include "core/error.h"

/* Start with only the site set, and offer each curve in turn. */
typedef struct mf_curve_choice {
    const char *site;
    size_t curves;
    size_t named, numbered;           /* how many fit in each way */
    size_t last_named, last_numbered; /* and the place of the last that did */
} mf_curve_choice;

/* `place` is the caller's own number for the curve. */
void mf_offer_curve(mf_curve_choice *choice, size_t place, bool has_the_name);
mfss_status mf_chosen_curve(const mf_curve_choice *choice, size_t *place);

#endif
