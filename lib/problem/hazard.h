/* A hazard curve. It is one block of memory, so that it is copied as bytes. */
#ifndef MF_PROBLEM_HAZARD_H
#define MF_PROBLEM_HAZARD_H

#include <mfss/hazard.h>

#include "core/bytes.h"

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
    /* For a study file of release 1.1, which cut off a level end and had no tail: whether that
       changes this curve, and how many points then lie unused beyond `count`. */
    size_t is_of_release_1_1, unused;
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
    return sizeof *hazard + (hazard->count + hazard->unused) * sizeof(mf_hazard_point);
}

void mf_hazard_set_reading(mfss_hazard *hazard, bool as_release_1_1);
/* Four numbers that stand for the curve among a study's inputs. Study files depend on them. */
void mf_hazard_fingerprint(const mfss_hazard *hazard, double given[4]);

void mf_hazard_encode(const mfss_hazard *hazard, mf_writer *writer);
/* NULL if the reader or the arena has failed. */
const mfss_hazard *mf_hazard_decode(mf_reader *reader, mf_arena *arena);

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
