/* Where samples go: among strata, and among the members of a pool. */
#ifndef MF_ESTIMATE_DESIGN_H
#define MF_ESTIMATE_DESIGN_H

#include "estimate/calibration.h"

/* Shares `total` in proportion to `weights`, with counts[k] between least[k] and most[k]. It gives
   less if the most do not add up to it, and more if the least exceed it. */
void mf_allocate(const double *weights, const size_t *least, const size_t *most, size_t strata,
                 size_t total, size_t *counts);

typedef struct mf_neyman {
    /* For sampling the strata, for all limits at once. A little is spread evenly, in case the
       calibrations are wrong. */
    double weights[MF_MAX_STRATA];
    double model_gain; /* how many samples so allocated are worth one guided draw */
    double variance;   /* the limits' summed squared COVs, from one such sample */
} mf_neyman;

/* As these calibrations, one for each limit and aim, see the wave's pool. */
mfss_status mf_find_neyman(const mf_evidence *evidence, const mf_wave *wave,
                           const mf_calibration *calibrations, const mf_aim *aims,
                           mf_neyman *neyman);

/* A pool being turned into draws. */
typedef struct mf_design {
    mf_arena arena;
    const mf_evidence *evidence;
    mf_wave *wave;
    double *priority;        /* each member's share of the draws; 0 if it is known */
    struct mf_ranked *order; /* the list that draws are spaced along */
    double *variances;       /* [member][limit], of the consequence at the threshold */
    double *expected;        /* each limit's probability, by the model */
} mf_design;

/* The wave has its pool, calibrations and known links. Close the design in either case. */
mfss_status mf_design_open(const mf_evidence *evidence, mf_wave *wave, const mf_aim *aims,
                           mf_design *design);
void mf_design_close(mf_design *design);
/* Sets the wave's inclusion chances for that many draws, or for all unknown members if fewer. */
void mf_design_set_draws(const mf_design *design, size_t draws);
/* The variance that the model expects of the wave's estimate. */
double mf_design_variance(const mf_design *design, size_t limit);
/* Fills the drawn links' members, from one uniform number. */
void mf_design_draw(const mf_design *design, double uniform);

#endif
