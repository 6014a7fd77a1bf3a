/* Drawing a wave's runs from its pool. */
#ifndef MF_ESTIMATE_DESIGN_H
#define MF_ESTIMATE_DESIGN_H

#include "estimate/outlook.h"

/* Sets each member's inclusion probability, for that many draws or for all members if fewer. One
   that is 1 already stays so, and takes no draw. The draws are a defensive mixture: most go where
   they cut the variance most, and `defensive_share` of them evenly to each decade of each score's
   rarity, which bounds every weight. */
mfss_status mf_design_draws(const mf_outlook *outlook, size_t draws, double defensive_share,
                            double *inclusion);

/* The variance, over the squared probability, that the models expect of one limit's estimate from
   the wave: its draws' and its pool's. */
double mf_design_variance(const mf_outlook *outlook, size_t limit);

/* Fills in the wave's links' members and their count, from one uniform number. */
mfss_status mf_draw_members(const mf_outlook *outlook, double uniform, mf_wave *wave);

#endif
