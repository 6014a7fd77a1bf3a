/* A ground acceleration whose strength and frequency change in time, after Rezaeian and Der
   Kiureghian (2010): filtered white noise of unit variance, times a gamma envelope, through a
   critically damped high pass. Units are metres and seconds. */
#ifndef MFSS_GROUND_MOTION_H
#define MFSS_GROUND_MOTION_H

#include <mfss/common.h>
#include <mfss/problem.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mfss_ground_motion mfss_ground_motion;

/* The defaults are those of a record of the 1994 Northridge earthquake. */
typedef enum mfss_motion_parameter {
    MFSS_MOTION_ARIAS_INTENSITY = 0, /* expected, before the high pass, in m/s; 1.069 */
    MFSS_MOTION_DURATION = 1,       /* from 5% to 95% of that; 7.96, and at most 4.9 middle times */
    MFSS_MOTION_MIDDLE_TIME = 2,    /* at 45% of it; 7.78 */
    MFSS_MOTION_FREQUENCY = 3,      /* the filter's at that time, in hertz; 4.66 */
    MFSS_MOTION_FREQUENCY_RATE = 4, /* its change a second; -0.09. It stays above 0.3 Hz. */
    MFSS_MOTION_DAMPING = 5,        /* the filter's, from 0.01 to 0.99; 0.24 */
    MFSS_MOTION_CORNER_FREQUENCY = 6 /* of the high pass, in hertz; 0.2, or 0 for none */
} mfss_motion_parameter;

/* One channel of `steps` steps, which should reach the middle time plus the duration. */
MFSS_API mfss_status mfss_ground_motion_create(size_t steps, double dt,
                                               mfss_ground_motion **motion);
MFSS_API void mfss_ground_motion_destroy(mfss_ground_motion *motion);

MFSS_API mfss_status mfss_ground_motion_set_parameter(mfss_ground_motion *motion,
                                                      mfss_motion_parameter parameter,
                                                      double value);
/* In a problem, the parameter is that input instead. A value outside the parameter's range is taken
   as the nearest inside it, since a rare sample must not stop a study. */
MFSS_API mfss_status mfss_ground_motion_set_input(mfss_ground_motion *motion,
                                                  mfss_motion_parameter parameter, size_t input);

/* The acceleration, [steps], for as many standard normals, with the parameters that were set. */
MFSS_API mfss_status mfss_ground_motion_generate(const mfss_ground_motion *motion,
                                                 const double *noise, double *acceleration,
                                                 size_t length);

/* Appends the noise to the problem's inputs, named "ground motion", and makes a copy of this motion
   the problem's load, in place of any that it had. */
MFSS_API mfss_status mfss_problem_set_ground_motion(mfss_problem *problem,
                                                    const mfss_ground_motion *motion);
/* The same, as one more channel of the problem's ground motion, which may have three. Each has its
   own noise and parameters, and all have the same steps. A scaling of the load covers them all. */
MFSS_API mfss_status mfss_problem_add_ground_motion(mfss_problem *problem,
                                                    const mfss_ground_motion *motion);

#ifdef __cplusplus
}
#endif
#endif
