#include "readers/curve_choice.h"

#include <string.h>

#include "core/text.h"

void mf_offer_curve(mf_curve_choice *choice, size_t place, bool has_the_name) {
    char number[24];
    mf_format(number, sizeof number, "%zu", choice->curves++);
    if (has_the_name && *choice->site) {
        choice->named++;
        choice->last_named = place;
    }
    if (!*choice->site || strcmp(choice->site + (*choice->site == '#'), number) == 0) {
        choice->numbered++;
        choice->last_numbered = place;
    }
}

mfss_status mf_chosen_curve(const mf_curve_choice *choice, size_t *place) {
    size_t fitting = choice->named ? choice->named : choice->numbered;
    *place = choice->named ? choice->last_named : choice->last_numbered;
    if (fitting == 1) {
        return MFSS_OK;
    }
    if (choice->curves == 0) {
        return mf_fail(MFSS_ERROR_FORMAT, "it holds no site");
    }
    if (!*choice->site) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "it holds %zu curves; say which site, by its name, its place or its number "
                       "from 0",
                       choice->curves);
    }
    return mf_fail(
        MFSS_ERROR_ARGUMENT,
        "%zu of its %zu curves are of the site \"%.60s\"; give a name (as text), a place "
        "or a number from 0 that fits one",
        fitting, choice->curves, choice->site);
}
