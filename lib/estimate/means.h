/* A quantity's own value as an estimand. A calibration gives each sample a distribution of the
   latent variable, and its cuts, read backwards, turn that into values. */
#ifndef MF_ESTIMATE_MEANS_H
#define MF_ESTIMATE_MEANS_H

#include "estimate/estimand.h"

enum { MF_PIECES_A_KNOT = 4, MF_VALUE_KNOTS = MF_PIECES_A_KNOT * (MF_MAX_KNOTS + 4) };
enum { MF_ERROR_NODES = 25 };

typedef struct mf_valuing {
    mf_estimand estimand;
    double at_collapse, unit;
    size_t count;
    double latents[MF_VALUE_KNOTS], values[MF_VALUE_KNOTS];
    double seen; /* the latent value beyond which no run vouches for the values */
    double errors[MF_ERROR_NODES], masses[MF_ERROR_NODES]; /* in spreads */
} mf_valuing;

/* Values are divided by `unit`, so that their fourth powers stay in range. */
void mf_valuing_init(mf_valuing *valuing, double at_collapse, double unit);
/* Prepared for one calibration, in a unit that suits it. */
void mf_valuing_for(const mf_calibration *calibration, mf_aim aim, mf_valuing *valuing);
/* The largest size of the runs' values and of a collapse's; 1 if that is 0. */
double mf_unit_of_values(const mf_evidence *evidence, size_t limit, double at_collapse);

/* As mf_view_estimate, for a target COV: only its size and variance, in one unit, are filled in. */
mfss_status mf_estimate_mean(const mf_view *view, mf_aim aim, mf_estimate *estimate);

#endif
