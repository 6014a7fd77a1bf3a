/* A site's hazard curve: the annual rate at which an intensity exceeds each value.

   As an input of a problem it gives the intensity of one event, such as an earthquake or a storm.
   Events are those above the table's first intensity, and come at its first rate. Weaker ones are
   taken to do no harm. Beyond the last intensity the curve's last stretch goes on, or its steepest
   if it has levelled off. If the table ends in zeros, the rate falls in a straight line to the
   first of them. A result says how much of each answer rests on those rules. */
#ifndef MFSS_HAZARD_H
#define MFSS_HAZARD_H

#include <mfss/common.h>
#include <mfss/problem.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mfss_hazard mfss_hazard;

/* What a table gives for each intensity. */
typedef enum mfss_hazard_values {
    MFSS_HAZARD_AS_STATED = 0,     /* only for a file, which must then say */
    MFSS_HAZARD_RATES = 1,         /* of exceedance, a year */
    MFSS_HAZARD_PROBABILITIES = 2, /* of exceedance in some years: rate = -ln(1 - p) / years */
    MFSS_HAZARD_RETURN_PERIODS = 3 /* in years: rate = 1 / period */
} mfss_hazard_values;

/* The axes on which the curve is straight between its points. */
typedef enum mfss_hazard_axes {
    MFSS_AXES_LOG_LOG = 0, /* usual for earthquakes */
    MFSS_AXES_SEMI_LOG = 1 /* the intensity against the rate's logarithm; usual for wind */
} mfss_hazard_axes;

/* From `count` points, in rising or falling order of intensity. `years` is read only for
   probabilities. Leading probabilities of 1 are passed over, as their rate is unknown. */
MFSS_API mfss_status mfss_hazard_create(size_t count, const double *intensities,
                                        const double *values, mfss_hazard_values kind, double years,
                                        mfss_hazard_axes axes, mfss_hazard **hazard);

/* From the law F of a year's largest intensity, as the rate -ln F, from 3 a year down. The first is
   Gumbel's. The second is the generalised extreme-value law, -ln F(x) =
   (1 + shape (x - location) / scale)^(-1 / shape), whose shape is from -0.5 to 1. */
MFSS_API mfss_status mfss_hazard_create_gumbel(double mean, double deviation, mfss_hazard **hazard);
MFSS_API mfss_status mfss_hazard_create_extreme_value(double location, double scale, double shape,
                                                      mfss_hazard **hazard);

/* From an OpenQuake or USGS CSV file, or a plain table of intensities and values.

   `site` chooses among several curves: by name, as "longitude,latitude", or by its number from 0,
   as "#2". A plain "2" is that number only if no site has it as a name. It may be NULL or "" for a
   file with one curve. `kind` must be given where the file does not say, as a USGS file never does,
   and so must `years`, which is otherwise 0. What the file leaves open is refused; see
   docs/reading-files.md. */
MFSS_API mfss_status mfss_hazard_read(const char *path, const char *site, mfss_hazard_values kind,
                                      double years, mfss_hazard_axes axes, mfss_hazard **hazard);

MFSS_API void mfss_hazard_destroy(mfss_hazard *hazard);

/* The annual rate of exceeding an intensity. Below the table, its first stretch goes on. */
MFSS_API mfss_status mfss_hazard_rate(const mfss_hazard *hazard, double intensity, double *rate);
/* The intensity that is exceeded at a rate, which is at most the table's first. */
MFSS_API mfss_status mfss_hazard_intensity(const mfss_hazard *hazard, double rate,
                                           double *intensity);

/* The points that it kept, as rates. */
MFSS_API size_t mfss_hazard_count(const mfss_hazard *hazard);
MFSS_API mfss_status mfss_hazard_table(const mfss_hazard *hazard, double *intensities,
                                       double *rates, size_t length);

/* Appends one input, the intensity, named "intensity". A problem has at most one, and keeps a copy
   of the curve. Each probability is then that of one event, and a result gives annual rates too. */
MFSS_API mfss_status mfss_problem_add_hazard_input(mfss_problem *problem,
                                                   const mfss_hazard *hazard);

/* Aims the guided method at the level of a limit's quantity that is exceeded at this annual rate;
   with no hazard, with this probability. The limit's threshold is then only a first guess, and any
   range of its curve is not used. In the result, its threshold is the level that was found. */
MFSS_API mfss_status mfss_problem_aim_at_rate(mfss_problem *problem, size_t limit, double rate);

/* ---- The branches of a logic tree: other curves of the same intensity, with weights that add up
   to 1. One study answers for all of them; see risk.h. ---- */

typedef struct mfss_branches mfss_branches;

/* It starts with none, and keeps a copy of each that is added. */
MFSS_API mfss_status mfss_branches_create(mfss_branches **branches);
MFSS_API mfss_status mfss_branches_add(mfss_branches *branches, const char *name, double weight,
                                       const mfss_hazard *hazard);
/* From OpenQuake's table of weights, such as realizations_44.csv, and the files of curves beside
   it, such as hazard_curve-rlz-000-PGA_44.csv for the measure "PGA". `site` is as above. */
MFSS_API mfss_status mfss_branches_read(const char *path, const char *measure, const char *site,
                                        mfss_hazard_axes axes, mfss_branches **branches);
MFSS_API void mfss_branches_destroy(mfss_branches *branches);

MFSS_API size_t mfss_branches_count(const mfss_branches *branches);
/* The name lives as long as the branches. The curve is a copy, to destroy. Any may be NULL. */
MFSS_API mfss_status mfss_branches_get(const mfss_branches *branches, size_t branch,
                                       const char **name, double *weight, mfss_hazard **hazard);

/* Keeps a copy for the study file and the report. Events are still drawn from the hazard input, so
   a finished study may be resumed with other branches, and runs nothing more. */
MFSS_API mfss_status mfss_problem_set_hazard_branches(mfss_problem *problem,
                                                      const mfss_branches *branches);

#ifdef __cplusplus
}
#endif
#endif
