/* A stripe: a plain sample of the limits' quantities at one intensity.

   The runs alone are too few for it, as they crowd along the thresholds. So it is drawn from the
   pools' members near that intensity, each with the distribution that the runs calibrated for it.
   Unlike an estimate, it is therefore only as good as that calibration. */
#ifndef MF_RESULT_STRIPE_H
#define MF_RESULT_STRIPE_H

#include "result/result.h"

enum { MF_MOST_STRIPE_QUANTITIES = 12 };

typedef struct mf_stripe {
    size_t count;
    size_t limits[MF_MOST_STRIPE_QUANTITIES]; /* the first with each quantity */
    double *severities;                       /* [rows][count], of samples that did not collapse */
    double collapse_probability;
    const char *caution; /* or "" */
} mf_stripe;

/* MFSS_ERROR_NUMERICAL if the study does not cover the intensity. */
mfss_status mf_draw_stripe(const mfss_result *result, double intensity, size_t rows,
                           mf_arena *arena, mf_stripe *stripe);

#endif
