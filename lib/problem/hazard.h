/* A hazard curve. It is one block of memory, so that it is copied as bytes. */
#ifndef MF_PROBLEM_HAZARD_H
#define MF_PROBLEM_HAZARD_H

#include <mfss/hazard.h>

#include "core/error.h"

static const double MF_EULER_GAMMA = 0.57721566490153286;
static const double MF_GUMBEL_SCALE_PER_DEVIATION = 0.77969680123367610; /* sqrt(6) / pi */

typedef struct mf_hazard_point {
    double intensity, rate;
} mf_hazard_point;

/* Intensities rise and rates never do. Only the last rate may be 0. */
struct mfss_hazard {
    size_t count;
    size_t axes; /* an mfss_hazard_axes */
    /* How fast the rate's logarithm falls beyond a table that has levelled off; else 0, and its
       last stretch goes on. */
    double tail_slope;
    mf_hazard_point points[];
};

/* The arguments of mfss_hazard_create. */
typedef struct mf_hazard_table {
    size_t count;
    const double *intensities, *values;
    mfss_hazard_values kind;
    double years;
    mfss_hazard_axes axes;
} mf_hazard_table;

/* If it refuses one point, it sets `faulty` to that point's place in the table. */
mfss_status mf_hazard_from(const mf_hazard_table *table, size_t *faulty, mfss_hazard **hazard);

static inline size_t mf_hazard_bytes(const mfss_hazard *hazard) {
    return sizeof *hazard + hazard->count * sizeof(mf_hazard_point);
}

static inline double mf_event_rate(const mfss_hazard *hazard) {
    return hazard->points[0].rate;
}

/* The rate of the events that lie beyond the last positive rate of the table. */
double mf_rate_beyond_table(const mfss_hazard *hazard);
/* For an intensity that is positive, on log-log axes. */
double mf_rate_at(const mfss_hazard *hazard, double intensity);
/* For a positive rate, up to the events' own. */
double mf_intensity_at(const mfss_hazard *hazard, double rate);

#endif
